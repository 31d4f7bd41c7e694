"""Basquin's line through a table of lives, in the table's own load and unit."""

import math
from typing import Any

import numpy as np

from acquisition.errors import InputError
from acquisition.units import kind_of
from planner.fitting.lives import Lives
from planner.fitting.pooling import main_load
from planner.fitting.power_law import PowerLaw
from planner.fitting.result import Fit, Odds, Series
from planner.life.basquin import at_ratio

_MIXED = "the tests are at several stress ratios, which one Basquin line ignores"


def fit_basquin(lives: Lives, odds: Odds, ratio: float | None, area: float | None) -> Fit:
    role = main_load(lives)
    load = lives.given[role]
    if (load <= 0).any():
        name = lives.names[int((load <= 0).argmax())]
        raise InputError(f"{lives.source}: {name}: the {role} must be above zero")
    line = PowerLaw(load, lives.cycles, lives.runout, odds, lives.source)
    bounds = {name: line.bounds(name) for name in ("a", "b", "sigma")}
    warnings = list(lives.notes)
    if bounds["b"][0] <= 0:
        warnings.append("the data cannot fix b: its bounds include zero")
    mixed = lives.fixes_cycles and not at_ratio(*lives.extremes(), _usual_ratio(lives, None)).all()
    if mixed:
        warnings.append(f"{_MIXED}; --model equivalent-stress allows for them")

    def tables() -> dict[str, Any]:
        stress, scale = "maximum" if role == "load" else role, lives.megapascals(area)
        if mixed and stress == "maximum":
            raise InputError(f"{lives.source}: {_MIXED}; use --model equivalent-stress")
        force = kind_of(lives.unit or "") == "force"
        curve = {
            "unit": "MPa" if force else lives.unit,
            "stress": stress,
            "ratio": round(_usual_ratio(lives, ratio), 3),
            "a": line.a + force * line.b * math.log10(scale),
            "b": line.b,
            "scatter": line.sigma,
        }
        return {"basquin": curve}

    label = f"{role.capitalize()} S" + (f" [{lives.unit}]" if lives.unit else "")
    series = Series(label, load, lives.cycles, lives.runout, line.lives)
    constants = {"a": line.a, "b": line.b, "sigma": line.sigma}
    equation = "log N = a - b log S"
    return Fit("basquin", equation, lives.unit, constants, bounds, odds, [series], warnings, tables)


def _usual_ratio(lives: Lives, ratio: float | None) -> float:
    maximum, minimum = lives.extremes(ratio)
    return float(np.tan(np.median(np.arctan2(minimum, maximum))))
