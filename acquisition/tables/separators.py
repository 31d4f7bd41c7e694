"""Lines into cells: what separates them, and which lines are only comments."""

import csv
import re
from collections import defaultdict
from itertools import pairwise

from acquisition.tables.numerals import is_gap, is_number

SPACES = " "
"""Cells are set apart by any run of spaces and tabs."""
NO_SEPARATOR = "\n"
"""There is one column: no line holds this."""

_CANDIDATES = ("\t", ";", "|", ",", SPACES, NO_SEPARATOR)  # of equals, the first is taken
_COMMENT = re.compile(r'\s*"?(#+|%+|//|!)')
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# In a heading, a bracket or a quotation keeps its spaces, and a unit stays with its name.
_SPACED_CELL = re.compile(r'"([^"]*)"|([\[(][^\])]*[\])]|[^ \t]+)')
# No line of a wrapped cell may look like a row of numbers, or two ditto marks could swallow one.
_WORDS = r'(?:[^"\n,;\t|]|[,;\t|](?! *[-+.]?\d))+'
_WRAPPED_CELL = re.compile(rf'"(?<![^\n,;\t|]"){_WORDS}(?:\n(?! *[-+.]?\d){_WORDS})+"(?=[\n,;\t|])')


def unwrap_cells(text: str) -> str:
    """Put a quoted cell with line breaks on one line. Blank lines keep the later line numbers."""
    marked, found = _WRAPPED_CELL.subn(lambda cell: cell[0].replace("\n", "\r"), text)
    if not found:
        return text
    return "\n".join(row.replace("\r", " ") + "\n" * row.count("\r") for row in marked.split("\n"))


def split_cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [(quoted or bare).strip() for quoted, bare in _SPACED_CELL.findall(line)]
    if separator == NO_SEPARATOR:
        return [line.strip().strip('"').strip()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def comment_text(line: str) -> str | None:
    """What a comment line says, or None for any other line. "#N/A" is a gap, not a comment."""
    match = _COMMENT.match(line)
    if not match:
        return None
    first = re.split(r"[,;\t| ]", line.strip(), maxsplit=1)[0].strip('"')
    if is_gap(first) and first.isupper() and (first == "#N/A" or first[-1] in "!?"):
        return None
    return line[match.end() :]


def find_separator(lines: list[str], decimal: str | None) -> str:
    """The separator that puts the most of each line's digits into cells that are numbers.

    Raises a ValueError if the commas may as well be decimal marks.
    """
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        return declared[1]
    votes: dict[str, float] = defaultdict(float)
    for line in lines:
        line = line.strip(" ")
        digits = {s: _digits(line, s) for s in _CANDIDATES if s in line or s == NO_SEPARATOR}
        best = max(digits, key=digits.__getitem__)
        # Weighted, so that a few titles with a year in them do not outvote a short table.
        votes[best] += digits[best] / len(line)
    separator = max(_CANDIDATES, key=votes.__getitem__)
    if separator not in (",", SPACES, NO_SEPARATOR):
        return separator
    start = next((i for i, line in enumerate(lines) if _starts_with_number(line, separator)), 0)
    rows = [line.strip() for line in lines[start:] if _digits(line, separator)]
    if separator == NO_SEPARATOR or not rows or not all(map(is_number, rows)):
        return separator
    heading = lines[start - 1] if start else None
    return NO_SEPARATOR if _is_one_column(rows, heading, separator, decimal) else separator


def _digits(line: str, separator: str) -> int:
    numbers = filter(is_number, split_cells(line, separator))
    return sum(map(str.isdigit, "".join(numbers)))


def _starts_with_number(line: str, separator: str) -> bool:
    return is_number(split_cells(line, separator)[0]) if line.strip() else False


def _is_one_column(
    rows: list[str], heading: str | None, separator: str, decimal: str | None
) -> bool:
    """Settle rows such as "12,5", each of which is one number or several."""
    cells = [row.split(separator) for row in rows]
    widths = set(map(len, cells))
    if separator == SPACES:
        return len(widths) > 1
    if decimal == ",":
        return True
    if heading and len(split_cells(heading, ",")) == max(widths):
        return False
    padded = any(re.match(r"0\d", cell) for row in cells for cell in row[1:])
    if len(widths) > 1 or padded or any(row[0] == "-0" for row in cells):
        return True
    firsts = [int(row[0]) for row in cells if row[0].isdecimal() and len(row[0]) < 18]
    counts_up = len(firsts) == len(rows) > 3 and {b - a for a, b in pairwise(firsts)} == {1}
    if counts_up or (decimal == "." and not heading):
        return False
    if heading:
        return True
    raise ValueError(
        f"the comma in {rows[0]!r} may mark decimals or separate columns; "
        "add a header line, or give the decimal option"
    )
