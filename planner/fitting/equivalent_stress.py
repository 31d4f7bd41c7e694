"""log N = a − b·log(Smax·(1 − R)^c − d), fitted over several stress ratios."""

import math
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import minimize

from acquisition.arrays import Floats
from acquisition.units import kind_of
from planner.fitting.bounds import Bounds, Interval, margin
from planner.fitting.likelihood import Line, fit_line
from planner.fitting.lives import Lives
from planner.fitting.power_law import (
    check_falling,
    check_slope,
    count_levels,
    held_line,
    line_terms,
)
from planner.fitting.result import Fit, Odds, Series

Constants = dict[str, float]

_USUAL_C = 0.5  # Smith, Watson and Topper's
_ONE_RATIO = 1.1  # the greatest factor between values of 1 − R that count as the same


class _Tests:
    """Given c and d the curve is a line, so only those two are searched for."""

    def __init__(self, peak: Floats, ratio: Floats, lives: Lives) -> None:
        self.peak, self.ratio, self.runout = peak, ratio, lives.runout
        self.log_life = np.log10(lives.cycles)
        least = max(self.stress(c)[~self.runout].min() for c in np.linspace(0, 1, 21))
        self.largest = {"c": 1.0, "d": float(least)}

    def stress(self, c: float) -> Floats:
        return self.peak * (1 - self.ratio) ** c

    def bracket(self, stress: Floats, d: float) -> Floats:
        """Below the limit d, a life so long that a run-out there says nothing."""
        return np.maximum(stress - d, 1e-30 * self.largest["d"])

    def line(self, held: Constants) -> Line:
        terms = line_terms(self.bracket(self.stress(held["c"]), held["d"]))
        return held_line(terms, self.log_life, self.runout, held)

    def best(self, held: Constants) -> Constants:
        """`held`, with the likeliest values of whichever of c and d it lacks."""
        free = [name for name in "cd" if name not in held]

        def filled(shares: Any) -> Constants:
            return held | {n: float(x) * self.largest[n] for n, x in zip(free, shares, strict=True)}

        def cost(shares: Any) -> float:
            return -self.line(filled(shares)).log_likelihood

        if not free:
            return held
        start = min(product((0.1, 0.5, 0.9), repeat=len(free)), key=cost)
        limits, options = [(0, 1)] * len(free), {"ftol": 1e-7}
        return filled(minimize(cost, start, method="SLSQP", bounds=limits, options=options).x)

    def slopes(self, stress: Floats, log_ratio: Floats, fit: Constants, free: str) -> Floats:
        """The change of log life with a, b and the `free` ones of c and d."""
        bracket = self.bracket(stress, fit["d"])
        by_d = np.where(stress > fit["d"], fit["b"] / math.log(10) / bracket, 0)
        by = {"c": -by_d * stress * log_ratio, "d": by_d}
        return np.column_stack((line_terms(bracket), *(by[name] for name in free)))


