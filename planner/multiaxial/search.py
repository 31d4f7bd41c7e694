"""The critical planes of one repeated cycle."""

from collections.abc import Sequence

import numpy as np

from acquisition.arrays import Floats, Integers
from planner.multiaxial.coarse import GRID, GRID_TURNS, starts
from planner.multiaxial.constants import Constants
from planner.multiaxial.criteria import Criterion
from planner.multiaxial.planes import Plane, resolve
from planner.multiaxial.summits import summits
from planner.multiaxial.tensors import own_axes

_TIE = 1e-4
"""The weight of damage beside what the plane maximises: too little to do more than break a tie."""
_BATCH = 32  # points whose grids stay in the cache


def critical_frames(
    stress: Floats, strain: Floats, criteria: Sequence[Criterion], constants: Constants
) -> list[Floats]:
    """A frame for each point, by each criterion. They all share one coarse grid."""
    axes = own_axes(stress, strain)
    searches = [_Search(stress, strain, criterion, constants) for criterion in criteria]
    for first in range(0, len(axes), _BATCH):
        points = np.arange(first, min(first + _BATCH, len(axes)))
        grid = resolve(stress, strain, points, axes[points], GRID_TURNS)
        for search in searches:
            search.survey(points, grid)
    return [search.refine(axes) for search in searches]


class _Search:
    def __init__(
        self, stress: Floats, strain: Floats, criterion: Criterion, constants: Constants
    ) -> None:
        self._history, self._constants = (stress, strain), constants
        self._aim = criterion.plane or criterion.parameter
        self._tie = criterion.tie or (criterion.parameter if criterion.plane else None)
        self._aim_weight, self._tie_weight = np.empty((2, len(stress), 1))
        self._starts: list[tuple[Integers, Integers]] = []

    def survey(self, points: Integers, grid: Plane) -> None:
        aim = self._aim(grid, self._constants)
        self._aim_weight[points] = 1 / _largest(aim)
        scores = aim * self._aim_weight[points]
        if self._tie:
            tie = self._tie(grid, self._constants)
            self._tie_weight[points] = _TIE / _largest(tie * (scores > 0.8))
            scores += tie * self._tie_weight[points]
        rows, columns = starts(scores)
        self._starts.append((points[rows], columns))

    def refine(self, axes: Floats) -> Floats:
        points, columns = map(np.concatenate, zip(*self._starts, strict=True))
        rippled = self._history[0].shape[1] > 2
        return summits(self._score, points, GRID[columns] @ axes[points], rippled=rippled)

    def _score(self, points: Integers, frames: Floats, turns: Floats) -> Floats:
        plane = resolve(*self._history, points, frames, turns)
        scores = self._aim(plane, self._constants) * self._aim_weight[points]
        if self._tie:
            scores += self._tie(plane, self._constants) * self._tie_weight[points]
        return scores


def _largest(values: Floats) -> Floats:
    largest = np.abs(values).max(axis=1, keepdims=True)
    return np.where(largest > 1e-100, largest, 1.0)
