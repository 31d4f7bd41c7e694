"""Which columns of an export are read, and in which units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.imports.headings import KINDS, candidates
from acquisition.tables import Column, Rows, Table
from acquisition.units import unit_factor

Readings = dict[str, Floats]
"""Some rows of an export by role, in N, mm and s, with their place in the file under "line"."""

SAMPLED = ("force", "position", "strain")
EXTREMES = tuple(f"{quantity}_{end}" for quantity in SAMPLED for end in ("max", "min"))

_UNIT_OPTIONS = {
    "force": "--unit kN",
    "position": "--position-unit mm",
    "strain": "--strain-unit %",
    "time": "--time-unit s",
}
_STRAINS = {"µε": 1e-6, "με": 1e-6, "ue": 1e-6, "microstrain": 1e-6, "1": 1.0, "strain": 1.0}
# The test data convention of EPFL's CCFatigue platform fixes both the names and their units.
_CONVENTION = {"machineload": "kN", "machinedisplacement": "mm"}


class NoForce(InputError):
    """A table holds no load."""


@dataclass(frozen=True)
class Choices:
    """What the user said: columns by role, and units by quantity."""

    columns: Mapping[str, str | int]
    units: Mapping[str, str]
    decimal: str | None
    sheet: str | None
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)


@dataclass(frozen=True)
class Channel:
    column: Column
    unit: str | None
    factor: float


def choose_channels(table: Table, choices: Choices) -> dict[str, Channel]:
    named = {role: table.column(choice) for role, choice in choices.columns.items()}
    free = [column for column in table.columns if column not in named.values()]

    def found(role: str) -> list[Column]:
        return [named[role]] if role in named else candidates(free, role)

    if named.keys() & SAMPLED and named.keys() & EXTREMES:
        raise InputError("name columns of samples, or of maxima and minima, but not both")
    by_cycle = not named.keys() & SAMPLED and bool(
        named.keys() & EXTREMES
        or (found("force_max") and (found("force_min") or not found("force")))
    )
    roles = EXTREMES if by_cycle else SAMPLED
    forces = found(roles[0])
    if not forces:
        raise NoForce(
            f"{table.path}: no column is clearly a force; name it with --force, or with "
            f"--force-max and --force-min; the columns are {table.listing}"
        )
    if len(forces) > 1:
        option = "--force-max and --force-min choose" if by_cycle else "--force chooses"
        choices.warn(f"the load is read from {forces[0]}, not {forces[1]}; {option} another")
    channels = {}
    worded = [replace(column, numeric=True) for column in free if not column.numeric]
    for role in (*roles, "time", "cycle", "step"):
        if not found(role) and (unread := candidates(worded, role)):
            choices.warn(f"{unread[0]} is left out: its first rows hold no numbers")
        for column in found(role)[:1]:
            needed = role in named or role.startswith("force")
            if channel := _channel(table.path, column, role.partition("_")[0], choices, needed):
                channels[role] = channel
    return channels


def _channel(
    path: Path, column: Column, quantity: str, choices: Choices, needed: bool
) -> Channel | None:
    given = choices.units.get(quantity)
    unit = column.unit or given
    if quantity not in KINDS:
        segments = "segment" in (given or f"{column.name} {unit}").lower()
        return Channel(column, "segments" if segments else None, 0.5 if segments else 1.0)
    if not unit and column.key in _CONVENTION:
        unit = _CONVENTION[column.key]
        choices.warn(f"{column} states no unit; it is read in {unit}, as CCFatigue's files are")
    elif not unit and quantity == "time":
        unit = "s"
        choices.warn(f"{column} states no unit; it is read in s, unless --time-unit says otherwise")
    elif not unit and quantity == "strain" and column.heading.endswith(("[-]", "(-)")):
        unit = "1"
    try:
        if not unit:
            raise InputError(f"no unit is stated; give one, such as {_UNIT_OPTIONS[quantity]}")
        factor = _factor(unit, quantity)
    except InputError as error:
        if needed or given:
            raise InputError(f"{path}: {column}: {error}") from None
        choices.warn(f"{column} is left out: {error}")
        return None
    if given and _factor(given, quantity) != factor:
        raise InputError(f"{path}: {column} is in {unit}, not in {given}")
    return Channel(column, unit, factor)


def _factor(unit: str, quantity: str) -> float:
    if quantity == "strain" and unit.lower() in _STRAINS:
        return _STRAINS[unit.lower()]
    # Machines capitalise units ("Sec", "Min"), which Pint does not know; "MN" has to stay.
    return unit_factor(unit.lower() if quantity == "time" else unit, KINDS[quantity])


def columns_of(channels: Mapping[str, Channel]) -> Sequence[Column]:
    return [channel.column for channel in channels.values()]


def readings_of(rows: Rows, channels: Mapping[str, Channel]) -> Readings:
    pairs = zip(channels.items(), rows.values.T, strict=True)
    readings = {role: values * channel.factor for (role, channel), values in pairs}
    return readings | {"line": rows.lines.astype(float)}
