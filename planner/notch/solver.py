"""A notched plate's elastic stress concentration, and its response to two load cycles."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.materials.material import Material
from planner.notch.bricks import Bricks
from planner.notch.equilibrium import Equilibrium
from planner.notch.fronts import factorise, substitute
from planner.notch.mesh import mesh_plate
from planner.notch.plasticity import MANDEL, Plasticity, elasticity
from planner.notch.plate import Fineness, Plate
from planner.notch.solution import Solution

STEPS = 6
"""From one turning point of the load to the next."""
LARGEST_STRAIN = 0.2
_NEAR_NODES = 400
_ALONG = 1


def elastic_kt(plate: Plate, material: Material, mesh: Fineness = "normal") -> float:
    """The stress along the load at the notch root on the mid-plane, over the gross stress."""
    elastic = elasticity(material)
    bricks = Bricks(mesh_plate(plate, mesh))
    fronts = factorise(bricks, bricks.stiffness(elastic))
    return _kt(bricks, elastic, substitute(fronts, bricks.unit_load))


def solve(
    plate: Plate,
    material: Material,
    maximum: float,
    minimum: float,
    *,
    mesh: Fineness = "normal",
    progress: Callable[[float], None] | None = None,
) -> Solution:
    """Load to the maximum gross stress and unload to the minimum, twice."""
    _check_loads(plate, material, maximum, minimum)
    law = Plasticity.of(material)
    grid = mesh_plate(plate, mesh)
    bricks = Bricks(grid)
    equilibrium = Equilibrium(bricks, law)
    legs = pairwise([0, maximum, minimum, maximum, minimum])
    loads = np.append(0, [np.linspace(*leg, STEPS + 1)[1:] for leg in legs])

    strain, stress = np.zeros((2, len(loads), *bricks.corners.shape, 6))
    plastic_strain = np.zeros_like(strain[0])
    for step, load in enumerate(loads):
        strain[step] = bricks.at_corners(equilibrium.load_to(load))
        if np.abs(strain[step] / MANDEL).max() > LARGEST_STRAIN:
            raise InputError(
                f"at a gross stress of {load:.4g} MPa the notch is strained by more than "
                f"{100 * LARGEST_STRAIN:g} %, far outside a small-strain analysis"
            )
        # Stress extrapolated to a node would overshoot the yield surface, so the node's own
        # strain goes through the material law.
        stress[step], plastic_strain, *_ = law.respond(strain[step], plastic_strain)
        if progress:
            progress(step / (len(loads) - 1))

    strain, stress = strain / MANDEL, stress / MANDEL
    points = grid.bricks.doflocs.T[bricks.corners]
    root_strain, root_stress = strain[:, 0, 0, 0], stress[:, 0, 0, 0]
    near = _NEAR_NODES // bricks.corners[0].size or 1
    return Solution(
        kt_gross=_kt(bricks, law.elastic, equilibrium.compliance),
        peak_strain=float(root_strain[STEPS, _ALONG]),
        peak_stress=float(root_stress[STEPS, _ALONG]),
        strain_range=float(root_strain[3 * STEPS, _ALONG] - root_strain[-1, _ALONG]),
        loads=loads,
        root_stress=root_stress.copy(),
        root_strain=root_strain.copy(),
        nodes=points[:near].reshape(-1, 3),
        stress=_second_cycle(stress[:, :near]),
        strain=_second_cycle(strain[:, :near]),
        mid_plane=points[:, :, 0, :2],
        mid_plane_stress=stress[..., 0, _ALONG][[3 * STEPS, -1]],
    )


def _check_loads(plate: Plate, material: Material, maximum: float, minimum: float) -> None:
    if not -math.inf < minimum < maximum < math.inf:
        raise InputError(
            f"the maximum stress, {maximum:g} MPa, must be above the minimum, {minimum:g} MPa"
        )
    plate.refuse_collapse(max(maximum, -minimum), material)


def _kt(bricks: Bricks, elastic: Floats, compliance: Floats) -> float:
    return float(bricks.at_corners(bricks.strain(compliance) @ elastic)[0, 0, 0, _ALONG])


def _second_cycle(history: Floats) -> Floats:
    return history[-2 * STEPS :].reshape(2 * STEPS, -1, 6).swapaxes(0, 1).copy()
