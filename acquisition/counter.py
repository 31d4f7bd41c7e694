"""Cycles counted and measured from the load cell alone."""

import numpy as np

from acquisition.arrays import Floats, Integers, compiled
from acquisition.cycles import MEASURED, NO_CYCLES, Cycles, Flag, blank_rows
from acquisition.samples import NO_SAMPLES, Samples

COARSE = 60  # samples a cycle; with fewer, the highest sample falls measurably short of the peak


@compiled
def _find_cycles(force: Floats, gate: float, rising: bool) -> tuple[Integers, int, int]:
    """The start, peak and valley of each cycle, and the start and peak of the open one.

    The open cycle's start is -1 before the first valley, and its peak is -1 until it is passed.
    """
    bounds = np.empty((len(force) // 2 + 1, 3), np.int64)
    count, start, peak, turn = 0, 0 if rising else -1, -1, 0
    extreme = force[0]
    for i in range(1, len(force)):
        if force[i] > extreme if rising else force[i] < extreme:
            extreme, turn = force[i], i
        elif abs(force[i] - extreme) > gate:
            if rising:
                peak = turn
            else:
                if peak >= 0:
                    bounds[count, 0], bounds[count, 1], bounds[count, 2] = start, peak, turn
                    count += 1
                start, peak = turn, -1
            rising, extreme, turn = not rising, force[i], i
    return bounds[:count], start, peak


@compiled
def _between_samples(force: Floats, turn: int, most: float) -> float:
    """How far a parabola through a turning point and its neighbours goes beyond it."""
    if turn + 1 == len(force):
        return 0.0
    before, after = abs(force[turn] - force[turn - 1]), abs(force[turn] - force[turn + 1])
    return float(min((before - after) ** 2 / (8 * (before + after)), most)) if before else 0.0


@compiled
def _measure(force: Floats, position: Floats, bounds: Integers, shortfall: float) -> Floats:
    """The MEASURED values of each cycle. Samples miss a peak by at most `shortfall` of the span."""
    values = np.empty((6, len(bounds)))
    for row in range(len(bounds)):
        start, peak, end = bounds[row]
        valley, high, low = force[peak], position[start], position[start]
        sum_f = sum_x = sum_ff = sum_fx = area = f_before = x_before = 0.0
        for i in range(start + 1, end + 1):
            # Taken from the first sample, the sums keep their digits and the loop closes at 0.
            f, x = force[i] - force[start], position[i] - position[start]
            sum_f, sum_x, sum_ff, sum_fx = sum_f + f, sum_x + x, sum_ff + f * f, sum_fx + f * x
            area += (f_before * x - f * x_before) / 2
            f_before, x_before = f, x
            high = max(high, position[i])
            if i > peak:
                valley = min(valley, force[i])
            low = position[i] if i == peak else min(low, position[i])
        if np.isnan(sum_x):  # extremes of some positions only would pass for the true ones
            high = low = np.nan
        count = end - start
        stiffness = (sum_ff - sum_f * sum_f / count) / (sum_fx - sum_f * sum_x / count)
        most = shortfall * (force[peak] - valley)
        values[0, row] = force[peak] + _between_samples(force, peak, most)
        values[1, row], values[2, row] = valley - _between_samples(force, end, most), high
        values[3, row], values[4, row], values[5, row] = low, stiffness, area
    return values


class CycleCounter:
    """A cycle is a rise to a peak and the fall to the next valley.

    A reversal counts once the force has come back by more than `gate` (N), which is what keeps
    noise out. Stiffness is the inverse of the least-squares slope of position on force, and
    energy is the area of the closed loop. The result does not depend on where blocks are cut.
    """

    def __init__(
        self, gate: float, *, rising: bool = True, samples_a_cycle: float = COARSE
    ) -> None:
        """Without `rising`, samples before the first valley are taken for part of a lost cycle.

        For a sine with few `samples_a_cycle`, peaks are interpolated between samples.
        """
        coarse = samples_a_cycle < COARSE
        self._shortfall = float(np.sin(np.pi / 2 / samples_a_cycle) ** 2) if coarse else 0.0
        self._gate = gate
        self._rising = rising
        self._open = NO_SAMPLES
        self._open_peak = -1

    def feed(self, samples: Samples) -> Cycles:
        """The cycles that these samples complete. Numbering them is left to the caller."""
        if not len(samples):
            return NO_CYCLES
        samples = Samples.join((self._open, samples))
        bounds, start, peak = _find_cycles(samples.force, self._gate, self._rising)
        self._rising |= start >= 0
        self._open = samples[max(start, 0) :]
        self._open_peak = peak - start if peak >= 0 else -1
        return measured_cycles(samples, bounds, self._shortfall) if len(bounds) else NO_CYCLES

    def finish(self, *, complete: bool) -> Cycles:
        """The last cycle, if it passed its peak; `complete` says that it reached its valley."""
        samples, peak = self._open.copy(), self._open_peak
        self._open, self._open_peak = NO_SAMPLES, -1
        if peak < 0:
            return NO_CYCLES
        last = measured_cycles(samples, np.array([[0, peak, len(samples) - 1]]), self._shortfall)
        if not complete:
            last.rows["flags"] = Flag.INCOMPLETE
            last.rows["stiffness"] = last.rows["energy"] = np.nan
        return last


def measured_cycles(samples: Samples, bounds: Integers, shortfall: float) -> Cycles:
    rows = blank_rows(len(bounds))
    rows["time"] = samples.time[bounds[:, 1]]
    measured = _measure(samples.force, samples.position, bounds, shortfall)
    for name, values in zip(MEASURED, measured, strict=True):
        rows[name] = values
    return Cycles(rows, samples, bounds)
