"""The cycles that the load cell sees of one burst of a generator."""

import numpy as np

from acquisition.arrays import Integers
from acquisition.counter import CycleCounter
from acquisition.cycles import Cycles
from drivers.frame import Reading

HOLE = 0.1  # cycles between two samples; a cycle with such a hole may have lost its peak


class BurstReader:
    """A generator does not say when it starts, so cycles are placed by the time since the first."""

    def __init__(self, first: int, frequency: float, gate: float, samples_a_cycle: float) -> None:
        self.seen = first
        """The index in the spell of the cycle after the last one seen."""
        self.holes: list[tuple[float, float]] = []
        self._frequency = frequency
        self._counter = CycleCounter(gate, rising=False, samples_a_cycle=samples_a_cycle)
        self._last_sample = self._last_peak = np.nan
        self._adrift = False

    def feed(self, reading: Reading) -> tuple[Cycles, Integers]:
        """Cycles that were seen whole, and the index of each."""
        if len(reading.samples):
            times = np.append(self._last_sample, reading.samples.time)
            holes = np.diff(times) * self._frequency > HOLE
            holes[0] |= reading.lost > 0
            self.holes += [(times[i], times[i + 1]) for i in np.flatnonzero(holes)]
            self._last_sample = times[-1]
        return self._place(self._counter.feed(reading.samples))

    def finish(self, *, complete: bool) -> tuple[Cycles, Integers]:
        return self._place(self._counter.finish(complete=complete))

    def _place(self, cycles: Cycles) -> tuple[Cycles, Integers]:
        period, rows, indices = 1 / self._frequency, [], []
        for row, peak in enumerate(cycles.rows["time"]):
            if np.isnan(self._last_peak):
                # If a whole cycle could have gone by unseen, none of this burst can be placed.
                self._adrift = any(b - a > period / 2 for a, b in self.holes if not a > peak)
                cycles.rows["energy"][row] = np.nan  # it began at the mean, so its loop is open
                self.seen += 1
            else:
                self.seen += round((peak - self._last_peak) / period)
            self._last_peak = peak
            torn = any(
                not a > peak + 0.6 * period and b > peak - 0.1 * period for a, b in self.holes
            )
            if not (torn or self._adrift):
                rows.append(row)
                indices.append(self.seen - 1)
        whole = Cycles(cycles.rows[rows], cycles.samples, cycles.bounds[rows])
        return whole, np.array(indices, np.int64)
