"""Numbers as they are written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

from acquisition.errors import InputError

_SPACES = " '’\u00a0\u202f\u2009"
_GAP = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|none|-+|\?|#[a-z/0]+[!?]?|#+", re.IGNORECASE)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACES}][0-9]{{3}})+"
    digits = rf"(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[-+−–]?(?:{digits})(?:[eEdD][-+−]?[0-9]+)?")


_GRAMMAR = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {
    decimal: str.maketrans(f"{decimal}−–dD", ".--ee", thousands + _SPACES)
    for decimal, thousands in (".,", ",.")
}


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not {decimal!r}")


def is_number(cell: str) -> bool:
    return bool(_GRAMMAR["."].fullmatch(cell) or _GRAMMAR[","].fullmatch(cell))


def is_gap(cell: str) -> bool:
    """Whether the cell is how a logger or a spreadsheet marks a missing number."""
    return bool(_GAP.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells prove, if any does: "8,75" proves a comma, "1,250" nothing."""
    lead = 0
    for cell in cells:
        lead += bool(_GRAMMAR["."].fullmatch(cell)) - bool(_GRAMMAR[","].fullmatch(cell))
    return None if lead == 0 else "." if lead > 0 else ","


def read_number(cell: str, decimal: str | None, customary: str) -> float:
    """The cell's value, or a ValueError that gives the cause.

    Where the file has not shown its `decimal` mark, a cell such as "1,250" is read only if its
    mark is the `customary` one for the file's separator.
    """
    if not cell:
        raise ValueError("the cell is empty")
    marks = [mark for mark in decimal or ".," if _GRAMMAR[mark].fullmatch(cell)]
    if not marks:
        if is_number(cell):
            raise ValueError(f"{cell!r} does not have the table's decimal mark, {decimal!r}")
        raise ValueError(f"{cell[:40]!r} is not a number")
    if len(marks) == 2:
        doubtful = "," if customary == "." else "."
        if doubtful in cell:
            raise ValueError(
                f"the {doubtful!r} in {cell!r} may mark decimals or thousands; "
                "give the decimal option, or save the numbers without thousands marks"
            )
        marks = [customary]
    value = float(cell.translate(_TO_PYTHON[marks[0]]))
    if not math.isfinite(value):
        raise ValueError(f"{cell[:40]!r} is too large a number")
    return value
