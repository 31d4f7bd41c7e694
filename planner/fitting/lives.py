"""A table of constant-amplitude tests: the loads of each, its life, and whether it broke."""

from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Self

import numpy as np

from acquisition.arrays import Floats, Mask
from acquisition.errors import InputError
from acquisition.tables import Column, Table, open_table
from acquisition.tables.columns import fold
from acquisition.tables.mixed import MixedTable
from planner.fitting.headings import columns_by_role
from planner.fitting.outcomes import read_outcomes
from planner.spectra.load_units import load_factors, load_unit

MOST_TESTS = 20_000
AXIAL_LOADS = ("amplitude", "range", "maximum", "load")
"""The loads that an S-N curve may be drawn against; of several, the first is."""

_LOADS = (*AXIAL_LOADS, "minimum", "mean", "shear stress")
_STRAINS = ("strain", "shear strain")
_STRAIN_UNITS = {"": 1.0, "mmmm": 1.0, "mm": 1.0, "inin": 1.0, "rad": 1.0, "microstrain": 1e-6}


@dataclass(frozen=True, eq=False)
class Lives:
    source: str
    names: list[str]
    cycles: Floats
    runout: Mask
    """Where it is set, the specimen did not break, and `cycles` is a lower bound on its life."""
    unit: str | None
    """Of the loads; None if nobody stated it."""
    given: dict[str, Floats]
    """Loads, the ratio and plain strain amplitudes, by their roles."""
    notes: list[str] = field(default_factory=list)

    def only(self, kept: Mask) -> Self:
        return replace(
            self,
            names=list(compress(self.names, kept)),
            cycles=self.cycles[kept],
            runout=self.runout[kept],
            given={role: values[kept] for role, values in self.given.items()},
        )

    def loaded(self, *roles: str) -> Mask:
        """The tests in which any of these is not zero."""
        none = np.zeros_like(self.cycles)
        return np.asarray(np.any([self.given.get(role, none) for role in roles], axis=0))

    @property
    def twisted(self) -> Mask:
        return self.loaded("shear stress", "shear strain")

    @property
    def fixes_cycles(self) -> bool:
        """Whether the table itself gives both ends of each cycle."""
        given = self.given.keys()
        return bool(given & {"minimum", "mean", "ratio"}) or (
            "maximum" in given and bool(given & {"amplitude", "range"})
        )

    def megapascals(self, area: float | None = None) -> float:
        """The stress that one of the loads' units makes."""
        if self.unit is None:
            raise InputError(f"{self.source}: the loads have no unit; give it with --unit")
        quantity, factor = load_unit(self.unit)
        if quantity == "stress":
            return factor
        if area is None or not area > 0:
            raise InputError(f"{self.source}: the loads are forces; give the section with --area")
        return factor / area

    def stresses(
        self, ratio: float | None = None, area: float | None = None
    ) -> tuple[Floats, Floats]:
        """The maximum and minimum in MPa. `ratio` serves a table that gives only one load."""
        if self.twisted.any():
            name = self.names[int(self.twisted.argmax())]
            raise InputError(f"{self.source}: {name} has torsion, so it is no uniaxial test")
        maximum, minimum = self.extremes(ratio)
        return maximum * self.megapascals(area), minimum * self.megapascals(area)

    def extremes(self, ratio: float | None = None) -> tuple[Floats, Floats]:
        """The same in the table's unit. A load that is not named is taken as the maximum."""
        given = self.given
        if not given.keys() & set(AXIAL_LOADS):
            raise InputError(f"{self.source}: has no column of axial stress or force")
        if not self.fixes_cycles:
            if ratio is None:
                raise InputError(
                    f"{self.source}: gives only one load for each test; "
                    "give the stress ratio with --ratio"
                )
            given = given | {"ratio": np.full_like(self.cycles, ratio)}
        with np.errstate(all="ignore"):
            maximum, span = _peak_and_range(given)
        wrong = ~(np.isfinite(maximum + span) & (span >= 0))
        if wrong.any():
            name = self.names[int(wrong.argmax())]
            raise InputError(f"{self.source}: {name}: the loads and the ratio make no cycle")
        return maximum, maximum - span


