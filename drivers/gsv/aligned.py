"""Beside a streaming controller, the amplifier's force is put into the controller's samples."""

from collections import deque
from dataclasses import replace

import numpy as np

from acquisition.arrays import Floats
from acquisition.samples import NO_SAMPLES, Samples
from drivers.frame import Order, Reading
from drivers.gsv.merger import Merger, disagreement, kilonewtons, unbroken_runs
from drivers.gsv.settings import GsvSettings
from drivers.gsv.wire import LOST

_WINDOW = 0.25  # s over which the forces are aligned and compared
_REACH = 0.05  # s each way, in one search
_FILTER_DELAY = 0.02  # s; the most by which the amplifier's force may lag the controller's
_MISSING = 0.01  # s for which the amplifier alone may show no force
_FEWEST = 8  # samples to judge by
_ROUNDING = 1e-3  # of a sample


class Aligned(Merger):
    def __init__(self, settings: GsvSettings, full_scale: float) -> None:
        super().__init__(settings, full_scale)
        self._forces: Floats = np.empty(0)
        self._waiting: deque[Reading] = deque()
        self._recent = NO_SAMPLES
        self._state = Reading()  # the last that was handed over whole
        self._offset = np.inf  # s; the amplifier's clock less the controller's

    def expect(self, order: Order | None) -> None:
        if order is None:
            self._waiting.clear()
            self._state, self._lost = Reading(), 0

    def merge(self, readings: list[Reading], forces: Floats) -> list[Reading]:
        self._count += len(forces)
        self._forces = np.concatenate((self._forces, forces))
        theirs = Samples.join(reading.samples for reading in readings)
        self._anchor(self._count / self._rate - theirs.time[-1], readings[-1].at_rest)
        merged: list[Reading] = []
        waiting = deque((*self._waiting, *readings))
        while waiting:
            reading = waiting.popleft()
            self._lost += reading.lost
            done = self._replace_forces(reading.samples, merged)
            if done < len(reading.samples):
                waiting.appendleft(replace(reading, samples=reading.samples[done:], lost=0))
                break
            self._state = reading
            if merged:
                merged[-1] = replace(merged[-1], trip=reading.trip, at_rest=reading.at_rest)
        self._waiting = waiting
        if len(self._recent):
            oldest = self._places(self._recent.time[0] + self._offset - 2 * _REACH)
            self._forces = self._forces[int(np.clip(oldest, 0, max(len(self._forces) - 1, 0))) :]
        return merged

    def skip(self, count: int, lost: bool) -> None:
        self._count += count
        self._forces = np.append(self._forces, np.full(count, LOST))

    def alone(self, readings: list[Reading]) -> list[Reading]:
        """The controller's own force stands in, which keeps the count of cycles exact."""
        first, *others = *self._waiting, *readings
        self._waiting.clear()
        lost, self._lost = self._lost, 0
        return [replace(first, lost=first.lost + lost), *others]

    def _anchor(self, apparent: float, at_rest: bool) -> None:
        """Latency only adds to the apparent offset. At rest there is nothing better to go by."""
        if apparent < self._offset - _FILTER_DELAY or (at_rest and apparent > self._offset):
            self._offset = apparent

    def _replace_forces(self, samples: Samples, merged: list[Reading]) -> int:
        """Add to `merged` as many samples as the amplifier has reached, and return how many."""
        done = 0
        while done < len(samples) and len(self._forces):
            piece = samples[done : int(np.searchsorted(samples.time, samples.time[done] + _WINDOW))]
            self._align(self._window(self._reached(piece)))
            if not len(piece := self._reached(piece)):
                break
            self._recent = self._window(piece)
            self._compare(self._recent)
            piece = piece.copy()
            piece.force[:] = self._at(piece.time + self._offset)
            self._hand_over(piece, merged)
            done += len(piece)
        return done

    def _hand_over(self, piece: Samples, merged: list[Reading]) -> None:
        state, end = self._state, 0
        for run in unbroken_runs(piece.force != LOST):
            samples, lost = piece[run], self._lost + run.start - end
            self._lost, end = 0, run.stop
            if merged and not lost:
                last = merged.pop()
                samples, lost = Samples.join((last.samples, samples)), last.lost
            merged.append(Reading(samples, lost, trip=state.trip, at_rest=state.at_rest))
        self._lost += len(piece) - end

    def _reached(self, samples: Samples) -> Samples:
        places = self._places(samples.time + self._offset)
        return samples[: int(np.searchsorted(places, len(self._forces) - 1 + _ROUNDING))]

    def _window(self, piece: Samples) -> Samples:
        both = Samples.join((self._recent, piece))
        if len(both) <= _FEWEST:
            return both
        start = int(np.searchsorted(both.time, both.time[-1] - _WINDOW))
        return both[min(start, len(both) - _FEWEST) :]

    def _places(self, times: Floats) -> Floats:
        """In the forces that are kept, from times on the amplifier's clock."""
        return times * self._rate - 1 - (self._count - len(self._forces))

    def _at(self, times: Floats) -> Floats:
        places = self._places(times).clip(0, len(self._forces) - 1)
        before = self._forces[np.floor(places + _ROUNDING).astype(int)]
        after = self._forces[np.ceil(places - _ROUNDING).astype(int)]
        with np.errstate(invalid="ignore"):
            between = before + (after - before) * (places % 1)
        return np.where((before == LOST) | (after == LOST), LOST, between)

    def _align(self, window: Samples) -> None:
        """Move to a shift that fits well and clearly better; of several alike, the smallest."""
        if len(window) < _FEWEST:
            return
        for reach, stride in (
            (_REACH, max(1 / self._rate, 1e-3)),
            (1 / self._rate, 0.1 / self._rate),
        ):
            shifts = stride * np.arange(-(most := round(reach / stride)), most + 1)
            errors = self._at(window.time + self._offset + shifts[:, None]) - window.force
            sound = np.isfinite(errors).all(axis=0)
            if np.count_nonzero(sound) < _FEWEST:
                return
            misfit = errors[:, sound].var(axis=1)
            best = np.argmin(misfit * (1 + np.abs(shifts) / _REACH))
            if misfit[best] < min(0.7 * misfit[most], 0.2 * window.force[sound].var()):
                self._offset += shifts[best]

    def _compare(self, window: Samples) -> None:
        ours = self._at(window.time + self._offset)
        ours, theirs = ours[ours != LOST], window.force[ours != LOST]
        if len(ours) < _FEWEST or not self._comparable(ours):
            return
        errors = np.abs(ours - theirs)
        # A cut cable must be named before the host can take it for a fracture.
        missing = (np.abs(ours) < 0.2 * np.abs(theirs))[np.abs(theirs) > self._allowed(0)]
        run = max(round(_MISSING * len(window) / np.ptp(window.time)), 2)
        cut = b"\1" * run in missing.tobytes()
        if cut or not np.median(errors) <= self._allowed(float(np.median(np.abs(ours)))):
            worst = errors.argmax()
            raise disagreement(kilonewtons(ours[worst]), f"reads {kilonewtons(theirs[worst])}")
