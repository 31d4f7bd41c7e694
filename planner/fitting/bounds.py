"""Confidence bounds for small samples.

The usual chi-squared cut of a profile likelihood is too narrow for a dozen tests. Each cut here is
the one that gives the exact t, chi-squared or noncentral t bound for a line without run-outs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri, nctdtrit, ndtri, stdtrit

from acquisition.arrays import Floats
from planner.fitting.likelihood import Line

Profile = Callable[[float], float]
"""The greatest log likelihood with one constant held at a value."""
Interval = tuple[float, float]

_DOUBLINGS = 16


@dataclass(frozen=True)
class Bounds:
    best: float
    """The greatest log likelihood."""
    failures: int
    constants: int
    confidence: float

    @property
    def drop(self) -> float:
        """How far the log likelihood falls at the bounds of a constant."""
        freedom = self.failures - self.constants
        t = stdtrit(freedom, (1 + self.confidence) / 2)
        return self.failures / 2 * math.log1p(t**2 / freedom)

    def of(
        self, profile: Profile, value: float, step: float, limits: Interval = (-math.inf, math.inf)
    ) -> Interval:
        """Of a constant. Where the data set no bound, it is the limit."""
        floor = self.best - self.drop
        low, high = limits
        return _reach(profile, floor, value, -step, low), _reach(profile, floor, value, step, high)

    def of_sigma(self, profile: Profile, sigma: float) -> Interval:
        ends = []
        for tail in ((1 - self.confidence) / 2, (1 + self.confidence) / 2):
            shift = math.log(self.failures / chdtri(self.failures - self.constants, tail)) / 2
            floor = self.best - self.failures * (shift + math.expm1(-2 * shift) / 2)
            limit = math.copysign(30, shift)
            ends.append(_reach(lambda x: profile(sigma * math.exp(x)), floor, 0, shift, limit))
        return sigma * math.exp(ends[0]), sigma * math.exp(ends[1])


def _reach(profile: Profile, floor: float, inside: float, step: float, limit: float) -> float:
    for _ in range(_DOUBLINGS):
        outside = min(inside + step, limit) if step > 0 else max(inside + step, limit)
        if profile(outside) < floor:
            if profile(inside) <= floor:
                return inside
            return float(
                brentq(lambda x: profile(x) - floor, inside, outside, xtol=abs(step) / 1e4)
            )
        if outside == limit:
            break
        inside, step = outside, 2 * step
    return limit


def margin(line: Line, terms: Floats, failures: int, survival: float, confidence: float) -> Floats:
    """How far below the median log life the one-sided tolerance bound lies, at each row of terms.

    Run-outs tie the errors of the median and of sigma together, so that part is taken out first.
    """
    covariance, sigma = line.covariance, line.sigma
    tie = terms @ covariance[:-1, -1] / covariance[-1, -1]
    variance = np.sum(terms @ covariance[:-1, :-1] * terms, axis=1) - tie**2 * covariance[-1, -1]
    error = np.sqrt(np.maximum(variance, 1e-4 * sigma**2 / failures)) / sigma
    freedom = failures - terms.shape[1]
    k = error * nctdtrit(freedom, (ndtri(survival) - tie) / error, confidence)
    return np.asarray(sigma * (tie + k * math.sqrt(failures / freedom)))
