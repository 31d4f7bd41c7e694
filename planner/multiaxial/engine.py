"""Lives of many points by many criteria."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from acquisition.arrays import Floats, Mask
from acquisition.errors import InputError
from planner.materials.material import Material
from planner.multiaxial.constants import Constants
from planner.multiaxial.criteria import CRITERIA, Criterion, InvariantCriterion
from planner.multiaxial.planes import UNTURNED, Plane, resolve
from planner.multiaxial.search import critical_frames
from planner.multiaxial.solving import solve
from planner.multiaxial.tensors import invariants


@dataclass(frozen=True, eq=False)
class Result:
    """What one criterion says of each point."""

    reversals: Floats
    """Two for each pass through the history; inf where it does no damage."""
    parameter: Floats
    normal: Floats
    """Of the critical plane, (points, 3); NaN if the criterion has none."""

    @property
    def above_curve(self) -> Mask:
        """Where the parameter is more than the curve allows for even one reversal."""
        return self.reversals <= 1

    @property
    def below_curve(self) -> Mask:
        """Where nothing cycles, or the parameter lies below the whole curve."""
        return np.isinf(self.reversals)


def evaluate(
    stress: ArrayLike, strain: ArrayLike, material: Material, criteria: Sequence[str] | None = None
) -> dict[str, Result]:
    """Lives under one repeated cycle, by default by every criterion that the material supports.

    Stress in MPa and strain are (points, steps, 6) in the order xx, yy, zz, xy, yz, zx. Shear
    strain is the tensor's, half of engineering shear.
    """
    stress, strain = checked(stress, strain)
    constants = Constants(material)
    rules = chosen(criteria, constants)
    planar = {name: rule for name, rule in rules.items() if isinstance(rule, Criterion)}
    found = critical_frames(stress, strain, list(planar.values()), constants) if planar else []
    frames = dict(zip(planar, found, strict=True))
    return {
        name: _on_plane(rule, stress, strain, frames[name], constants)
        if isinstance(rule, Criterion)
        else without_plane(rule, stress, constants)
        for name, rule in rules.items()
    }


def checked(stress: ArrayLike, strain: ArrayLike) -> tuple[Floats, Floats]:
    stress, strain = (np.require(each, np.float64, ["C", "W"]) for each in (stress, strain))
    shape = stress.shape
    if shape != strain.shape or len(shape) != 3 or shape[0] < 1 or shape[1] < 2 or shape[2] != 6:
        raise InputError(
            "stress and strain must both be (points, steps, 6), with 2 steps or more, "
            f"not {shape} and {strain.shape}"
        )
    if not (np.isfinite(stress).all() and np.isfinite(strain).all()):
        raise InputError("stress and strain must be finite numbers")
    return stress, strain


def chosen(
    names: Sequence[str] | None, constants: Constants
) -> dict[str, Criterion | InvariantCriterion]:
    for name in names or ():
        if name not in CRITERIA:
            raise InputError(f"there is no criterion {name!r}; choose from {', '.join(CRITERIA)}")
        if cause := lack(name, constants):
            raise InputError(f"{name}: {cause}")
    return {name: CRITERIA[name] for name in names or CRITERIA if not lack(name, constants)}


def lack(name: str, constants: Constants) -> str | None:
    """Why the material cannot serve this criterion, as trying it out shows."""
    rule, plane = CRITERIA[name], Plane(*np.ones((6, 1)))
    try:
        if isinstance(rule, InvariantCriterion):
            without_plane(rule, np.zeros((1, 2, 6)), constants)
        else:
            for part in filter(None, (rule.plane, rule.parameter, rule.tie)):
                part(plane, constants)
            rule.curve(np.array([1e3]), plane, constants)
    except InputError as error:
        return str(error)
    return None


def life_on(plane: Plane, rule: Criterion, constants: Constants) -> tuple[Floats, Floats]:
    """The reversals and the parameter."""
    parameter = rule.parameter(plane, constants)
    return solve(lambda r: rule.curve(r, plane, constants), parameter), parameter


def normals(frames: Floats) -> Floats:
    """Of a plane's two normals, the one whose largest component is positive."""
    normal = frames[:, 0]
    largest = np.take_along_axis(normal, np.abs(normal).argmax(axis=1, keepdims=True), axis=1)
    return np.asarray(normal * np.sign(largest))


def _on_plane(
    rule: Criterion, stress: Floats, strain: Floats, frames: Floats, constants: Constants
) -> Result:
    resolved = resolve(stress, strain, np.arange(len(frames)), frames, UNTURNED)
    plane = Plane(*(each[:, 0] for each in resolved))
    return Result(*life_on(plane, rule, constants), normals(frames))


def without_plane(rule: InvariantCriterion, stress: Floats, constants: Constants) -> Result:
    parameter = rule.parameter(invariants(stress), constants)
    reversals = solve(lambda r: rule.curve(r, constants), parameter)
    reversals[(stress == stress[:, :1]).all(axis=(1, 2))] = np.inf  # a steady stress is no fatigue
    return Result(reversals, parameter, np.full((len(stress), 3), np.nan))
