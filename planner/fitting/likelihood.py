"""Linear regression of log life by maximum likelihood, with run-outs as lower bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from acquisition.arrays import Floats, Mask

_LEAST_SIGMA = 1e-6  # lives that lie exactly on a curve would otherwise have no best fit
_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Line:
    coefficients: Floats
    sigma: float
    log_likelihood: float
    covariance: Floats
    """Of the coefficients and then sigma, from the observed information."""


def fit_line(terms: Floats, log_life: Floats, runout: Mask, sigma: float | None = None) -> Line:
    """log_life = terms @ coefficients + normal scatter, whose `sigma` may be held fixed.

    In coefficients/σ and 1/σ the likelihood is concave (Olsen, Econometrica 46, 1978), so
    Newton's method finds its one maximum.
    """
    broke = ~runout
    failures = int(broke.sum())
    start = np.linalg.lstsq(terms[broke], log_life[broke])[0]
    columns = np.column_stack((-terms, log_life - terms @ start))
    spread = np.hypot(np.sqrt(np.mean(columns[broke, -1] ** 2)), _LEAST_SIGMA)
    spread = max(spread, columns[runout, -1].max(initial=0) / 3)
    x = np.append(np.zeros(len(start)), 1 / (sigma or spread))
    free = slice(None, -1 if sigma else None)
    floor = failures * _LEAST_SIGMA**2
    failed, survived = columns[broke], columns[runout]

    def likelihood(x: Floats) -> float:
        if x[-1] <= 0:
            return -np.inf
        squares = np.sum((failed @ x) ** 2) + floor * x[-1] ** 2
        return float(failures * np.log(x[-1]) - squares / 2 + log_ndtr(-survived @ x).sum())

    best = likelihood(x)
    for _ in range(_MOST_STEPS):
        z = survived @ x
        hazard = np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)
        slope = -failed.T @ (failed @ x) - survived.T @ hazard
        slope[-1] += failures / x[-1] - floor * x[-1]
        weights = np.clip(hazard * (hazard - z), 0, 1)
        information = failed.T @ failed + (survived.T * weights) @ survived
        information[-1, -1] += failures / x[-1] ** 2 + floor
        step = np.zeros_like(x)
        step[free] = _inverse(information[free, free]) @ slope[free]
        if step @ slope < 1e-11:
            break
        while (reached := likelihood(x + step)) < best and step @ slope > 1e-12:
            step /= 2
        x, best = x + step, reached
    back = np.eye(len(x)) / x[-1]
    back[:, -1] = -np.append(x[:-1], 1) / x[-1] ** 2
    return Line(
        start + x[:-1] / x[-1], float(1 / x[-1]), best, back @ _inverse(information) @ back.T
    )


def _inverse(matrix: Floats) -> Floats:
    """Scaled to a unit diagonal first, since the terms differ by many orders of magnitude."""
    size = np.sqrt(np.diag(matrix)) + 1e-100
    scale = np.outer(size, size)
    return np.asarray(np.linalg.inv(matrix / scale + 1e-14 * np.eye(len(size))) / scale)
