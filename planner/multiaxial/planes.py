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


_LANES = 8  # columns of weights are padded to a multiple, which the processor takes at once
UNTURNED = np.array([1.0, 0, 0, 0, 1, 0]).reshape(1, 6, 1)


def resolve(
    stress: Floats, strain: Floats, points: Integers, frames: Floats, turns: Floats
) -> Plane:
    """Arrays of (frames, turns), where each frame belongs to one of `points`.

    `turns` is (frames, 6, turns), or (1, 6, turns) if all frames share them.
    """
    count = turns.shape[2]
    found = np.empty((6, len(frames), count))
    weights = np.zeros((6, -(-2 * count // _LANES) * _LANES))
    _resolve(stress, strain, points, frames, turns, weights, found)
    return Plane(*found)


@compiled
def weigh(frame: Floats, turns: Floats, weights: Floats) -> None:
    """Write what each component of a tensor adds to its normal parts, then to its shear parts."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = frame[0], frame[1], frame[2]
    for k in range(turns.shape[1]):
        a, b, c = turns[0, k], turns[1, k], turns[2, k]
        x, y, z = a * xx + b * yx + c * zx, a * xy + b * yy + c * zy, a * xz + b * yz + c * zz
        a, b, c = turns[3, k], turns[4, k], turns[5, k]
        u, v, w = a * xx + b * yx + c * zx, a * xy + b * yy + c * zy, a * xz + b * yz + c * zz
        normal = (x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * z * x)
        shear = (x * u, y * v, z * w, x * v + y * u, y * w + z * v, z * u + x * w)
        for component in range(6):
            weights[component, k] = normal[component]
            weights[component, turns.shape[1] + k] = shear[component]


@compiled
def _extremes(stress: Floats, strain: Floats, w: Floats, ends: Floats) -> None:
    """Write the highest and lowest stress, and the same of strain, for each column of weights."""
    for k in range(w.shape[1]):
        ends[0, k], ends[1, k], ends[2, k], ends[3, k] = -np.inf, np.inf, -np.inf, np.inf
    # Planes are the inner loop, so that the processor takes several at once.
    for i in range(len(stress)):
        s = (stress[i, 0], stress[i, 1], stress[i, 2], stress[i, 3], stress[i, 4], stress[i, 5])
        e = (strain[i, 0], strain[i, 1], strain[i, 2], strain[i, 3], strain[i, 4], strain[i, 5])
        for k in range(w.shape[1]):
            a, b, c, d, f, g = w[0, k], w[1, k], w[2, k], w[3, k], w[4, k], w[5, k]
            σ = a * s[0] + b * s[1] + c * s[2] + d * s[3] + f * s[4] + g * s[5]
            ε = a * e[0] + b * e[1] + c * e[2] + d * e[3] + f * e[4] + g * e[5]
            ends[0, k], ends[1, k] = max(ends[0, k], σ), min(ends[1, k], σ)
            ends[2, k], ends[3, k] = max(ends[2, k], ε), min(ends[3, k], ε)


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
    ends = np.empty((4, weights.shape[1]))
    for row, point in enumerate(points):
        weigh(frames[row], turns[row % len(turns)], weights)
        _extremes(stress[point], strain[point], weights, ends)
        for k in range(count):
            found[0, row, k], found[1, row, k] = ends[0, k] - ends[1, k], ends[0, k]
            found[2, row, k] = ends[2, k] - ends[3, k]
            high, low = ends[0, count + k], ends[1, count + k]
            found[3, row, k], found[4, row, k] = high - low, max(high, -low)
            found[5, row, k] = 2 * (ends[2, count + k] - ends[3, count + k])
