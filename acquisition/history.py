"""Load histories in files: which column holds the load, and its rainflow count."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.rainflow import Cycles, Rainflow
from acquisition.tables import Column, GapError, Table, open_table
from acquisition.units import kind_of

MOST_CYCLES = 20_000_000
MOST_STRETCHES = 100_000
MOST_TURNING_POINTS = 2_000_000
LARGEST_VALUE = 1e30  # loggers write 9.9e37 or the largest float for an overload

_ROW_NUMBERS = {"index", "i", "no", "nr", "sample", "point", "row", "step", "cycle", "unnamed0"}


@dataclass(frozen=True, eq=False)
class HistoryCycles(Cycles):
    stretches: int = 1
    """Into how many parts gaps cut the history."""


def count_history(
    path: str | Path,
    *,
    column: str | int | None = None,
    repeating: bool = False,
    decimal: str | None = None,
    sheet: str | None = None,
    gaps: str = "error",
) -> HistoryCycles:
    """The rainflow cycles of a history file, in the file's own unit.

    `column` is a name or a number from 1. With `repeating` the residue is closed, as when the
    history runs again and again; without, it is counted as half cycles. `decimal` is "." or ",",
    for a file whose numbers could be read either way. `sheet` is a workbook's sheet or a TDMS
    group. A missing sample is an error, unless `gaps` is "split": then each stretch between gaps
    is counted as a history of its own.
    """
    table = open_table(path, decimal=decimal, sheet=sheet)
    return count_column(table, history_column(table, column), repeating=repeating, gaps=gaps)


def history_column(table: Table, choice: str | int | None) -> Column:
    """The chosen column, or else the only one that can be the load."""
    if choice is not None:
        return table.column(choice)
    candidates = [column for column in table.columns if column.numeric or column.unit]
    if len(table.columns) > 1:
        candidates = [column for column in candidates if not _is_axis(table, column)]
    if len(candidates) > 1:
        candidates = [c for c in candidates if kind_of(c.unit or "") in ("stress", "force")]
    if len(candidates) != 1:
        raise InputError(
            f"{table.path}: choose the column that holds the history, from {table.listing}"
        )
    return candidates[0]


def count_column(
    table: Table, column: Column, *, repeating: bool, gaps: str = "error"
) -> HistoryCycles:
    if gaps not in ("error", "split"):
        raise InputError(f"the gaps option is 'error' or 'split', not {gaps!r}")
    table.keeps_gaps = gaps == "split"
    parts, closed, stretches = [], 0, 0
    try:
        for stretches, pieces in groupby(_pieces(table, column), key=itemgetter(0)):
            if stretches > MOST_STRETCHES:
                cause = f"gaps may cut a history into at most {MOST_STRETCHES:,} stretches"
                raise InputError(f"{table.path}: {cause}")
            counter = Rainflow()
            for _, samples in pieces:
                parts.append(counter.feed(samples))
                closed += len(parts[-1].counts)
                if closed > MOST_CYCLES:
                    cause = f"a history may hold at most {MOST_CYCLES:,} cycles"
                    raise InputError(f"{table.path}: {cause}")
            parts.append(counter.finish(repeating=repeating))
    except GapError as error:
        advice = (
            "to count the stretches between gaps apart, give --gaps split or, in a test file, "
            'gaps = "split"'
        )
        raise InputError(f"{error}; {advice}") from None
    if not parts:
        raise InputError(f"{table.path}: {column} holds no numbers")
    whole = Cycles.join(parts)
    return HistoryCycles(whole.maximum, whole.minimum, whole.counts, stretches)


def turning_points(table: Table, column: Column) -> Floats:
    """The peaks and valleys in order, with both ends. A flat top is one point."""
    settled, count, tail = [], 0, np.empty(0)
    for _, samples in _pieces(table, column):
        points = np.concatenate((tail, samples))
        points = points[np.append(True, points[1:] != points[:-1])]
        rising = points[1:] > points[:-1]
        turns = np.ones(len(points), bool)
        turns[1:-1] = rising[1:] != rising[:-1]
        points = points[turns]
        # The last point may yet be carried further, and the one before it gives its direction.
        settled.append(points[:-2])
        count, tail = count + len(points[:-2]), points[-2:]
        if count + len(tail) > MOST_TURNING_POINTS:
            raise InputError(
                f"{table.path}: a history that is run point by point may have at most "
                f"{MOST_TURNING_POINTS:,} turning points"
            )
    return np.concatenate([*settled, tail])


def gap_warnings(stretches: int) -> list[str]:
    if stretches < 2:
        return []
    return [
        f"gaps cut the history into {stretches:,} stretches, which were counted apart; "
        "cycles within a gap or across one are missing"
    ]


def _pieces(table: Table, column: Column) -> Iterator[tuple[int, Floats]]:
    """Unbroken runs of samples, each with the number of its stretch, from 1."""
    stretch, broken = 0, True
    for rows in table.chunks([column]):
        samples = rows.values[:, 0]
        overload = np.abs(samples) > LARGEST_VALUE
        if overload.any():
            row = overload.argmax()
            raise table.error(int(rows.lines[row]), column, f"{samples[row]:g} is too large a load")
        missing = np.isnan(samples)
        for piece in np.split(samples, np.flatnonzero(missing[1:] != missing[:-1]) + 1):
            if np.isnan(piece[0]):
                broken = True
            else:
                stretch, broken = stretch + broken, False
                yield stretch, piece


def _is_axis(table: Table, column: Column) -> bool:
    """Whether the column is the time or the row's number."""
    if column.is_time or column.key in _ROW_NUMBERS:
        return True
    if column.number > 1 or column.key:
        return False
    # With no name to go by, only even steps mark it. A few even steps from higher up could as
    # well be the levels of a block table that has lost its header.
    probe = copy(table)
    probe.keeps_gaps = True
    start = next(probe.chunks([column])).values[:1000, 0]
    steps = np.diff(start)
    steps = steps[~np.isnan(steps)]
    if len(steps) < 2 or steps.min() <= 0:
        return False
    return bool(steps.max() < 1.5 * steps.min() and (0 <= start[0] <= 1 or len(start) >= 50))
