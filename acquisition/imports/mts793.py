"""MTS 793 data files: blocks of a title, names, units and rows, between operators' notes."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.tables import Column, Rows, Table
from acquisition.tables.encoding import text_batches
from acquisition.tables.numerals import decimal_mark, is_number, read_number
from acquisition.tables.separators import split_cells

SIGNATURE = re.compile(r'\s*"?MTS[^|\n]{0,8}\|', re.IGNORECASE)
_POINTS = re.compile(r"(points|punkte|puntos):?", re.IGNORECASE)
_MOST_ROWS = 20_000  # a longer block comes in pieces


class Block(Table):
    def __init__(self, path: Path, title: str, columns: tuple[Column, ...], decimal: str | None):
        self.path, self.title, self.columns, self.decimal = path, title, columns, decimal
        self.rows: dict[int, list[str]] = {}

    def chunks(self, columns: Sequence[Column]) -> Iterator[Rows]:
        decimal = self.decimal or decimal_mark(c for cells in self.rows.values() for c in cells)
        values = []
        for line, cells in self.rows.items():
            if len(cells) != len(self.columns):
                cause = f"the row has {len(cells)} cells, but its block has {len(self.columns)}"
                raise self.error(line, None, cause)
            for column in columns:
                try:
                    values.append(read_number(cells[column.number - 1], decimal, "."))
                except ValueError as error:
                    raise self.error(line, column, str(error)) from None
        yield Rows(np.array(list(self.rows), np.int64), np.reshape(values, (-1, len(columns))))


def read_blocks(path: Path, encoding: str, decimal: str | None) -> Iterator[Block]:
    lines = _lines(path, encoding)
    _, signature = next(lines)
    stated = ",".join(signature).split("|")[5:6]
    decimal = decimal or (stated[0] if stated in (["."], [","]) else None)
    block: Block | None = None
    above: list[list[str]] = []
    missing = 0
    for line, cells in lines:
        numbers = is_number(cells[0]), len(cells) > 1 and all(map(is_number, cells[1:]))
        damaged = block and not above and numbers[1] and len(cells) == len(block.columns)
        if not numbers[0] and not damaged:
            above.append(cells)
            continue
        if _ends_in_header(above, len(cells)):
            _check_whole(path, missing, f"the block before line {line}")
            if block:
                yield block
            block, missing, above = _block(path, above, decimal), _points(above), []
        elif above or not block:
            if len(cells) > 1 and all(numbers):
                raise InputError(f"{path}: line {line}: a row with no names and units above it")
            above.append(cells)  # an operator's note that starts with a number
            continue
        if len(block.rows) == _MOST_ROWS:
            yield block
            block = Block(path, block.title, block.columns, decimal)
        block.rows[line] = cells
        missing -= 1
    _check_whole(path, max(missing, 0) + _points(above), "the last block")
    if not block:
        raise InputError(f"{path}: an MTS 793 file with no rows of data")
    if above and block.title.startswith(above[0][0]) and not _ends_in_header(above, len(above[-1])):
        raise InputError(f"{path}: is cut short in the heading of its last block")
    yield block


def _lines(path: Path, encoding: str) -> Iterator[tuple[int, list[str]]]:
    number, separator = 0, ""
    for text in text_batches(path, encoding):
        separator = separator or next((mark for mark in "\t;" if mark in text), ",")
        for line in text.split("\n")[:-1]:
            number += 1
            cells = split_cells(line, separator)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells


def _ends_in_header(above: list[list[str]], width: int) -> bool:
    if len(above) < 2 or width < 2:
        return False
    names, units = above[-2:]
    return len(units) <= len(names) == width and not any(map(is_number, names + units))


def _block(path: Path, above: list[list[str]], decimal: str | None) -> Block:
    *notes, names, units = above
    units = units + [""] * (len(names) - len(units))
    columns = tuple(Column.headed(i + 1, name, units[i]) for i, name in enumerate(names))
    # The title's line also holds a time and a date, and the line of a cyclic one's storage follows.
    titles = [cells[0] for cells in notes if not cells[0].endswith(":") and len(cells) > 2]
    return Block(path, "".join(titles[-1:]), columns, decimal)


def _points(above: list[list[str]]) -> int:
    stated = [cells[1] for cells in above if len(cells) == 2 and _POINTS.fullmatch(cells[0])]
    return int(stated[-1]) if stated and stated[-1].isdecimal() else 0


def _check_whole(path: Path, missing: int, which: str) -> None:
    if missing > 0:
        raise InputError(f"{path}: is cut short: {which} lacks {missing:,} of its points")