def _peak_and_range(given: dict[str, Floats]) -> tuple[Floats, Floats]:
    peak = given.get("maximum")
    span = 2 * given["amplitude"] if "amplitude" in given else given.get("range")
    if span is None:
        peak = given["load"] if peak is None else peak
        if "minimum" in given:
            return peak, peak - given["minimum"]
        return peak, 2 * (peak - given["mean"]) if "mean" in given else peak * (1 - given["ratio"])
    if peak is not None:
        return peak, span
    if "mean" in given:
        return given["mean"] + span / 2, span
    return given["minimum"] + span if "minimum" in given else span / (1 - given["ratio"]), span


def read_lives(
    path: str | Path,
    *,
    unit: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Lives:
    """Read a table with a row for each test. `unit` is that of loads whose heading has none."""
    table = open_table(path, decimal=decimal, sheet=sheet)
    found = columns_by_role(table)
    if "life" not in found or not found.keys() & {*AXIAL_LOADS, *_STRAINS}:
        raise InputError(
            f"{table.path}: a table of lives needs a stress, such as 'amplitude [MPa]', and "
            f"'cycles'; the columns are {table.listing}"
        )
    if found.keys() & {"amplitude", "range", "maximum"}:
        found.pop("load", None)
    elif "load" in found and "mean" in found:
        raise InputError(f"{table.path}: head {found['load']} 'amplitude' or 'maximum'")
    rows = MixedTable(table, MOST_TESTS)
    cycles, runout = read_outcomes(table, rows, found)
    unit, factors = _common_unit(table, {r: found[r] for r in _LOADS if r in found}, unit)
    factors |= {role: strain_factor(table, found[role]) for role in _STRAINS if role in found}
    factors |= {"ratio": 1.0} if "ratio" in found else {}
    # Among axial and torsion tests, the channel that a test did not use is often left empty.
    biaxial = bool(found.keys() & {"shear stress", "shear strain"})
    given = {}
    for role, factor in factors.items():
        blank = 0.0 if role in _STRAINS or (biaxial and role != "ratio") else None
        given[role] = rows.numbers(found[role], blank) * factor
        if role in ("amplitude", "range", "shear stress", *_STRAINS):
            rows.refuse(given[role] < 0, found[role], "this cannot be negative")
        if role in _STRAINS:
            cause = "this is too large for a strain; if it is in percent, head the column [%]"
            rows.refuse(given[role] > 0.25, found[role], cause)
    names = rows.texts(found["name"]) if "name" in found else [""] * len(cycles)
    names = [name or f"line {line}" for name, line in zip(names, rows.lines, strict=True)]
    return Lives(str(table.path), names, cycles, runout, unit, given)


def _common_unit(
    table: Table, loads: dict[str, Column], unit: str | None
) -> tuple[str | None, dict[str, float]]:
    """The unit of the first load, and the factor that takes each to it."""
    if not loads or (unit is None and not any(column.unit for column in loads.values())):
        return None, dict.fromkeys(loads, 1.0)
    factors = load_factors(table, list(loads.values()), unit)[1]
    unit = unit or next(iter(loads.values())).unit
    unit = "MPa" if fold(unit or "") == "mpa" else unit
    return unit, {role: factor / factors[0] for role, factor in zip(loads, factors, strict=True)}


def strain_factor(table: Table, column: Column) -> float:
    unit = fold(column.unit or "")
    if "%" in column.heading + (column.unit or "") or (column.key + unit).endswith(("pct", "cent")):
        return 0.01
    if unit not in _STRAIN_UNITS:
        raise InputError(f"{table.path}: {column} must be a plain strain, or in %")
    return _STRAIN_UNITS[unit]
