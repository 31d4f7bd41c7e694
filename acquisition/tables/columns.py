"""A column's name and unit, from the ways that people write a heading."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Self

from acquisition.units import kind_of

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
# Without brackets a unit has to be one that no word could be: "S min" is not in minutes.
_PLAIN_UNIT = r"(?i:[kmg]?pa|[kp]si|kn|dan|kgf|lbf|kips?|n/mm\^?[2²]|mm|hz|ms|sec)"
_SUFFIXED = re.compile(rf"(?:(.*?)(?:\s+in\s+|[\s_/,]+)|)({_PLAIN_UNIT})|(.+?)[\s_/,]+(N|s)")
_NO_UNIT = {"", "-", "–", "1", "#", "none"}
_OTHER_UNITS = {"cycle", "cycles", "segments", "count", "counts", "deg", "°", "°c", "g", "v", "µε"}
_TIME = re.compile(r"t|(total|elapsed|running|test|date)?(time|zeit)(stamp)?|date|seconds|secs?")


def fold(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


@dataclass(frozen=True)
class Column:
    number: int
    """Counted from 1."""
    heading: str = ""
    name: str = ""
    """The heading without its unit."""
    unit: str | None = None
    numeric: bool = True
    """Whether the first rows hold numbers here."""

    @classmethod
    def headed(cls, number: int, heading: str, unit_cell: str = "", numeric: bool = True) -> Self:
        """A column from its cells in the header and, if there is one, in the units row."""
        name = heading = " ".join(heading.split())
        unit = ""
        if match := _BRACKETED.fullmatch(heading):
            name, unit = match[1], match[2] or match[3] or ""
        elif match := _SUFFIXED.fullmatch(heading):
            name, unit = match[1] or match[3] or "", match[2] or match[4]
        below = unit_cell.strip("[]() ")
        unit = (unit if below.lower() in _NO_UNIT else below).strip()
        return cls(number, heading, name, None if unit.lower() in _NO_UNIT else unit, numeric)

    @property
    def key(self) -> str:
        return fold(self.name)

    @property
    def is_time(self) -> bool:
        return bool(_TIME.fullmatch(self.key)) or (self.unit or "").lower() in ("s", "sec", "ms")

    def __str__(self) -> str:
        return f"column {self.number}" + (f" {self.heading[:60]!r}" if self.heading else "")


def are_units(cells: list[str]) -> bool:
    """Whether most of a row's filled cells are units."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(map(_is_unit, filled)) > len(filled) - (len(filled) > 3)


def _is_unit(cell: str) -> bool:
    if cell[0] + cell[-1] in ("[]", "()") or cell.lower() in _NO_UNIT | _OTHER_UNITS:
        return True
    # "min" heads a column of minima far more often than it stands under a time.
    return cell.lower() != "min" and len(cell) < 12 and kind_of(cell) is not None
