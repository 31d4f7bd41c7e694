"""The unit of a file's loads, which also says whether they are stresses or forces."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import PlainSerializer, PlainValidator

from acquisition.errors import InputError
from acquisition.tables import Column, Table
from acquisition.units import INTERNAL_UNIT, kind_of, split_quantity, unit_factor

Quantity = Literal["stress", "force"]


def load_unit(unit: str) -> tuple[Quantity, float]:
    """What the unit measures, and its factor to MPa or N."""
    kind = kind_of(unit)
    if kind == "stress" or kind == "force":
        return kind, unit_factor(unit, kind)
    raise InputError(f"{unit!r} is not a unit of stress or force, such as MPa, ksi or kN")


@dataclass(frozen=True)
class Load:
    """A stress in MPa or a force in N, whichever was written."""

    value: float
    quantity: Quantity

    @classmethod
    def parse(cls, text: object) -> "Load":
        number, unit = split_quantity(text, "stress")
        quantity, factor = load_unit(unit)
        return cls(number * factor, quantity)

    def stress(self, area: float | None) -> float:
        if self.quantity == "stress":
            return self.value
        if area is None:
            raise InputError("this is a force, so give the cross-section with --area")
        return self.value / area

    def __str__(self) -> str:
        return f"{self.value!r} {INTERNAL_UNIT[self.quantity]}"


LoadSetting = Annotated[Load, PlainValidator(Load.parse), PlainSerializer(str, when_used="json")]


def load_factors(
    table: Table, columns: Sequence[Column], unit: str | None
) -> tuple[Quantity, list[float]]:
    """The quantity that the columns share, and the factor of each to MPa or N."""
    given = load_unit(unit) if unit is not None else None
    units = [_column_unit(table, column, given, unit) for column in columns]
    if len({quantity for quantity, _ in units}) > 1:
        raise InputError(f"{table.path}: {' and '.join(map(str, columns))} mix stress and force")
    return units[0][0], [factor for _, factor in units]


def _column_unit(
    table: Table, column: Column, given: tuple[Quantity, float] | None, spelling: str | None
) -> tuple[Quantity, float]:
    place = f"{table.path}: {column}"
    if column.unit is None:
        if given is None:
            raise InputError(
                f"{place} has no unit; give it in the header, as in 'load [MPa]', "
                "or with --unit (in a test file, unit)"
            )
        return given
    try:
        stated = load_unit(column.unit)
    except InputError as error:
        # Volts or a strain become a load through a unit and a scale that the user states.
        if given is None:
            advice = "to make a load of it, give the unit and scale options"
            raise InputError(f"{place}: {error}; {advice}") from None
        return given
    if given and (given[0] != stated[0] or abs(given[1] / stated[1] - 1) > 1e-9):
        raise InputError(f"{place} is in {column.unit}, but the unit given is {spelling}")
    return stated
