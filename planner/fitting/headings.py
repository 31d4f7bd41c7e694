"""What a column of a table of lives holds, told from the ways labs spell its heading."""

import re

from acquisition.errors import InputError
from acquisition.tables import Column, Table
from acquisition.units import kind_of
from planner.spectra.block_headings import role_of

# Headings are matched in lower case, with spaces and punctuation taken out.
_AMPLITUDE = "(?:amplitude|ampl?|a)"
_PERCENT = "(?:pct|percent)?"
_TO_FAILURE = "(?:(?:to|at)(?:failure|fracture))?"
_HEADINGS = {
    "strain": f"(?:total|axial)?(?:strain|eps|epsilon|ε|e){_AMPLITUDE}{_PERCENT}",
    "shear strain": f"(?:shearstrain|gamma|γ){_AMPLITUDE}{_PERCENT}",
    "shear stress": f"(?:shearstress|shear|tau|τ){_AMPLITUDE}",
    "mean": "static(?:axial)?(?:stress|sigma|σ)",
    "load": "(?:nominal|applied)?(?:stress|load|force|spannung|kraft|last)(?:level)?s?|s|σ|sigma",
    "life": (
        f"(?:(?:number|no)of|measured|fatigue)*(?:life|lives|lifetime|(?:k|kilo|mega)?cycles"
        f"|reversals)(?:in)?(?:k?cycles|kilocycles|reversals)?{_TO_FAILURE}(?:2?nf?)?|2?nf|2n"
        "|bruch(?:last|schwing)spielzahl|(?:last|schwing)spielzahl"
    ),
    "runout": "(?:is)?(?:runouts?|ro|censored|suspended|unbroken|survived|durchläufer)",
    "failed": "(?:is)?(?:failed|failure|fractured?|broken?|bruch|event)",
    "result": "status|result|outcome|state|ergebnis",
    "name": "(?:specimen|sample|test|coupon|probe)(?:id|name|no|nr|number)?|id|name",
}


def life_role(column: Column) -> str | None:
    """A role of a block table's loads, or one of the above. "load" does not say which it is."""
    if role := next((r for r, form in _HEADINGS.items() if re.fullmatch(form, column.key)), None):
        return role
    if not column.key and kind_of(column.unit or "?") in ("stress", "force"):
        return "load"
    role = role_of(column)
    return "life" if role == "count" else role


def columns_by_role(table: Table) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column in table.columns:
        role = life_role(column)
        if role and found.setdefault(role, column) != column and role != "name":
            raise InputError(f"{table.path}: {found[role]} and {column} both give the {role}")
    return found
