"""A logged test, played through the counter and detectors that watch a live one."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from acquisition.arrays import Integers, Mask, Records
from acquisition.counter import CycleCounter
from acquisition.cycles import Flag, flagged
from acquisition.fracture import Failure, FailureCriteria, FailureDetector
from acquisition.runlog.filling import every_cycle
from acquisition.runlog.reader import Run
from acquisition.samples import Samples

_TICK = 0.05  # s
_BATCH = 20_000  # cycles


@dataclass
class Stretches:
    """Cycle numbers, as the first and last of each unbroken stretch."""

    spans: list[tuple[int, int]] = field(default_factory=list)

    def add(self, numbers: Integers) -> None:
        breaks = np.flatnonzero(np.diff(numbers) > 1) + 1
        for stretch in np.split(numbers, breaks) if len(numbers) else ():
            joins = self.spans and self.spans[-1][1] + 1 == stretch[0]
            self.spans.append((self.spans.pop()[0] if joins else int(stretch[0]), int(stretch[-1])))

    @property
    def count(self) -> int:
        return sum(last - first + 1 for first, last in self.spans)


@dataclass
class Playback:
    counted: int = 0
    failure: Failure | None = None
    judged: int = 0
    """Cycles with a stiffness, which are all that the criteria can be applied to."""
    from_peaks: Stretches = field(default_factory=Stretches)
    """Cycles whose samples were not kept, and were played as their logged peaks."""
    made_up: Stretches = field(default_factory=Stretches)
    """Cycles whose peaks were not logged either."""


def play(
    run: Run,
    criteria: FailureCriteria,
    gate: float,
    frequency: float,
    speed: float | None = None,
    observer: Callable[[Records], None] | None = None,
) -> Playback:
    """Count a run's cycles again and apply the criteria, flat out or at `speed` times real time."""
    result, counter, detector = Playback(), CycleCounter(gate), FailureDetector(criteria)
    kept, start = np.array(run.waveform_cycles(), np.int64), time.monotonic()
    batch = min(max(int(_TICK * speed * frequency), 1), _BATCH) if speed else _BATCH
    counter.feed(Samples.of([0], [-1e12]))  # so that the first peak is one, whatever its sign
    for chunk in every_cycle(run.iter_cycles()):
        for rows in (chunk[at : at + batch] for at in range(0, len(chunk), batch)):
            stored, made_up = np.isin(rows["number"], kept), flagged(rows, Flag.UNVERIFIED)
            result.from_peaks.add(rows["number"][~stored & ~made_up])
            result.made_up.add(rows["number"][made_up])
            result.counted += len(counter.feed(_samples(run, rows, stored)))
            result.judged += int(np.isfinite(rows["stiffness"]).sum())
            result.failure = result.failure or detector.feed(rows)
            if speed:
                time.sleep(
                    max(start + rows["number"][-1] / frequency / speed - time.monotonic(), 0)
                )
            if observer:
                observer(rows)
    result.counted += len(counter.finish(complete=True))
    return result


def _samples(run: Run, rows: Records, stored: Mask) -> Samples:
    """The stored samples, and between them just the peak and valley of each cycle."""
    turns = np.stack((rows["force_max"], rows["force_min"]), axis=1).ravel()
    drawn, parts, done = Samples.of(rows["time"].repeat(2), turns), [], 0
    for row in np.flatnonzero(stored).tolist():
        parts += [drawn[done : 2 * row], run.waveform(int(rows["number"][row]))]
        done = 2 * row + 2
    return Samples.join([*parts, drawn[done:]])
