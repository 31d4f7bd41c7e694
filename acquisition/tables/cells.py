"""Rows of cells into numbers, one cell at a time, so that a fault has a place."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from acquisition.tables.columns import Column
from acquisition.tables.numerals import is_gap, read_number
from acquisition.tables.table import Rows, Table

Cell = str | float

_TOTAL = re.compile(r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt):?", re.IGNORECASE)


def read_cells(
    table: Table,
    rows: Iterable[tuple[int, Sequence[Cell]]],
    columns: Sequence[Column],
    decimal: str | None,
    customary: str = ".",
    *,
    spaced: bool = False,
) -> Rows:
    """The values of `columns` in numbered rows. The marks are those of `read_number`."""
    width = len(table.columns)
    numbers, values = [], []
    for number, cells in rows:
        if any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in cells):
            raise table.error(number, None, "this is a row of totals, not of data; delete it")
        # Between spaces an empty cell leaves no trace, and the rest move up a column.
        if any(cell != "" for cell in cells[width:]) or (spaced and len(cells) < width):
            cause = f"the row has {len(cells)} cells, but the table has {width} columns"
            raise table.error(number, None, cause)
        for column in columns:
            cell = cells[column.number - 1] if column.number <= len(cells) else ""
            if isinstance(cell, str) or not math.isfinite(cell):
                try:
                    cell = read_number(str(cell), decimal, customary)
                except ValueError as error:
                    if cell != "" and not is_gap(str(cell)):
                        raise table.error(number, column, str(error)) from None
                    cell = table.gap(number, column, str(error))
            values.append(cell)
        numbers.append(number)
    return Rows(np.array(numbers, np.int64), np.reshape(values, (-1, len(columns))))
