"""Quantities as people write them, turned into plain floats in N, mm, MPa and s."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from acquisition.errors import InputError

if TYPE_CHECKING:
    import pint

Kind = Literal[
    "force", "stress", "length", "area", "time", "frequency", "stiffness", "flow", "share"
]

INTERNAL_UNIT: dict[Kind, str] = {
    "force": "N",
    "stress": "MPa",
    "length": "mm",
    "area": "mm^2",
    "time": "s",
    "frequency": "Hz",
    "stiffness": "N/mm",
    "flow": "mm^3/s",
    "share": "dimensionless",
}

_EXAMPLE: dict[Kind, str] = {
    "force": "kN",
    "stress": "MPa",
    "length": "mm",
    "area": "mm^2",
    "time": "s",
    "frequency": "Hz",
    "stiffness": "kN/mm",
    "flow": "l/min",
    "share": "%",
}

# Lab spellings, in any letter case. "mN", "Mn" and "mm" against "Mm" are a factor of 10⁹ apart,
# so MN is left to Pint's exact spelling. Nobody loads metal in millipascals.
_SPELLINGS = {
    unit.lower(): unit
    for unit in (
        *("N", "kN", "daN", "kgf", "tf", "lbf", "kip", "Pa", "kPa", "MPa", "GPa", "psi", "ksi"),
        *("mm", "cm", "in", "s", "ms", "min", "h", "Hz", "kHz", "N/mm", "kN/mm", "N/mm^2", "mm^2"),
    )
} | {"kips": "kip", "lb": "lbf", "lbs": "lbf", "sec": "s", "kp": "kgf", "mm/mm": "dimensionless"}

_QUANTITY = re.compile(r"\s*([-+]?(?:\d[\d_]*(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_UNIT = re.compile(r"%|[^\W\d]+(\^-?\d)?(\s*[*/·]\s*[^\W\d]+(\^-?\d)?){0,3}")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry()


@cache
def _identify(unit: str) -> tuple[Kind, float] | None:
    import pint

    text = re.sub(r"(?<=[A-Za-z])([23])\b", r"^\1", unit.strip().translate({178: "2", 179: "3"}))
    text = text.replace("**", "^")
    text = _SPELLINGS.get(text.lower(), text)
    if not _UNIT.fullmatch(text):
        return None
    try:
        one = _registry().Quantity(1.0, text)
        # Pint counts an angle as a plain number, which would read 600 rpm as 62.8 Hz.
        if "radian" in str(one.to_root_units().units):
            return None
    except (pint.PintError, ValueError, TypeError, AssertionError):
        return None
    for kind, internal in INTERNAL_UNIT.items():
        if one.is_compatible_with(internal):
            return kind, float(one.to(internal).magnitude)
    return None


def kind_of(unit: str) -> Kind | None:
    """What the unit measures, or None if it is no unit that we know."""
    known = _identify(unit)
    return known[0] if known else None


def unit_factor(unit: str, kind: Kind) -> float:
    """The factor that takes a value in `unit` to the internal unit of its kind."""
    if unit == INTERNAL_UNIT[kind]:
        return 1.0
    known = _identify(unit)
    if known is None or known[0] != kind:
        raise InputError(f"{unit!r} is not a unit of {kind}, such as {_EXAMPLE[kind]}")
    return known[1]


def split_quantity(text: object, kind: Kind) -> tuple[float, str]:
    """The number and the unit of a text such as "33 ksi"; `kind` only words the error."""
    match = _QUANTITY.fullmatch(str(text).replace("−", "-"))
    if not match:
        raise InputError(f'{text!r} is not a number with a unit, such as "10 {_EXAMPLE[kind]}"')
    digits, unit = match.groups()
    if not unit:
        raise InputError(f'{digits} has no unit; write it like "{digits} {_EXAMPLE[kind]}"')
    if _THOUSANDS.fullmatch(digits):
        raise InputError(f"the comma in {text!r} may mark decimals or thousands; use a point")
    number = float(re.sub(",", ".", digits.replace("_", "")))
    if not math.isfinite(number):
        raise InputError(f"{text!r} is too large a number")
    return number, unit


def parse_quantity(text: object, kind: Kind) -> float:
    """A text such as "33 ksi" in the internal unit of its kind. A bare number is an error."""
    number, unit = split_quantity(text, kind)
    return number * unit_factor(unit, kind)
