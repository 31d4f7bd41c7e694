"""log N = a − b·log(load), with its bounds. Every model is made of such lines."""

import math

import numpy as np

from acquisition.arrays import Floats, Mask
from acquisition.errors import InputError
from planner.fitting.bounds import Bounds, Interval, margin
from planner.fitting.likelihood import Line, fit_line
from planner.fitting.result import Odds

_ONE_LEVEL = math.log10(1.02)


def count_levels(load: Floats) -> int:
    """Loads within 2 % are one level: measured ones are never quite equal."""
    count, last = 0, -math.inf
    for level in np.sort(np.log10(load)):
        if level - last > _ONE_LEVEL:
            count, last = count + 1, level
    return count


def check_slope(load: Floats, runout: Mask, subject: str) -> None:
    failures = int((~runout).sum())
    if len(load) and not failures:
        raise InputError(f"{subject}: every test is a run-out, which cannot fix a curve")
    if failures < 3:
        raise InputError(f"{subject}: a curve and its scatter need 3 failures, not {failures}")
    if count_levels(load[~runout]) < 2:
        raise InputError(f"{subject}: the failures are at one level, which cannot fix a slope")


def check_falling(b: float, subject: str) -> None:
    if b <= 1e-6:
        raise InputError(f"{subject}: life does not fall as the load rises, so no curve fits")


def line_terms(load: Floats) -> Floats:
    return np.column_stack((np.ones_like(load), -np.log10(load)))


def held_line(terms: Floats, log_life: Floats, runout: Mask, held: dict[str, float]) -> Line:
    """The best line with some of a, b and sigma held."""
    free = [name not in held for name in "ab"]
    known = terms @ [held.get(name, 0.0) for name in "ab"]
    return fit_line(terms[:, free], log_life - known, runout, held.get("sigma"))


class PowerLaw:
    def __init__(self, load: Floats, life: Floats, runout: Mask, odds: Odds, subject: str) -> None:
        check_slope(load, runout, subject)
        self._data, self._odds = (line_terms(load), np.log10(life), runout), odds
        self._line = fit_line(*self._data)
        self.a, self.b = map(float, self._line.coefficients)
        self.sigma = self._line.sigma
        check_falling(self.b, subject)
        self._bounds = Bounds(self._line.log_likelihood, int((~runout).sum()), 2, odds.confidence)

    def bounds(self, name: str) -> Interval:
        """Of a, b or sigma."""

        def profile(value: float) -> float:
            return held_line(*self._data, {name: value}).log_likelihood

        if name == "sigma":
            return self._bounds.of_sigma(profile, self.sigma)
        error = math.sqrt(np.diag(self._line.covariance)["ab".index(name)])
        return self._bounds.of(profile, getattr(self, name), 2 * error)

    def intercept_bounds(self) -> Interval:
        """Of the load at a life of 1."""
        terms, log_life, runout = self._data

        def profile(log_load: float) -> float:
            return fit_line(terms[:, 1:] + log_load, log_life, runout).log_likelihood

        low, high = self._bounds.of(profile, self.a / self.b, 0.02)
        return 10**low, 10**high if high < 300 else math.inf

    def lives(self, load: Floats) -> tuple[Floats, Floats]:
        terms, odds = line_terms(load), self._odds
        median = terms @ self._line.coefficients
        below = margin(self._line, terms, self._bounds.failures, odds.survival, odds.confidence)
        return 10**median, 10 ** (median - below)
