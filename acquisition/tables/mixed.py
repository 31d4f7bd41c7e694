"""A short table whose cells may hold words or be empty, such as a list of test results."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.tables.cells import Cell, read_cells
from acquisition.tables.columns import Column
from acquisition.tables.numerals import is_gap
from acquisition.tables.table import Table


class MixedTable:
    """Every row of a table at once, of which there may be `most`."""

    def __init__(self, table: Table, most: int) -> None:
        self._table, self._written = table, table.written()
        self._rows = list(islice(self._written.rows, most + 1))
        if len(self._rows) > most:
            raise InputError(f"{table.path}: this kind of table may have at most {most:,} rows")
        self.lines = [line for line, _ in self._rows]

    def cells(self, column: Column) -> list[Cell]:
        return [
            row[column.number - 1] if column.number <= len(row) else "" for _, row in self._rows
        ]

    def texts(self, column: Column) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells(column)]

    def numbers(self, column: Column, blank: float | None = None) -> Floats:
        """An empty cell is an error, unless `blank` stands for it."""
        cells = self.cells(column)
        if blank is not None:
            cells = [blank if cell == "" or is_gap(str(cell)) else cell for cell in cells]
        return self.as_numbers(column, cells)

    def as_numbers(self, column: Column, cells: Sequence[Cell]) -> Floats:
        """The numbers that the column would hold if these were its cells."""
        before, (_, decimal, customary, spaced) = column.number - 1, self._written
        rows = (
            (line, [*row[:before], *[""] * (before - len(row)), cell, *row[before + 1 :]])
            for (line, row), cell in zip(self._rows, cells, strict=True)
        )
        read = read_cells(self._table, rows, [column], decimal, customary, spaced=spaced)
        return read.values[:, 0]

    def refuse(self, wrong: np.ndarray, column: Column, cause: str) -> None:
        """Raise an error that names the first wrong row, if there is one."""
        if wrong.any():
            raise self._table.error(self.lines[int(wrong.argmax())], column, cause)
