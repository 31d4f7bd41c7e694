"""The curves that set points follow. Each joins its neighbours at rest, so none has a corner."""

import numpy as np

from acquisition.arrays import Floats


def ramp(start: float, end: float, count: int) -> Floats:
    """Half a cosine, which reaches `end` with its last point."""
    angle = np.linspace(0, np.pi, count + 1)[1:]
    return np.asarray(start + (end - start) * (1 - np.cos(angle)) / 2)


def wave(levels: Floats, phase: Floats) -> tuple[Floats, Floats, Floats]:
    """Half cosines from level to level, with their first and second derivatives by angle.

    `phase` is in cycles from the first level, and two levels on is one cycle.
    """
    half = np.minimum((2 * phase).astype(np.int64), len(levels) - 2)
    angle = np.pi * (2 * phase - half)
    swing = (np.diff(levels) / 2)[half]
    curvature = swing * np.cos(angle)
    return levels[half] + swing - curvature, swing * np.sin(angle), curvature
