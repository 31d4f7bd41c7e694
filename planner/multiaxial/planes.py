"""Stress and strain resolved on planes.

A frame is three axes as rows: a plane's normal, the direction of shear in it, and a third.
A turn is a normal and a direction, six numbers, in the axes of a frame.
"""

from typing import NamedTuple

import numpy as np

from acquisition.arrays import Floats, Integers, compiled


class Plane(NamedTuple):
    """What a cycle does to a plane, in MPa. Δ is a range, and γ is engineering shear strain.

    σ and ε are normal to the plane; τ and γ lie along one direction in it.
    """

    Δσ: Floats
    σmax: Floats
    Δε: Floats
    Δτ: Floats
    τmax: Floats
    Δγ: Floats

    @property
    def σmean(self) -> Floats:
        return self.σmax - self.Δσ / 2


UNTURNED = np.array([1.0, 0, 0, 0, 1, 0]).reshape(1, 6, 1)


def resolve(
    stress: Floats, strain: Floats, points: Integers, frames: Floats, turns: Floats
) -> Plane:
    """Arrays of (frames, turns), where each frame belongs to one of `points`.

    `turns` is (frames, 6, turns), or (1, 6, turns) if all frames share them.
    """
    count = turns.shape[2]
    found = np.empty((6, len(frames), count))
    _resolve(stress, strain, points, frames, turns, np.empty((2, 6, count)), found)
    return Plane(*found)


@compiled
def weigh(frame: Floats, turns: Floats, weights: Floats) -> None:
    """Write what each component of a tensor adds to its normal part, and to its shear part."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = frame[0], frame[1], frame[2]
    for k in range(turns.shape[1]):
        a, b, c = turns[0, k], turns[1, k], turns[2, k]
        x, y, z = a * xx + b * yx + c * zx, a * xy + b * yy + c * zy, a * xz + b * yz + c * zz
        a, b, c = turns[3, k], turns[4, k], turns[5, k]
        u, v, w = a * xx + b * yx + c * zx, a * xy + b * yy + c * zy, a * xz + b * yz + c * zz
        normal = (x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * z * x)
        shear = (x * u, y * v, z * w, x * v + y * u, y * w + z * v, z * u + x * w)
        for component in range(6):
            weights[0, component, k], weights[1, component, k] = normal[component], shear[component]


@compiled
def _extremes(history: Floats, w: Floats, high: Floats, low: Floats) -> None:
    # Planes are the inner loop, so that the processor takes several at once.
    for k in range(len(high)):
        high[k], low[k] = -np.inf, np.inf
    for step in range(len(history)):
        a, b, c = history[step, 0], history[step, 1], history[step, 2]
        d, e, f = history[step, 3], history[step, 4], history[step, 5]
        for k in range(len(high)):
            part = a * w[0, k] + b * w[1, k] + c * w[2, k] + d * w[3, k] + e * w[4, k] + f * w[5, k]
            high[k], low[k] = max(high[k], part), min(low[k], part)


@compiled
def _resolve(
    stress: Floats,
    strain: Floats,
    points: Integers,
    frames: Floats,
    turns: Floats,
    weights: Floats,
    found: Floats,
) -> None:
    count = turns.shape[2]
    high, low = np.empty(count), np.empty(count)
    for row, point in enumerate(points):
        weigh(frames[row], turns[row % len(turns)], weights)
        for shear in range(2):
            _extremes(stress[point], weights[shear], high, low)
            for k in range(count):
                found[3 * shear, row, k] = high[k] - low[k]
                found[3 * shear + 1, row, k] = max(high[k], -low[k]) if shear else high[k]
            _extremes(strain[point], weights[shear], high, low)
            for k in range(count):
                found[3 * shear + 2, row, k] = (1 + shear) * (high[k] - low[k])
