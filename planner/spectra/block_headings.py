"""What a column of a block table holds, told from the ways labs spell its heading."""

import re
from typing import Literal

from acquisition.tables import Column

Role = Literal["mean", "amplitude", "range", "maximum", "minimum", "ratio", "count"]

# Headings are matched in lower case, with spaces and punctuation taken out.
_LOAD = "(?:(?:nominal|gross|net|axial|block)?(?:stress|load|force|spannungs?|kraft|last|level)?)"
_SYMBOL = "(?:s|σ|sig|sigma|f|p)"


def _load(words: str, subscript: str) -> str:
    return f"(?:{_LOAD}|{_SYMBOL})(?:{words}){_LOAD}{_SYMBOL}?(?:{subscript})?|{_SYMBOL}{subscript}"


_HEADINGS: dict[Role, str] = {
    "mean": _load("mean|average|avg|mittel|mittelwert", "mi?"),
    "amplitude": _load("amplitude|ampl?|alternating|alt", "ai?"),
    "range": _load("range|delta|δ|schwingbreite", "ri?"),
    "maximum": _load("maximum|max|peak|upper|ober", "(?:max|o)"),
    "minimum": _load("minimum|min|valley|trough|lower|unter", "min"),
    "ratio": f"r|r?{_LOAD}ratior?|rvalue|spannungsverhältnis",
    "count": (
        "ni?|n?(?:(?:number|num|no|nr)(?:of)?|applied|block)?"
        "(?:cycles|cyclecounts?|counts?|repeats|repetitions|reps|occurrences)"
        "(?:applied|perblock|perpass)?(?:ni?)?|(?:anzahl)?(?:zyklen|lastspiele|schwingspiele)|anzahl"
    ),
}


def role_of(column: Column) -> Role | None:
    return next((role for role, form in _HEADINGS.items() if re.fullmatch(form, column.key)), None)