def fit_equivalent_stress(lives: Lives, odds: Odds, ratio: float | None, area: float | None) -> Fit:
    peak, valley = lives.stresses(ratio, area)
    unit = lives.unit if kind_of(lives.unit or "") == "stress" else "MPa"
    scale = lives.megapascals(area) if unit == lives.unit else 1.0
    kept, warnings = (peak > 0) & (peak > valley), list(lives.notes)
    if not kept.all():
        warnings.append(
            f"left out, for having no tension or no range: {(~kept).sum()} of the tests"
        )
    lives, ratios, peak = lives.only(kept), valley[kept] / peak[kept], peak[kept] / scale
    check_slope(peak * (1 - ratios) ** _USUAL_C, lives.runout, lives.source)
    tests, broke = _Tests(peak, ratios, lives), ~lives.runout
    held = _unfixable(tests, warnings)
    fit, bounds = _estimate(tests, held, odds, warnings)
    check_falling(fit["b"], lives.source)

    # The life at the odds allows for the doubt in c and d through their first-order effect.
    free = "".join(name for name in "cd" if name not in held and fit[name] > 0)
    stress, log_ratio = tests.stress(fit["c"]), np.log(1 - ratios)
    terms = tests.slopes(stress, log_ratio, fit, free)
    local = fit_line(terms, tests.log_life, lives.runout)

    def lives_at(load: Floats) -> tuple[Floats, Floats]:
        rows = tests.slopes(load, np.full_like(load, np.median(log_ratio)), fit, free)
        median = rows[:, :2] @ [fit["a"], fit["b"]]
        below = margin(local, rows, int(broke.sum()), odds.survival, odds.confidence)
        return 10**median, 10 ** (np.minimum(median, rows @ local.coefficients) - below)

    # Rounded outwards, so that a test's nominal ratio lies within the range of its measured one.
    low, high = np.round(100 * np.array([ratios[broke].min(), ratios[broke].max()]), 6)
    span = [math.floor(low) / 100, min(math.ceil(high) / 100, 0.9999)]
    curve = {"ratios": span, **{name: fit[name] for name in "abcd"}, "scatter": fit["sigma"]}
    table = {"equivalent_stress": {"unit": unit, "curves": [curve]}}
    label = f"Smax (1 - R)^c [{unit}]"
    series = [Series(label, stress, lives.cycles, lives.runout, lives_at, ratios)]
    equation = "log N = a - b log(Smax (1 - R)^c - d)"
    return Fit("equivalent-stress", equation, unit, fit, bounds, odds, series, warnings, table.copy)


def _unfixable(tests: _Tests, warnings: list[str]) -> Constants:
    """Values for the constants that the plan of the tests cannot fix, whatever their lives."""
    broke, held = ~tests.runout, {}
    spans = 1 - tests.ratio[broke]
    points = len(np.unique(np.round(np.log([tests.peak[broke], spans]) / 0.02), axis=1).T)
    one_ratio = spans.max() < _ONE_RATIO * spans.min()
    if one_ratio or points < 3 or len(spans) < 4:
        held["c"] = _USUAL_C
        cause = "at one stress ratio" if one_ratio else "too few, or at too few loads"
        warnings.append(f"the data cannot fix c: the failures are {cause}; {_USUAL_C} is assumed")
    needed = 4 - len(held)
    if count_levels(tests.stress(_USUAL_C)[broke]) < 3 or points < needed or len(spans) <= needed:
        held["d"] = 0.0
        warnings.append("the data cannot fix d: too few failures or levels; 0 is assumed")
    return held


def _estimate(
    tests: _Tests, held: Constants, odds: Odds, warnings: list[str]
) -> tuple[Constants, dict[str, Interval]]:
    shape = tests.best(held)
    line, fit = tests.line(shape), _constants(tests, shape)
    cut = Bounds(line.log_likelihood, int((~tests.runout).sum()), 4 - len(held), odds.confidence)

    def interval(name: str) -> Interval:
        def profile(value: float) -> float:
            return tests.line(tests.best(held | {name: value})).log_likelihood

        if name == "sigma":
            return cut.of_sigma(profile, line.sigma)
        if name in tests.largest:
            return cut.of(profile, fit[name], tests.largest[name] / 8, (0, tests.largest[name]))
        return cut.of(profile, fit[name], 4 * math.sqrt(np.diag(line.covariance)["ab".index(name)]))

    bounds = {name: interval(name) for name in fit if name not in held}
    if "d" in bounds and bounds["d"][0] == 0:
        warnings.append("the data cannot fix d: they show no knee, so 0 is used")
        fit = _constants(tests, tests.best(held | {"d": 0.0}))
    if "c" in bounds and (bounds["c"][0] == 0 or bounds["c"][1] == 1):
        warnings.append("the data cannot fix c: its bounds reach the end of its range, 0 to 1")
    if bounds["b"][0] <= 0:
        warnings.append("the data cannot fix b: its bounds include zero")
    return fit, bounds


def _constants(tests: _Tests, shape: Constants) -> Constants:
    line = tests.line(shape)
    a, b = map(float, line.coefficients)
    return {"a": a, "b": b, "c": shape["c"], "d": shape["d"], "sigma": line.sigma}
