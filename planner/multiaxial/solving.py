"""The life at which a criterion's curve falls to its parameter."""

from collections.abc import Callable

import numpy as np

from acquisition.arrays import Floats

LONGEST = 1e20
"""Reversals beyond which a life is infinite."""
# From just above one reversal, where one of the curves has a pole.
_LOGS = np.concatenate([np.geomspace(1e-6, 0.5, 500), np.linspace(0.51, np.log(LONGEST), 8000)])
_HALVINGS = 30


def solve(curve: Callable[[Floats], Floats], parameter: Floats) -> Floats:
    """Reversals: exactly 1 for a parameter above the whole curve, and inf for one below it."""
    top, bottom = (curve(np.exp(_LOGS[end])) for end in (0, -1))
    if np.ndim(top) == 0 and bottom > 0:  # one curve serves every plane, so it can be tabulated
        table = -np.log(curve(np.exp(_LOGS)))
        logs = np.interp(-np.log(np.maximum(parameter, bottom)), table, _LOGS)
    else:
        step = _LOGS[-1] / 2
        logs = np.full(parameter.shape, step)
        for _ in range(_HALVINGS):
            step /= 2
            logs += np.where(curve(np.exp(logs)) > parameter, step, -step)
    harmless = (parameter <= 0) | (parameter < bottom)
    return np.where(harmless, np.inf, np.where(parameter > top, 1.0, np.exp(logs)))
