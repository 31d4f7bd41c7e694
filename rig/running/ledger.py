"""Cycles that were asked for, matched one by one with those that the load cell saw."""

import numpy as np

from acquisition.arrays import Floats, Integers, Records
from acquisition.cycles import MEASURED, NO_CYCLES, Cycles, Flag, blank_rows


class Ledger:
    """Cycles are counted from 0 in the spell. Each one ordered is settled once, in its order."""

    def __init__(self) -> None:
        self.settled = 0
        self.extra = 0
        """Cycles that the load cell saw within one that was settled otherwise."""
        self._rows = blank_rows(0)
        self._aims: Floats = np.empty((2, 0))

    @property
    def ordered(self) -> int:
        return self.settled + len(self._rows)

    def order(self, rows: Records, aims: Floats) -> None:
        self._rows = np.concatenate((self._rows, rows)) if len(self._rows) else rows
        self._aims = np.concatenate((self._aims, aims), axis=1)

    def settle(self, seen: Cycles, index: Integers, at_least: int = 0) -> tuple[Cycles, Floats]:
        """The rows up to the last one seen, or to `at_least`, and what was aimed at for them.

        `index` says which ordered cycle each seen one is. Any other is flagged unverified.
        """
        slot = np.minimum(index, self.ordered - 1) - self.settled
        # Of several within one cycle, the highest stands for it.
        order = np.lexsort((seen.rows["force_max"], slot))
        kept = order[(np.diff(slot[order], append=len(self._rows)) > 0) & (slot[order] >= 0)]
        self.extra += len(slot) - len(kept)
        slot = slot[kept]
        count = max(min(at_least, self.ordered) - self.settled, slot[-1] + 1 if len(slot) else 0)
        if count <= 0:
            return NO_CYCLES, self._aims[:, :0]
        rows, aims = self._rows[:count].copy(), self._aims[:, :count]
        self._rows, self._aims = self._rows[count:], self._aims[:, count:]
        self.settled += int(count)

        flags = np.full(count, Flag.UNVERIFIED, rows["flags"].dtype)
        flags[slot] = seen.rows["flags"][kept]
        rows["flags"] |= flags
        for name in ("time", *MEASURED):
            rows[name][slot] = seen.rows[name][kept]
        bounds = np.full((count, 3), -1)
        bounds[slot] = seen.bounds[kept]
        return Cycles(rows, seen.samples, bounds), aims
