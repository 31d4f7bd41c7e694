"""The layout of a table, worked out from its first lines or rows."""

import re
from collections import defaultdict
from dataclasses import dataclass

from acquisition.tables.columns import Column, are_units
from acquisition.tables.numerals import decimal_mark, is_gap, is_number
from acquisition.tables.separators import SPACES, comment_text, find_separator, split_cells

SAMPLED_LINES = 400


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str | None
    """None while no cell has shown which it is."""
    first_line: int
    """The line of the first row of data, from 1."""
    columns: tuple[Column, ...]


def find_layout(lines: list[str], decimal: str | None) -> Layout:
    """Raises a ValueError, which gives the cause, if the lines hold no clear table."""
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip()]
    if not filled:
        raise ValueError("the file is empty")
    content = [(n, line) for n, line in filled if comment_text(line) is None][:SAMPLED_LINES]
    separator = find_separator([line for _, line in content], decimal)
    rows = {n: split_cells(line, separator) for n, line in content}
    comments = {n: text for n, line in filled if (text := comment_text(line)) is not None}
    remarks = {n: split_cells(text, separator) for n, text in comments.items()}
    first_line, columns = find_columns(rows, remarks, spaced=separator == SPACES)
    data = (cell for n, cells in rows.items() if n >= first_line for cell in cells)
    return Layout(separator, decimal or decimal_mark(data), first_line, columns)


def find_columns(
    rows: dict[int, list[str]], remarks: dict[int, list[str]], *, spaced: bool = False
) -> tuple[int, tuple[Column, ...]]:
    """The first row of data and the columns, from the cells of numbered rows and comments.

    Raises a ValueError, which gives the cause, if there is no table.
    """
    rows = {n: cells for n, row in rows.items() if (cells := _trimmed(row))}
    first_line = _first_data_line(rows)
    data = [cells for n, cells in rows.items() if n >= first_line]
    width = _usual_width(data)
    above = [cells for n, cells in rows.items() if n < first_line]
    names, units = _header(above, width, spaced)
    if not names:  # NumPy and gnuplot users keep their header in a comment
        last = max([0, *_before(rows, first_line)])
        above = [_trimmed(cells) for n, cells in remarks.items() if last < n < first_line]
        names, units = _header([c for c in above if spaced or len(c) == width], width, spaced)
    # A cell past the header's end is a fault in its row, unless most rows have one.
    width = max(width, len(names)) if names else max(width, len(data[0]))
    numeric = {index for cells in data for index in _numeric(cells)}
    columns = tuple(
        Column.headed(i + 1, "".join(names[i : i + 1]), "".join(units[i : i + 1]), i in numeric)
        for i in range(width)
    )
    return first_line, columns


def _trimmed(row: list[str]) -> list[str]:
    cells = row.copy()
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _before(rows: dict[int, list[str]], line: int) -> list[int]:
    return [n for n in rows if n < line]


def _numeric(cells: list[str]) -> frozenset[int]:
    return frozenset(index for index, cell in enumerate(cells) if is_number(cell))


def _usual_width(data: list[list[str]]) -> int:
    return sorted(map(len, data))[(len(data) - 1) // 2]


def _first_data_line(rows: dict[int, list[str]]) -> int:
    """The first row with numbers where most rows have them, or a damaged row just above it.

    A damaged first row has to stay in the data, to be refused, and not pass for a title.
    """
    weights: dict[frozenset[int], int] = defaultdict(int)
    for cells in reversed(rows.values()):
        places = _numeric(cells)
        weights[places] += len(places) ** 2
    usual = max(weights, key=weights.__getitem__, default=None)
    if not usual:
        raise ValueError("no rows of numbers were found")
    first = next(n for n, cells in rows.items() if usual <= _numeric(cells))
    above = _before(rows, first)
    for n in reversed(above):
        cells = [rows[n][index] if index < len(rows[n]) else "" for index in sorted(usual)]
        worded = any(re.search(r"[^\W\d]", cell) and not _like_data(cell) for cell in cells)
        # "rate, 100" is a note above a bare table, but under a header it is a damaged row.
        headed = any(len(rows[m]) >= len(rows[first]) and not _numeric(rows[m]) for m in above)
        if any(map(is_number, cells)):
            if worded and not headed and not _like_data(cells[0]):
                break
        elif worded or not any(map(_like_data, cells)):
            break
        first = n
    return first


def _like_data(cell: str) -> bool:
    damaged = re.fullmatch(r"[-+.,]*\d[-+.,\d]*\w?[\d.,]*", cell)
    return bool(damaged) or (is_gap(cell) and cell.strip("-#") != "")


def _header(above: list[list[str]], width: int, spaced: bool) -> tuple[list[str], list[str]]:
    """The names and the units, from the rows above the data. Either may be missing."""
    above = [cells for cells in above if any(cell.strip("-=_+ ") for cell in cells)]  # not rules
    if spaced:
        above = [_attach_units(cells) if len(cells) > width else cells for cells in above]
    if not above:
        return [], []
    *earlier, last = above
    if earlier and len(earlier[-1]) >= max(len(last), width) and are_units(last):
        names, units = earlier[-1], last
    else:
        names, units = last, []
    if len(names) < width and are_units(names):
        return [], names
    # Split at spaces, a title or a name of two words would put the names over the wrong columns.
    fits = len(names) == width if spaced else 2 * len(names) > width
    return (names, units) if fits else ([], [])


def _attach_units(words: list[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        if cells and word.startswith(("[", "(")):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
