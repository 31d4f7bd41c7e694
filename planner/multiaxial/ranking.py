"""How well predicted lives agree with measured ones."""

from typing import NamedTuple

import numpy as np

from acquisition.arrays import Floats
from planner.multiaxial.cases import Measured


class Agreement(NamedTuple):
    mean_log_error: float
    """The error index: the mean of |log10(measured/predicted)|."""
    within_factor_2: float
    """The share of the tests."""


def agreement(predicted: Floats, measured: Measured) -> Agreement:
    """A run-out is only a bound, so it counts only where it outlasted the prediction."""
    telling = ~measured.runout | (predicted < measured.reversals)
    if not telling.any():
        return Agreement(np.nan, np.nan)
    errors = np.abs(np.log10(predicted / measured.reversals))[telling]
    return Agreement(float(errors.mean()), float((errors <= np.log10(2)).mean()))
