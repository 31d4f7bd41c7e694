"""Turns frames uphill to the nearest peak of a score, by damped Newton steps."""

import math
from collections.abc import Callable

import numpy as np

from acquisition.arrays import Floats, Integers, compiled
from planner.multiaxial.planes import UNTURNED

Score = Callable[[Integers, Floats, Floats], Floats]
"""From points, their frames and turns, as `resolve` takes them, to scores near 1 at the best."""

_PROBE = 2e-4  # radians
_MOST_STEPS = 40
_SETTLED = 1e-10
_BATCH = 2048
# Each trial is the farthest that a step may go, in radians, and a factor to stretch it by. A
# history of separate steps leaves ripples on the score, which the stretched steps pass over.
_TRIALS = ((0.5, 1.0), (0.08, 1.0), (0.2, 2.5), (0.05, 8.0))


@compiled
def _write_turn(x: float, y: float, z: float, turns: Floats, k: int) -> None:
    """The first two axes after turning about (x, y, z), by about its length in radians."""
    f = 2 / (4 + x * x + y * y + z * z)
    turns[0, k], turns[4, k] = 1 - f * (y * y + z * z), 1 - f * (x * x + z * z)
    turns[1, k], turns[3, k] = f * (x * y + 2 * z), f * (x * y - 2 * z)
    turns[2, k], turns[5, k] = f * (x * z - 2 * y), f * (y * z + 2 * x)


def turns_about(vectors: Floats) -> Floats:
    """Turns that all frames share, one about each vector."""
    turns = np.empty((1, 6, len(vectors)))
    for k, (x, y, z) in enumerate(vectors):
        _write_turn(x, y, z, turns[0], k)
    return turns


def _probes() -> Floats:
    """Small turns both ways about x, y, z, x + y, y + z and z + x."""
    about = np.vstack([np.eye(3), np.eye(3) + np.roll(np.eye(3), 1, axis=1)]) * _PROBE
    return turns_about(np.vstack([about, -about]))


def climb(score: Score, points: Integers, frames: Floats) -> tuple[Floats, Floats]:
    """The frames at their peaks, and the scores there."""
    frames, probes = frames.copy(), _probes()
    heights = score(points, frames, UNTURNED)[:, 0].copy()
    moving = np.arange(len(points))
    for _ in range(_MOST_STEPS):
        if not len(moving):
            break
        gains = np.zeros(len(moving))
        for first in range(0, len(moving), _BATCH):
            rows = moving[first : first + _BATCH]
            at, turns = (points[rows], frames[rows]), np.empty((len(rows), 6, len(_TRIALS)))
            _propose(heights[rows], score(*at, probes), turns)
            _accept(rows, turns, score(*at, turns), frames, heights, gains[first:])
        moving = moving[gains > _SETTLED]
    return frames, heights


@compiled
def _lowest_eigenvalue(a: float, b: float, c: float, d: float, e: float, f: float) -> float:
    """Of the symmetric matrix with a, b, c on its diagonal and d, e, f as xy, yz, zx."""
    mean = (a + b + c) / 3
    a, b, c = a - mean, b - mean, c - mean
    size = math.sqrt((a * a + b * b + c * c) / 6 + (d * d + e * e + f * f) / 3) + 1e-30
    determinant = a * (b * c - e * e) - d * (d * c - e * f) + f * (d * e - b * f)
    angle = math.acos(max(-1.0, min(1.0, determinant / (2 * size * size * size)))) / 3
    return mean + 2 * size * math.cos(angle + 2 * math.pi / 3)


@compiled
def _propose(heights: Floats, probed: Floats, turns: Floats) -> None:
    slope, bend = np.empty(6), np.empty(6)
    for row in range(len(heights)):
        for k in range(6):
            slope[k] = (probed[row, k] - probed[row, k + 6]) / (2 * _PROBE)
            bend[k] = (2 * heights[row] - probed[row, k] - probed[row, k + 6]) / (_PROBE * _PROBE)
        x, y, z, xx, yy, zz = slope[0], slope[1], slope[2], bend[0], bend[1], bend[2]
        d, e, f = (bend[3] - xx - yy) / 2, (bend[4] - yy - zz) / 2, (bend[5] - zz - xx) / 2
        hollow = max(-_lowest_eigenvalue(xx, yy, zz, d, e, f), 0.0)
        if hollow > 1e-6:  # a saddle has no slope to follow, so push off it
            x, y, z = x + 1e-7, y + 2e-7, z + 3e-7
        for k in range(len(_TRIALS)):
            reach, stretch = _TRIALS[k]
            damping = hollow + math.sqrt(x * x + y * y + z * z) / reach + 1e-7
            a, b, c = xx + damping, yy + damping, zz + damping
            aa, bb, cc = b * c - e * e, a * c - f * f, a * b - d * d
            ab, bc, ca = e * f - d * c, d * f - a * e, d * e - b * f
            by = stretch / (a * aa + d * ab + f * ca)
            u, v, w = aa * x + ab * y + ca * z, ab * x + bb * y + bc * z, ca * x + bc * y + cc * z
            _write_turn(by * u, by * v, by * w, turns[row], k)


@compiled
def _accept(
    rows: Integers, turns: Floats, tried: Floats, frames: Floats, heights: Floats, gains: Floats
) -> None:
    for at, row in enumerate(rows):
        best = -1
        for k in range(tried.shape[1]):
            if tried[at, k] > heights[row]:
                gains[at] += tried[at, k] - heights[row]
                best, heights[row] = k, tried[at, k]
        if best < 0:
            continue
        x, y, z = turns[at, 0, best], turns[at, 1, best], turns[at, 2, best]
        u, v, w = turns[at, 3, best], turns[at, 4, best], turns[at, 5, best]
        for k in range(3):
            a, b, c = frames[row, 0, k], frames[row, 1, k], frames[row, 2, k]
            frames[row, 0, k], frames[row, 1, k] = x * a + y * b + z * c, u * a + v * b + w * c
            frames[row, 2, k] = (y * w - z * v) * a + (z * u - x * w) * b + (x * v - y * u) * c
