"""CSV and other text tables, streamed."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.tables.cells import read_cells
from acquisition.tables.columns import Column
from acquisition.tables.encoding import text_batches
from acquisition.tables.layout import find_layout
from acquisition.tables.separators import (
    NO_SEPARATOR,
    SPACES,
    comment_text,
    split_cells,
    unwrap_cells,
)
from acquisition.tables.table import Rows, Table, Written

_NOT_PLAIN = ("#", "%", "!", "//", "total", "sum", "gesamt")  # a comment, or a row of totals


class TextTable(Table):
    """A batch of plain rows goes through NumPy's parser; any other is read cell by cell."""

    def __init__(self, path: Path, encoding: str, decimal: str | None) -> None:
        self.path, self._encoding = path, encoding
        head = next(self._batches(), "")
        try:
            self._layout = find_layout(head.split("\n"), decimal)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        self.columns = self._layout.columns
        self._customary = "," if self._layout.separator == ";" else "."

    def chunks(self, columns: Sequence[Column]) -> Iterator[Rows]:
        line = self._layout.first_line
        for batch, text in enumerate(self._batches()):
            if batch == 0:
                text = text.split("\n", line - 1)[-1]
            rows = self._plain_rows(text, line, columns) or self._checked_rows(text, line, columns)
            line += text.count("\n")
            if len(rows.lines):
                yield rows

    def written(self) -> Written:
        separator, first = self._layout.separator, self._layout.first_line
        lines = (line for text in self._batches() for line in text.removesuffix("\n").split("\n"))
        rows = (
            (number, cells)
            for number, line in enumerate(lines, 1)
            if number >= first and comment_text(line) is None
            if any(cells := split_cells(line, separator))
        )
        return Written(rows, self._layout.decimal, self._customary, separator == SPACES)

    def _batches(self) -> Iterator[str]:
        return map(unwrap_cells, text_batches(self.path, self._encoding))

    def _plain_rows(self, text: str, first: int, columns: Sequence[Column]) -> Rows | None:
        """The rows, or None at the least doubt that `_checked_rows` would give the same."""
        separator = self._layout.separator
        if (self._layout.decimal or self._customary) == ",":
            if separator == ",":
                return None
            text = text.replace(".", "_").replace(",", ".")  # a point must not pass for a decimal
        lowered = text.lower()
        # The search for one character is much the quicker, and in plain numbers it settles it.
        if any(mark[0] in lowered and mark in lowered for mark in _NOT_PLAIN) or not text.strip():
            return None
        lines = text.split("\n")[:-1]
        numbers = np.arange(first, first + len(lines))
        if text.startswith("\n") or "\n\n" in text:
            numbers = numbers[np.fromiter(map(bool, lines), bool, len(lines))]
        spaced = separator in (SPACES, NO_SEPARATOR)
        # With a field for every cell NumPy refuses a row that is longer or shorter than the rest.
        # Of a cell that is not wanted it keeps one character, which shows whether it is empty.
        wanted = {column.number for column in columns}
        width = len(split_cells(next(filter(None, lines)), separator))
        fields = [(str(n), "f8" if n in wanted else "U1") for n in range(1, width + 1)]
        if width < max(wanted):
            return None
        try:
            cells = np.loadtxt(
                lines, fields, None, None if spaced else separator, ndmin=1, quotechar='"'
            )
        except ValueError:
            return None
        values = np.column_stack([cells[str(column.number)] for column in columns])
        surplus = any((cells[name] != "").any() for name, _ in fields[len(self.columns) :])
        shifted = separator == SPACES and width != len(self.columns)
        if surplus or shifted or len(values) != len(numbers) or not np.isfinite(values).all():
            return None
        return Rows(numbers, values)

    def _checked_rows(self, text: str, first: int, columns: Sequence[Column]) -> Rows:
        separator, decimal = self._layout.separator, self._layout.decimal
        rows = (
            (number, cells)
            for number, line in enumerate(text.split("\n"), first)
            # A lone "" is how CSV writers tell an empty cell from a blank line.
            if any(cells := split_cells(line, separator)) or line.strip() == '""'
            if comment_text(line) is None
        )
        return read_cells(self, rows, columns, decimal, self._customary, spaced=separator == SPACES)
