"""A table on a sheet of a workbook."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import islice
from pathlib import Path

from python_calamine import CalamineSheet, SheetTypeEnum, SheetVisibleEnum
from xlsxwriter.utility import xl_rowcol_to_cell

from acquisition.errors import InputError
from acquisition.tables.cells import Cell, read_cells
from acquisition.tables.columns import Column
from acquisition.tables.error_cells import error_cells
from acquisition.tables.layout import SAMPLED_LINES, find_columns
from acquisition.tables.numerals import decimal_mark
from acquisition.tables.separators import comment_text
from acquisition.tables.table import Rows, Table, Written, named_part
from acquisition.tables.workbook import open_workbook

_CHUNK = 16_384  # rows
_LONGEST_COVER = 50  # rows


class SheetTable(Table):
    """Raises a ValueError, which gives the cause, if the sheet holds no table."""

    def __init__(self, path: Path, sheet: CalamineSheet, decimal: str | None) -> None:
        self.path, self._sheet = path, sheet
        self._errors = error_cells(path, sheet.name)
        head = dict(islice(self._filled_rows(), SAMPLED_LINES))
        texts = {n: list(map(str, cells)) for n, cells in head.items()}
        remarks = {
            n: [remark.strip(), *cells[1:]]
            for n, cells in texts.items()
            if (remark := comment_text(cells[0])) is not None
        }
        rows = {n: cells for n, cells in texts.items() if n not in remarks}
        self._first, self.columns = find_columns(rows, remarks)
        data = [head[n] for n in rows if n >= self._first]
        self._decimal = decimal or decimal_mark(c for r in data for c in r if isinstance(c, str))
        numeric = [column.number for column in self.columns if column.numeric]
        self.is_cover = (
            len(numeric) == 1
            and len(data) < _LONGEST_COVER
            and all(any(cells[: numeric[0] - 1]) for cells in data)
        )
        """Whether it is only a short list of labels and values, as on a cover sheet."""

    def chunks(self, columns: Sequence[Column]) -> Iterator[Rows]:
        data = self.written().rows
        while len((rows := read_cells(self, islice(data, _CHUNK), columns, self._decimal)).lines):
            yield rows

    def written(self) -> Written:
        data = (
            (number, cells)
            for number, cells in self._filled_rows()
            if number >= self._first
            if not isinstance(cells[0], str) or comment_text(cells[0]) is None
        )
        return Written(data, self._decimal)

    def _filled_rows(self) -> Iterator[tuple[int, list[Cell]]]:
        if self._sheet.start is None:
            return
        # calamine gives the empty rows above the first cell, but not the columns to its left.
        margin: list[Cell] = [""] * self._sheet.start[1]
        for number, row in enumerate(self._sheet.iter_rows(), 1):
            cells = margin + [cell if type(cell) is float else _cell(cell) for cell in row]
            for index, text in self._errors.get(number, {}).items():
                cells[index : index + 1] = [text]
            if cells.count("") < len(cells):
                yield number, cells

    def _place(self, line: int, column: Column | None) -> str:
        if column is None:
            return f"sheet {self._sheet.name!r}, row {line}"
        cell = xl_rowcol_to_cell(line - 1, column.number - 1)
        return f"sheet {self._sheet.name!r}, cell {cell}, {column}"


def _cell(value: object) -> Cell:
    """A date or a truth value becomes text, so that it cannot pass for a number."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    return float(value) if type(value) is int else str(value).strip()


def open_sheet(path: Path, choice: str | None, decimal: str | None) -> SheetTable:
    """The chosen sheet, or else the first visible one with a table."""
    with open_workbook(path) as workbook:
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if choice is None:
            names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        else:
            names = [named_part(path, "sheet", [sheet.name for sheet in sheets], choice)]
        cover = None
        for name in names:
            sheet = workbook.get_sheet_by_name(name)
            try:
                table = SheetTable(path, sheet, decimal)
            except ValueError:
                continue
            if not table.is_cover:
                return table
            cover = cover or table
    if cover:
        return cover
    where = f"sheet {names[0]!r}" if len(names) == 1 else "any visible sheet"
    raise InputError(f"{path}: no rows of numbers were found on {where}")
