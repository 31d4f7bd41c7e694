"""Which cycles keep their samples."""

from collections import deque

import numpy as np

from acquisition.cycles import Cycles, Flag, flagged
from acquisition.samples import Samples

FIRST = 30
LAST = 50
EACH_DECADE = 20
# Short blocks change all the time, and would fill the disk unless they were rationed.
CHANGES_AT_FIRST, CYCLES_A_CHANGE = 500, 1000


class WaveformPicker:
    """Keeps the first and last cycles, tapers, log-spaced ones and block changes."""

    def __init__(self) -> None:
        self._recent: deque[Cycles] = deque()
        self._recent_count = 0
        self._kept: deque[int] = deque(maxlen=2 * LAST)
        self._changes = 0

    def feed(self, cycles: Cycles) -> list[tuple[int, Samples]]:
        rows, numbers, picked = cycles.rows, cycles.rows["number"], []
        grade = np.floor(EACH_DECADE * np.log10([numbers, np.maximum(numbers - 1, 1)]))
        wanted = (numbers <= FIRST) | (grade[0] > grade[1]) | flagged(rows, Flag.TAPER)

        before = self._recent[-1] if self._recent else None
        block_before = before.rows["block"][-1:] if before else rows["block"][:1]
        for row in np.flatnonzero(np.diff(rows["block"], prepend=block_before)):
            if self._changes < CHANGES_AT_FIRST + numbers[row] // CYCLES_A_CHANGE:
                self._changes += 1
                wanted[max(row - 1, 0) : row + 1] = True
                if before and row == 0:
                    picked += self._keep(before, len(before) - 1)
        for row in np.flatnonzero(wanted):
            picked += self._keep(cycles, int(row))

        self._recent.append(cycles)
        self._recent_count += len(cycles)
        while self._recent_count - len(self._recent[0]) >= LAST:
            self._recent_count -= len(self._recent.popleft())
        return picked

    def finish(self) -> list[tuple[int, Samples]]:
        """Those of the last cycles that were not kept already."""
        last = [(cycles, row) for cycles in self._recent for row in range(len(cycles))][-LAST:]
        return [waveform for cycles, row in last for waveform in self._keep(cycles, row)]

    def _keep(self, cycles: Cycles, row: int) -> list[tuple[int, Samples]]:
        number, samples = int(cycles.rows["number"][row]), cycles.waveform(row)
        if number in self._kept or not len(samples):
            return []
        self._kept.append(number)
        return [(number, samples.copy())]
