"""The life at which a criterion's curve falls to its parameter."""

from collections.abc import Callable

import numpy as np

from acquisition.arrays import Floats

LONGEST = 1e20
"""Reversals beyond which a life is infinite."""
# From just above one reversal, where one of the curves has a pole.
_LOGS = np.concatenate([np.geomspace(1e-6, 0.5, 500), np.linspace(0.51, np.log(LONGEST), 8000)])
_HALVINGS, _SECANTS = 8, 4


def solve(curve: Callable[[Floats], Floats], parameter: Floats) -> Floats:
    """Reversals: exactly 1 for a parameter above the whole curve, and inf for one below it."""
    top, bottom = (curve(np.exp(_LOGS[end])) for end in (0, -1))
    if np.ndim(top) == 0 and bottom > 0:  # one curve serves every plane, so it can be tabulated
        table = -np.log(curve(np.exp(_LOGS)))
        logs = np.interp(-np.log(np.maximum(parameter, bottom)), table, _LOGS)
    else:
        logs = _root(lambda logs: curve(np.exp(logs)) - parameter, len(parameter))
    harmless = (parameter <= 0) | (parameter < bottom)
    return np.where(harmless, np.inf, np.where(parameter > top, 1.0, np.exp(logs)))


def _root(excess: Callable[[Floats], Floats], count: int) -> Floats:
    """Halving finds the neighbourhood whatever the curve's shape, and secants finish."""
    low, width = np.full(count, _LOGS[0]), _LOGS[-1]
    for _ in range(_HALVINGS):
        width /= 2
        low += width * (excess(low + width) > 0)
    before, was, logs = low, excess(low), low + width
    for _ in range(_SECANTS):
        now = excess(logs)
        step = np.divide(now * (logs - before), was - now, out=np.zeros(count), where=was != now)
        before, was, logs = logs, now, np.clip(logs + step, low, low + width)
    return np.asarray(logs)
