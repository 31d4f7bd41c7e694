"""Variable amplitude: cycles are counted on each plane, and the most damaged plane is critical."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from acquisition.arrays import Floats, Integers, Mask
from acquisition.errors import InputError
from planner.materials.material import Material
from planner.multiaxial.coarse import GRID, GRID_TURNS, starts
from planner.multiaxial.constants import Constants
from planner.multiaxial.criteria import Criterion
from planner.multiaxial.engine import Result, checked, chosen, life_on, normals, without_plane
from planner.multiaxial.loops import count_loops
from planner.multiaxial.planes import UNTURNED
from planner.multiaxial.summits import summits
from planner.multiaxial.tensors import own_axes

MOST_STEPS = 100_000
"""Of all points together."""
_BATCH = 200_000  # steps on planes, counted at a time
_ROOT = 1 / 8  # of the damage, which then varies from plane to plane about as a strain does


def evaluate_history(
    stress: ArrayLike, strain: ArrayLike, material: Material, criteria: Sequence[str] | None = None
) -> dict[str, Result]:
    """As `evaluate`, for a repeated history of many cycles. The parameter is the largest cycle's.

    A criterion with no plane has nothing to count, and takes the history as one cycle.
    """
    stress, strain = checked(stress, strain)
    if stress.size > 6 * MOST_STEPS:
        raise InputError(f"cycles are counted on at most {MOST_STEPS:,} steps of all points")
    constants = Constants(material)
    return {
        name: _Damage(stress, strain, rule, constants).at_worst()
        if isinstance(rule, Criterion)
        else without_plane(rule, stress, constants)
        for name, rule in chosen(criteria, constants).items()
    }


def has_several_cycles(history: Floats) -> Mask:
    """The points at which some component travels clearly farther than there and back."""
    travel = np.abs(history - np.roll(history, 1, axis=1)).sum(axis=1)
    ranges = np.ptp(history, axis=1)
    return np.asarray((travel - 2 * ranges).max(axis=1) > 0.1 * ranges.max(axis=1))


class _Damage:
    def __init__(
        self, stress: Floats, strain: Floats, rule: Criterion, constants: Constants
    ) -> None:
        self._history, self._rule, self._constants = (stress, strain), rule, constants

    def at_worst(self) -> Result:
        axes = own_axes(*self._history)
        points = np.arange(len(axes))
        grid = self._summed(points, axes, GRID_TURNS)[0] ** _ROOT
        scale = grid.max(axis=1, keepdims=True) + 1e-300
        rows, columns = starts(grid / scale)
        frames = summits(
            lambda at, frames, turns: self._summed(at, frames, turns)[0] ** _ROOT / scale[at],
            rows,
            GRID[columns] @ axes[rows],
            rippled=True,
        )
        damage, parameter = self._summed(points, frames, UNTURNED)[..., 0]
        with np.errstate(divide="ignore"):
            return Result(2 / damage, parameter, normals(frames))

    def _summed(self, points: Integers, frames: Floats, turns: Floats) -> Floats:
        """The damage of a pass, and its largest parameter, each as (frames, turns)."""
        sums = np.zeros((2, len(frames), turns.shape[2]))
        for rows, columns in self._batches(*sums.shape[1:]):
            some = np.ascontiguousarray(turns[rows if len(turns) > 1 else slice(1), :, columns])
            planes, loops = count_loops(
                *self._history, points[rows], frames[rows], some, self._rule.counts
            )
            reversals, parameter = life_on(loops, self._rule, self._constants)
            part = np.zeros((2, sums[0, rows, columns].size))
            np.add.at(part[0], planes, 2 / reversals)
            np.maximum.at(part[1], planes, parameter)
            sums[:, rows, columns] = part.reshape(2, -1, some.shape[2])
        return sums

    def _batches(self, frames: int, turns: int) -> Iterator[tuple[slice, slice]]:
        planes = max(_BATCH // self._history[0].shape[1], 1)
        rows = max(planes // turns, 1)
        for row in range(0, frames, rows):
            for column in range(0, turns, planes):
                yield slice(row, row + rows), slice(column, column + planes)
