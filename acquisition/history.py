"""Load histories in files: which column holds the load, and its rainflow count."""

from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.rainflow import Cycles, Rainflow
from acquisition.tables import Column, Table, open_table
from acquisition.units import kind_of

MOST_CYCLES = 20_000_000
LARGEST_VALUE = 1e30  # loggers write 9.9e37 or the largest float for an overload

_ROW_NUMBERS = {"index", "i", "no", "nr", "sample", "point", "row", "step", "cycle", "unnamed0"}


def count_history(
    path: str | Path,
    *,
    column: str | int | None = None,
    repeating: bool = False,
    decimal: str | None = None,
) -> Cycles:
    """The rainflow cycles of a history file, in the file's own unit.

    `column` is a name or a number from 1. With `repeating` the residue is closed, as when the
    history runs again and again; without, it is counted as half cycles. `decimal` is "." or ",",
    for a file whose numbers could be read either way.
    """
    table = open_table(path, decimal=decimal)
    return count_column(table, history_column(table, column), repeating=repeating)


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


def count_column(table: Table, column: Column, *, repeating: bool) -> Cycles:
    counter, parts, closed = Rainflow(), [], 0
    for rows in table.chunks([column]):
        samples = rows.values[:, 0]
        overload = np.abs(samples) > LARGEST_VALUE
        if overload.any():
            row = overload.argmax()
            raise table.error(int(rows.lines[row]), column, f"{samples[row]:g} is too large a load")
        parts.append(counter.feed(samples))
        closed += len(parts[-1].counts)
        if closed > MOST_CYCLES:
            raise InputError(f"{table.path}: a history may hold at most {MOST_CYCLES:,} cycles")
    return Cycles.join([*parts, counter.finish(repeating=repeating)])


def _is_axis(table: Table, column: Column) -> bool:
    """Whether the column is the time or the row's number."""
    if column.is_time or column.key in _ROW_NUMBERS:
        return True
    if column.number > 1 or column.key:
        return False
    # With no name to go by, only even steps mark it. A few even steps from higher up could as
    # well be the levels of a block table that has lost its header.
    start = next(table.chunks([column])).values[:1000, 0]
    steps = np.diff(start)
    if len(steps) < 2 or steps.min() <= 0:
        return False
    return bool(steps.max() < 1.5 * steps.min() and (0 <= start[0] <= 1 or len(start) >= 50))
