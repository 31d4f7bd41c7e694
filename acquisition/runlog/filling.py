"""A row with peaks for every cycle, from a log that lacks some."""

from collections.abc import Iterable, Iterator

import numpy as np

from acquisition.arrays import Integers, Records
from acquisition.cycles import COLUMNS, Flag, blank_rows

_CHUNK = 100_000  # rows
_INTERPOLATED = [name for name, (kind, _) in COLUMNS.items() if "f" in kind]


def every_cycle(chunks: Iterable[Records]) -> Iterator[Records]:
    """Rows numbered 1, 2, 3 and on. Those that are made up are flagged unverified.

    A cycle that went unseen is taken at its target. One that an export left out is interpolated
    between its neighbours.
    """
    before = blank_rows(0)
    for rows in chunks:
        rows = rows.copy()
        for end in ("max", "min"):
            unseen = np.isnan(rows[f"force_{end}"])
            rows[f"force_{end}"][unseen] = rows[f"target_{end}"][unseen]
        rows = rows[
            np.isfinite(rows["force_max"]) & np.isfinite(rows["force_min"]) & (rows["number"] > 0)
        ]
        if not len(rows):
            continue
        first, last = (int(before["number"][0]) if len(before) else 0) + 1, int(rows["number"][-1])
        if last - first + 1 == len(rows):
            yield rows
        else:
            known = np.concatenate((before, rows))
            for start in range(first, last + 1, _CHUNK):
                yield _between(known, np.arange(start, min(start + _CHUNK, last + 1)))
        before = rows[-1:]


def _between(known: Records, numbers: Integers) -> Records:
    rows: Records = known[np.searchsorted(known["number"], numbers)]
    made_up = rows["number"] != numbers
    for name in _INTERPOLATED:
        rows[name][made_up] = np.interp(numbers[made_up], known["number"], known[name])
    rows["number"], rows["flags"][made_up] = numbers, Flag.UNVERIFIED
    return rows
