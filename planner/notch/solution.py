"""What a notch analysis finds, as plain numbers and arrays."""

from dataclasses import dataclass

import numpy as np

from acquisition.arrays import Floats


@dataclass(frozen=True)
class Solution:
    """In mm and MPa, from the notch's centre: x across the load, y along it, z through the plate.

    Tensors are xx, yy, zz, xy, yz, zx, with tensor shear strain (half the engineering strain).
    The root is the notch's edge on the net section and the mid-plane; its figures are along y.
    """

    kt_gross: float
    peak_strain: float
    """At the root, when the load first reaches its maximum; so is `peak_stress`."""
    peak_stress: float
    strain_range: float
    """At the root, in the second cycle."""
    loads: Floats
    """The gross stress of every step, from zero."""
    root_stress: Floats
    """(steps, 6), as is `root_strain`."""
    root_strain: Floats
    nodes: Floats
    """(n, 3): the nodes near the notch, the root first."""
    stress: Floats
    """(n, steps of the second cycle, 6), as is `strain`: up to the maximum, down to the minimum."""
    strain: Floats
    mid_plane: Floats
    """(rings, rays, 2): the x and y of the mid-plane's nodes."""
    mid_plane_stress: Floats
    """(2, rings, rays): their stress along the load, at the second cycle's maximum and minimum."""


def principal_stresses(stress: Floats) -> Floats:
    """From (..., 6) to (..., 3), the largest first."""
    matrices = stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    return np.linalg.eigvalsh(matrices)[..., ::-1].astype(float)
