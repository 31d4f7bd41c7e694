"""Rainflow counting after ASTM E1049, exact and streaming: no classes and no hysteresis gate."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from acquisition.arrays import Floats, compiled
from acquisition.errors import InputError

_STRIDE = 1 << 15  # samples taken at a time, so that their turning points stay in the cache


@dataclass(frozen=True, eq=False)
class Cycles:
    """Counted cycles, in the unit of their history. A count is 1, or 0.5 for a half cycle."""

    maximum: Floats
    minimum: Floats
    counts: Floats

    @property
    def range(self) -> Floats:
        return self.maximum - self.minimum

    @property
    def mean(self) -> Floats:
        return (self.maximum + self.minimum) / 2

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    @classmethod
    def join(cls, parts: Iterable[Self]) -> Self:
        columns = zip(*((part.maximum, part.minimum, part.counts) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


class Rainflow:
    """Counts a history block by block. Where the blocks are cut makes no difference.

    `feed` returns the cycles that close. The turning points still open are the residue, and
    `finish` counts those, so the two together are the whole count.
    """

    def __init__(self) -> None:
        # The top of the stack is the latest extreme, which the next block may carry further.
        self._stack = np.empty(64)
        self._depth = 0
        self._samples = 0

    def feed(self, block: ArrayLike) -> Cycles:
        samples = np.ascontiguousarray(block, dtype=np.float64)
        if samples.ndim != 1:
            raise InputError(f"a history has one dimension, not the shape {samples.shape}")
        finite = np.isfinite(samples)
        if not finite.all():
            first = int(finite.argmin())
            raise InputError(f"sample {self._samples + first + 1:,} is {samples[first]}")
        self._samples += len(samples)
        room = (self._depth + len(samples)) // 2 + 1
        maximum, minimum, closed = np.empty(room), np.empty(room), 0
        points = np.empty(min(len(samples), _STRIDE) + 1)
        for start in range(0, len(samples), _STRIDE):
            if len(self._stack) < self._depth + len(points):
                self._stack = np.resize(self._stack, 2 * (self._depth + len(points)))
            stride = samples[start : start + _STRIDE]
            found, depth = _turning_points(stride, self._stack, self._depth, points)
            self._depth, closed = _close(
                points[:found], self._stack, depth, maximum, minimum, closed
            )
        for extremes in (maximum, minimum):
            extremes.resize(closed, refcheck=False)  # gives back the unused room without a copy
        return Cycles(maximum, minimum, np.ones(closed))

    def finish(self, *, repeating: bool = False) -> Cycles:
        """The cycles of the residue, were the history to end here. More may still be fed.

        Plain counting takes each range of the residue as half a cycle. A repeating history runs
        from its largest peak to that same peak in the next pass, which closes every cycle.
        """
        residue = self._stack[: self._depth]
        if not repeating or len(residue) < 2:
            return _ranges(residue, 0.5)
        top = int(residue.argmax())
        again = Rainflow()
        inner = again.feed(np.concatenate((residue[top:], residue[: top + 1])))
        # All that is left is peak, valley, peak: the largest cycle of the pass.
        return Cycles.join([inner, _ranges(again._stack[:2], 1.0)])


def count_cycles(history: ArrayLike, *, repeating: bool = False) -> Cycles:
    """The rainflow cycles of a whole history."""
    counter = Rainflow()
    return Cycles.join([counter.feed(history), counter.finish(repeating=repeating)])


def _ranges(points: Floats, count: float) -> Cycles:
    starts, ends = points[:-1], points[1:]
    return Cycles(np.maximum(starts, ends), np.minimum(starts, ends), np.full(len(ends), count))


@compiled
def _turning_points(samples: Floats, stack: Floats, depth: int, points: Floats) -> tuple[int, int]:
    """Take the top off the stack and write the turning points that follow from it on.

    Returns how many there are, and the new depth. The last is the latest extreme.
    """
    last = stack[depth - 1] if depth else samples[0]
    # With no direction yet, the first move in either counts as a turn and so keeps the start.
    rising = depth < 2 or last > stack[depth - 2]
    falling = depth < 2 or not rising
    found = np.uint64(0)  # unsigned, which spares the check for a negative index
    for sample in samples:
        # Noise makes a turn unpredictable, so the slot is always written and only kept at a turn.
        up, down = sample > last, sample < last
        points[found] = last
        found += np.uint64((up & falling) | (down & rising))
        rising, falling = up | (rising & (not down)), down | (falling & (not up))
        last = sample
    points[found] = last
    return int(found) + 1, max(depth - 1, 0)


@compiled
def _close(
    points: Floats, stack: Floats, depth: int, maximum: Floats, minimum: Floats, closed: int
) -> tuple[int, int]:
    """Push each point; a range that lies within both its neighbours is a cycle and leaves.

    Levels are compared, not ranges, so rounding in a subtraction can never decide a cycle.
    """
    for point in points:
        while depth >= 3:
            before, start, end = stack[depth - 3], stack[depth - 2], stack[depth - 1]
            high, low = max(start, end), min(start, end)
            if (min(before, point) > low) | (max(before, point) < high):
                break
            maximum[closed], minimum[closed] = high, low
            closed += 1
            depth -= 2
        stack[depth] = point
        depth += 1
    return depth, closed
