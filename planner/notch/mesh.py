"""An eighth of the plate as rings of twenty-node bricks: x across the load, y along it.

Straight rays leave the notch at right angles, and never cross because every notch is convex.
A node's place in the grid is its ring, ray and layer, whole numbers at the bricks' corners.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq
from skfem import Basis, ElementHexS2, MeshHex1

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.notch.plate import Fineness, Plate

_SPACING = {"coarse": (0.42, 0.36, 2), "normal": (0.28, 0.24, 3), "fine": (0.18, 0.15, 5)}
"""A ring's depth as a logarithm, the angle between rays, and the layers in half the thickness."""
_LARGEST_PROPORTION = 100_000


@dataclass(frozen=True)
class Grid:
    bricks: Any
    """The curved scikit-fem mesh."""
    places: Floats
    """Ring, ray and layer, (3, nodes). All are zero at the notch root on the mid-plane."""


def mesh_plate(plate: Plate, fineness: Fineness) -> Grid:
    if fineness not in _SPACING:
        raise InputError(f"a mesh is coarse, normal or fine, not {fineness!r}")
    depth, angle, layers = _SPACING[fineness]
    # A width past the notch the stress is uniform, and more length would only skew the bricks.
    corner = np.array([plate.width / 2, min(plate.length / 2, plate.along / 2 + plate.width)])
    detail = min(plate.root_radius, plate.across / 2, (plate.width - plate.across) / 2)
    if corner.max() > _LARGEST_PROPORTION * detail:
        raise InputError(f"the notch's root, {detail:g} mm, is too small to mesh in this plate")

    start, direction = _outline(plate, _rays(plate, corner, detail, angle))
    reach = ((corner[:, None] - start) / np.maximum(direction, 1e-12)).min(axis=0)
    near = detail / 5
    rings = math.ceil(math.log1p(np.median(reach) / near) / depth)
    distance = near * np.expm1(np.outer(np.linspace(0, 1, rings + 1), np.log1p(reach / near)))
    # The constraint on the root fades close to the plate's face, so the layers thin towards it.
    height = plate.thickness / 2 * (1 - np.linspace(1, 0, layers + 1) ** 1.5)

    counts = rings, len(reach) // 2, layers
    block = MeshHex1.init_tensor(*(np.arange(count + 1.0) for count in counts))
    halves = np.rint(2 * Basis(block, ElementHexS2(), intorder=1).doflocs).astype(int)
    ring, ray, layer = halves
    in_plane = start[:, ray] + direction[:, ray] * _with_middles(distance)[ring, ray]
    points = np.ascontiguousarray([*in_plane, _with_middles(height)[layer]])
    return Grid(replace(block, doflocs=points, elem=ElementHexS2), halves / 2)


def _outline(plate: Plate, where: Floats) -> tuple[Floats, Floats]:
    """Points and outward normals of the notch's edge, from its root at 0 to its crown at 2."""
    a, b = plate.across / 2, plate.along / 2
    if plate.shape == "slot" and a > b:
        turn = np.minimum(where, 1) * np.pi / 2
        normal = np.array([np.cos(turn), np.sin(turn)])
        return b * normal + np.outer([a - b, 0], np.minimum(2 - where, 1)), normal
    cos, sin = np.cos(where * np.pi / 4), np.sin(where * np.pi / 4)
    return np.array([a * cos, b * sin]), np.array([b * cos, a * sin]) / np.hypot(b * cos, a * sin)


def _rays(plate: Plate, corner: Floats, detail: float, angle: float) -> Floats:
    """Where the rays leave the outline: closest at the root, and one to the plate's corner."""

    def misses_corner(where: float) -> float:
        (x, y), (along_x, along_y) = _outline(plate, np.array([where]))
        return float(((corner[0] - x) * along_y - (corner[1] - y) * along_x)[0])

    breaks = [0, brentq(misses_corner, 0, 2), 2]
    if plate.shape == "slot" and plate.across > 1.05 * plate.along:
        breaks.insert(2, 1)  # where the round end meets the flank

    samples = np.linspace(0, 2, 4001)
    points, normals = _outline(plate, samples)
    arc = np.append(0, np.hypot(*np.diff(points)).cumsum())
    measure = np.arctan2(normals[1], normals[0]) + 0.5 * np.log1p(2 * arc / detail)
    rays = [0.0]
    for first, last in pairwise(np.interp(breaks, samples, measure)):
        rays.extend(np.linspace(first, last, 2 * math.ceil((last - first) / angle) + 1)[1:])
    return np.interp(rays, measure, samples)


def _with_middles(values: Floats) -> Floats:
    doubled = np.repeat(values, 2, axis=0)
    return (doubled[:-1] + doubled[1:]) / 2
