"""Strain-life constants from fully reversed tests: a line each for stress and plastic strain."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.fitting.bounds import Interval
from planner.fitting.likelihood import fit_line
from planner.fitting.lives import Lives
from planner.fitting.power_law import PowerLaw
from planner.fitting.result import Fit, Odds, Series
from planner.life.strain_life import life_at_strain
from planner.materials.curves import StrainCurve
from planner.materials.material import Material

_LARGEST_MEAN = 0.1  # of the stress amplitude
_LEAST_PLASTIC = 5e-4  # a smaller plastic strain is mostly the error of the modulus
_VAGUE = 100
_EQUATION = "strain = strength/modulus (2N)^strength_exponent + ductility (2N)^ductility_exponent"


def fit_strain_life(
    tables: Sequence[Lives], odds: Odds, material: Material, area: float | None
) -> Fit:
    """`material` gives the moduli."""
    warnings = [note for lives in tables for note in lives.notes]
    split = [_pure_tests(lives, area, warnings) for lives in tables]
    axial, shear = (np.concatenate(part, axis=1) for part in zip(*split, strict=True))
    if not axial.size:
        raise InputError(
            f"{tables[0].source}: strain-life needs fully reversed axial tests, "
            "each with its strain amplitude and its stress amplitude"
        )
    if material.modulus is None:
        raise InputError("strain-life needs the modulus; give --modulus or --base")
    parts = {"axial": _Curve("axial", axial, material.modulus, odds, warnings)}
    if shear.size and material.shear_modulus is None and material.poisson is None:
        raise InputError("torsion tests need --shear-modulus or --poisson")
    try:
        if shear.size:
            parts["shear"] = _Curve(
                "shear", shear, material.require("shear_modulus"), odds, warnings
            )
        else:
            warnings.append("the data cannot fix the shear constants: no test is in pure torsion")
    except InputError as error:
        warnings.append(f"the data cannot fix the shear constants; {error}")
    constants: dict[str, float] = {}
    bounds: dict[str, Interval] = {}
    for kind, part in parts.items():
        prefix = "shear_" * (kind == "shear")
        constants |= {prefix + name: value for name, value in part.constants.items()}
        bounds |= {prefix + name: ends for name, ends in part.bounds.items()}
    table = {"strain_life": {kind: part.table for kind, part in parts.items()}}
    series = [part.series for part in parts.values()]
    return Fit(
        "strain-life", _EQUATION, "MPa", constants, bounds, odds, series, warnings, table.copy
    )


def _pure_tests(lives: Lives, area: float | None, warnings: list[str]) -> tuple[Floats, Floats]:
    """For the axial and the torsion tests: rows of strain, stress in MPa, cycles and run-out."""
    none, scale = np.zeros_like(lives.cycles), lives.megapascals(area)
    amplitude, mean = lives.given.get("amplitude", none), lives.given.get("mean", none)
    if lives.given.keys() & {"range", "maximum", "load", "minimum", "ratio"}:
        maximum, minimum = lives.extremes(-1)
        amplitude, mean = (maximum - minimum) / 2, (maximum + minimum) / 2
    strain = np.where(
        lives.twisted, *(lives.given.get(r, none) for r in ("shear strain", "strain"))
    )
    stress = np.where(lives.twisted, lives.given.get("shear stress", none), amplitude)
    kept = np.ones(len(none), bool)
    for cause, wrong in {
        "combined axial load and torsion": lives.twisted
        & (lives.loaded("strain") | (amplitude > 0)),
        "no strain or no stress amplitude": strain * stress == 0,
        f"a mean stress over {100 * _LARGEST_MEAN:g} % of the amplitude": (
            np.abs(mean) > _LARGEST_MEAN * stress
        ),
    }.items():
        if count := (wrong & kept).sum():
            warnings.append(f"{lives.source}: {count} tests with {cause} are left out")
        kept &= ~wrong
    if not lives.fixes_cycles:
        warnings.append(f"{lives.source}: gives no mean, so its tests are taken as fully reversed")
    rows = np.array([strain, stress * scale, lives.cycles, lives.runout])
    return rows[:, kept & ~lives.twisted], rows[:, kept & lives.twisted]


class _Curve:
    def __init__(
        self, kind: str, tests: Floats, modulus: float, odds: Odds, warnings: list[str]
    ) -> None:
        strain, stress, cycles, runout = tests[0], tests[1], tests[2], tests[3] > 0
        plastic = strain - stress / modulus
        yielded = plastic > _LEAST_PLASTIC
        subject = f"the {kind} tests with plastic strain over {100 * _LEAST_PLASTIC:g} %"
        lines = {
            "strength": PowerLaw(stress, 2 * cycles, runout, odds, f"the {kind} tests"),
            "ductility": PowerLaw(
                plastic[yielded], 2 * cycles[yielded], runout[yielded], odds, subject
            ),
        }
        self.constants: dict[str, float] = {}
        self.bounds: dict[str, Interval] = {}
        for name, line in lines.items():
            if line.a / line.b > 100:
                raise InputError(f"the {kind} tests cannot fix the {name}: life hardly changes")
            low, high = line.bounds("b")
            self.constants |= {name: 10 ** (line.a / line.b), f"{name}_exponent": -1 / line.b}
            self.bounds[name] = line.intercept_bounds()
            self.bounds[f"{name}_exponent"] = (-1 / low if low > 0 else -math.inf, -1 / high)
            if low <= 0 or self.bounds[name][1] > _VAGUE * self.bounds[name][0]:
                warnings.append(
                    f"the data cannot fix the {kind} {name} to a factor of {_VAGUE}; "
                    "use the curve only between the tested strains"
                )
        self.table: dict[str, Any] = {**self.constants}
        self.table["strength"] = f"{self.constants['strength']:.8g} MPa"
        curve = StrainCurve.from_table(self.table, f"the {kind} tests")
        fitted = life_at_strain(strain, curve, modulus)
        scatter = fit_line(np.empty((len(fitted), 0)), np.log10(cycles / fitted), runout).sigma
        self.constants["sigma"] = self.table["scatter"] = scatter
        # Measured against fitted life is a line, whose tolerance bound serves for the curve.
        agreement = PowerLaw(1 / fitted, cycles, runout, odds, f"the {kind} tests")

        def lives(load: Floats) -> tuple[Floats, Floats]:
            median = life_at_strain(load, curve, modulus)
            return median, np.minimum(median, agreement.lives(1 / median)[1])

        self.series = Series(f"{kind.capitalize()} strain amplitude", strain, cycles, runout, lives)
