"""Beside a generator, the amplifier's samples are the record."""

from collections import deque
from dataclasses import replace

import numpy as np

from acquisition.arrays import Floats
from acquisition.samples import Samples
from drivers.frame import Order, Reading, Sine
from drivers.gsv.merger import Merger, disagreement, kilonewtons, unbroken_runs
from drivers.gsv.settings import GsvSettings
from drivers.gsv.wire import LOST

_AGE = 0.1  # s; the most by which a controller's reading is older than its request
_STRIKES, _COMPARISONS = 3, 30  # only readings near a peak can show a small error of scale
_OVERSHOOT = 1.25  # the most that a tuned loop makes of an amplitude


class Leading(Merger):
    def __init__(self, settings: GsvSettings, full_scale: float) -> None:
        super().__init__(settings, full_scale)
        self._before: Floats = np.empty(0)
        self._strikes: deque[bool] = deque(maxlen=_COMPARISONS)
        self._sine: Sine | None = None

    def expect(self, order: Order | None) -> None:
        self._sine = order if isinstance(order, Sine) else None

    def merge(self, readings: list[Reading], forces: Floats) -> list[Reading]:
        theirs = Samples.join(reading.samples for reading in readings)
        self._compare(theirs.force, forces, readings[-1].at_rest)
        samples = Samples.of(self._times(len(forces)), forces)
        present = np.flatnonzero(forces != LOST)
        if len(present):
            ages = np.rint((theirs.time[-1] - theirs.time) * self._rate).astype(int)
            samples.position[present[(-1 - ages).clip(-len(present), -1)]] = theirs.position
        merged, end = [], 0
        for run in unbroken_runs(forces != LOST):
            lost, self._lost, end = self._lost + run.start - end, 0, run.stop
            merged.append(Reading(samples[run], lost, backlog=1))
        self._lost += len(forces) - end
        if merged:
            merged[-1] = replace(readings[-1], samples=merged[-1].samples, lost=merged[-1].lost)
        return merged

    def skip(self, count: int, lost: bool) -> None:
        self._count += count
        self._lost = self._lost + count if lost else 0

    def alone(self, readings: list[Reading]) -> list[Reading]:
        """The controller's few samples would make false peaks, so only those at rest are given."""
        last = readings[-1]
        if not (last.at_rest and len(last.samples)):
            return [replace(last, samples=last.samples[:0], lost=0)]
        lost, self._lost = self._lost, 0
        samples = Samples.of(
            self._times(len(last.samples)), last.samples.force, last.samples.position
        )
        return [replace(last, samples=samples, lost=lost)]

    def _times(self, count: int) -> Floats:
        self._count += count
        return np.arange(self._count - count + 1.0, self._count + 1) / self._rate

    def _compare(self, theirs: Floats, forces: Floats, at_rest: bool) -> None:
        """When they were read is not known, so each need only be a force that the amplifier saw."""
        ours = np.concatenate((self._before, forces))
        self._before = ours[-max(round(_AGE * self._rate), 1) :]
        if not (len(forces) and self._comparable(ours)):
            return
        low, high = ours.min(), ours.max()
        outside = np.maximum(low - theirs, theirs - high)
        swing, error = np.ptp(forces) / 2, None
        if not outside.max() <= self._allowed(max(high, -low)):
            seen = f"{kilonewtons(low)} to {kilonewtons(high)}"
            error = disagreement(seen, f"reads {kilonewtons(theirs[outside.argmax()])}")
        elif self._sine and swing > _OVERSHOOT * self._sine.amplitude + self._allowed(0):
            # About a mean of zero, too large a scale would hold every reading of the controller's.
            told = f"was told ±{kilonewtons(self._sine.amplitude)}"
            error = disagreement(f"±{kilonewtons(swing)}", told)
        self._strikes.append(error is not None)
        # A burst that was stopped for a loss of force leaves one chance to tell a cut cable.
        if error and (sum(self._strikes) >= _STRIKES or (at_rest and self._sine)):
            raise error
