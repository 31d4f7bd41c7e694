"""The highest of the peaks that a score has over all planes."""

import numpy as np

from acquisition.arrays import Floats, Integers
from planner.multiaxial.planes import UNTURNED
from planner.multiaxial.refine import Score, climb, turns_about

_HOPS = np.radians([6, 15])
_MOST_ROUNDS = 6


def summits(score: Score, points: Integers, frames: Floats, *, rippled: bool) -> Floats:
    """The best frame of each point, from all its starting frames.

    A history of many steps is `rippled`: each pair of steps makes a small peak of its own.
    """
    frames, heights = climb(score, points, frames)
    order = np.lexsort((-heights, points))
    best = order[np.unique(points[order], return_index=True)[1]]
    points, frames, heights = points[best], frames[best], heights[best]

    def challenge(rows: Integers, rivals: Floats) -> Integers:
        """Climb from these too, and return the rows that gained."""
        rivals, reached = climb(score, points[rows], rivals)
        gains = reached - heights[rows]
        frames[rows[gains > 0]], heights[rows[gains > 0]] = rivals[gains > 0], reached[gains > 0]
        return rows[gains > 1e-7]

    rows = np.arange(len(points))
    for _ in range(_MOST_ROUNDS if rippled else 0):
        gained = [challenge(rows, _hop(score, points[rows], frames[rows], far)) for far in _HOPS]
        rows = np.unique(np.concatenate(gained))
        if not len(rows):
            break
    # Shear is the same with normal and direction exchanged, so that plane is always a rival.
    rivals = np.ascontiguousarray(frames[:, [1, 0, 2]])
    close = np.flatnonzero(score(points, rivals, UNTURNED)[:, 0] > heights - 1e-3)
    challenge(close, rivals[close])
    return frames


def _hop(score: Score, points: Integers, frames: Floats, angle: float) -> Floats:
    """For each frame, the best of those whose normals stand at this angle to its own."""
    around = np.arange(12) * np.pi / 6
    about = [(twist, np.cos(a), np.sin(a)) for twist in (0, -0.7, 0.7) for a in around]
    turns = turns_about(angle * np.array(about))
    normal, direction = np.split(turns[0].T[score(points, frames, turns).argmax(axis=1)], 2, axis=1)
    return np.asarray(np.stack([normal, direction, np.cross(normal, direction)], axis=1) @ frames)
