"""Telling a text export that was cut short from one that only lacks its last line break."""

import os
from collections import deque
from pathlib import Path

from acquisition.errors import InputError
from acquisition.tables.encoding import text_batches
from acquisition.tables.numerals import is_number
from acquisition.tables.separators import find_separator, split_cells

_COMPARED = 20  # rows


def open_cell(path: Path, encoding: str, decimal: str | None, used: set[int]) -> int | None:
    """The column of a used number that ends the file with no line break, and may have lost digits.

    Raises an InputError if the last row, or that number, is shorter than those above it.
    """
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 8, 0))
        if file.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r")):
            return None
    text = "".join(deque(text_batches(path, encoding), maxlen=2))
    *lines, last = text.split("\n")[-_COMPARED - 2 : -1]
    try:
        separator = find_separator([line for line in (*lines, last) if line.strip()], decimal)
    except ValueError:
        return None
    cells = split_cells(last, separator)
    rows = [split_cells(line, separator) for line in lines]
    above = [row for row in rows if row and is_number(row[0])] or rows[-1:]
    if not above or not any(map(is_number, cells)):
        return None
    width = len(cells)
    lengths = [len(row[width - 1].lstrip("+-")) for row in above if len(row) >= width]
    shorter = width in used and len(cells[-1].lstrip("+-")) < min(lengths, default=0)
    if width < min(map(len, above)) or (shorter and is_number(above[-1][0])):
        raise InputError(
            f"{path}: is cut short in its last line, {last[-40:]!r}; "
            "delete that line or, if it is whole, end it with a line break"
        )
    return width if width in used else None
