"""Histories of symmetric tensors, (points, steps, 6) in the order xx, yy, zz, xy, yz, zx."""

from typing import NamedTuple

import numpy as np

from acquisition.arrays import Floats, compiled
from planner.materials.material import Material

_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


class Invariants(NamedTuple):
    root_j2_amplitude: Floats
    """Half of √J2 of the largest stress range between two steps."""
    hydrostatic_maximum: Floats


def invariants(stress: Floats) -> Invariants:
    return Invariants(np.sqrt(_largest_j2(stress)) / 2, stress[..., :3].mean(axis=2).max(axis=1))


def whole_strain(stress: Floats, known: dict[int, Floats], material: Material) -> Floats:
    """The strain tensor from its known components, by their places.

    The others are elastic, and the normal ones among them also keep the volume in plastic flow.
    """
    if len(known) == 6:
        return np.stack([known[place] for place in range(6)], axis=-1)
    modulus, poisson = material.require("modulus"), material.require("poisson")
    strain = stress / (2 * material.require("shear_modulus"))
    normal = stress[..., :3]
    strain[..., :3] = ((1 + poisson) * normal - poisson * normal.sum(-1, keepdims=True)) / modulus
    plastic = sum(known[place] - strain[..., place] for place in known if place < 3)
    free = [place for place in range(3) if place not in known]
    for place in free:
        strain[..., place] -= plastic / len(free)
    for place, values in known.items():
        strain[..., place] = values
    return strain


def own_axes(stress: Floats, strain: Floats) -> Floats:
    """Three axes for each point, as rows, that turn with its tensors.

    They are the principal axes of its widest swing of strain, with the one most unlike the others
    last. A search that starts from them finds the same planes in any system of coordinates.
    """
    points = np.arange(len(strain))
    swing = (strain - strain.mean(axis=1, keepdims=True))[..., _MATRIX]
    size = np.square(swing).sum(axis=(2, 3))
    # The first of the widest, so that rounding does not choose between a peak and its valley.
    widest = (size >= size.max(axis=1, keepdims=True) * (1 - 1e-9)).argmax(axis=1)
    # Where two principal strains are equal, a trace of the stress settles their axes.
    trace = _unit(stress.mean(axis=1)[:, _MATRIX] + stress[:, 0][:, _MATRIX] / 3)
    values, vectors = np.linalg.eigh(_unit(swing[points, widest]) + 1e-6 * trace)
    lowest_apart = values[:, 1] - values[:, 0] > values[:, 2] - values[:, 1] + 1e-4
    axes = vectors.transpose(0, 2, 1)
    return np.ascontiguousarray(np.where(lowest_apart[:, None, None], axes[:, ::-1], axes))


def _unit(matrices: Floats) -> Floats:
    return np.asarray(matrices / (np.linalg.norm(matrices, axis=(1, 2), keepdims=True) + 1e-300))


@compiled
def _largest_j2(stress: Floats) -> Floats:
    largest = np.empty(len(stress))
    for point in range(len(stress)):
        s, most = stress[point], 0.0
        for i in range(len(s)):
            for j in range(i):
                x, y, z = s[i, 0] - s[j, 0], s[i, 1] - s[j, 1], s[i, 2] - s[j, 2]
                xy, yz, zx = s[i, 3] - s[j, 3], s[i, 4] - s[j, 4], s[i, 5] - s[j, 5]
                normal = (x - y) * (x - y) + (y - z) * (y - z) + (z - x) * (z - x)
                most = max(most, normal / 6 + xy * xy + yz * yz + zx * zx)
        largest[point] = most
    return largest
