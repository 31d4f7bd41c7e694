"""Tables and a summary as the sheets of an xlsx workbook, written a row at a time."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from acquisition.errors import InputError
from acquisition.export.contents import Block, blocks, numerals, summary_facts
from acquisition.runlog.reader import Run

MOST_ROWS = 1_048_575  # Excel's limit, less the headings


def write_workbook(path: Path, run: Run, tables: Sequence[str]) -> None:
    """Scratch files go beside `path`."""
    for table in tables:
        counts = accumulate(len(block["cycle"]) for block in blocks(run, table))
        if any(count > MOST_ROWS for count in counts):
            raise InputError(
                f"{run.path}: its {table} need more than the {MOST_ROWS:,} rows that a sheet "
                "holds; export them as CSV"
            )
    try:
        with Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
            bold = book.add_format({"bold": True})
            for table in tables:
                _write_table(book.add_worksheet(table), blocks(run, table), bold)
            # Last, so that programs find a table first; active, so that people see it first.
            summary = book.add_worksheet("summary")
            summary.activate()
            summary.set_column(0, 1, 40, book.add_format({"align": "left"}))
            for row, fact in enumerate(summary_facts(run).items()):
                _write_row(summary, row, fact)
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps


def _write_table(sheet: Any, table: Iterable[Block], bold: Any) -> None:
    row = 0
    for block in table:
        if row == 0:
            sheet.freeze_panes(1, 0)
            for place, heading in enumerate(block):
                sheet.set_column(place, place, {"utc": 30, "text": 80}.get(heading, 18))
            sheet.write_row(0, 0, list(block), bold)
            row = 1
        for cells in zip(*map(_cells, block.values()), strict=True):
            _write_row(sheet, row, cells)
            row += 1


def _cells(column: NDArray[Any]) -> list[str | float]:
    if column.dtype == object:
        return list(column)
    return [float(numeral) if numeral else "" for numeral in numerals(column)]


def _write_row(sheet: Any, row: int, cells: Iterable[str | float]) -> None:
    """Never through `sheet.write`, which makes formulas and links of text."""
    for place, cell in enumerate(cells):
        if not isinstance(cell, str):
            sheet.write_number(row, place, cell)
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and not escape it.
            sheet.write_rich_string(row, place, cell[0], cell[1], cell[2:])
        elif cell:
            sheet.write_string(row, place, cell)
