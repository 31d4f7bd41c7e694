"""The coarse search: a grid of planes, and the few of them that are worth refining."""

import numpy as np

from acquisition.arrays import Floats, Integers, compiled

_SPACING = np.radians(15)
_DIRECTIONS = 6
_STARTS = 6
_APART = float(np.cos(np.radians(25)))
_HOPELESS = 0.2
"""So far below the best score of 1, a plane does not catch up by turning half a grid spacing."""


def _grid() -> Floats:
    """Frames over a hemisphere, among them the principal planes and those of greatest shear."""
    frames = []
    for ring in range(7):
        sin, cos = np.sin(ring * _SPACING), np.cos(ring * _SPACING)
        count = max(4 * round(6 * sin), 1)
        for around in np.arange(count // 2 if ring == 6 else count) * 2 * np.pi / count:
            out = np.array([np.cos(around), np.sin(around), 0])
            normal, down = sin * out + [0, 0, cos], cos * out - [0, 0, sin]
            across = np.cross(normal, down)
            for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
                c, s = np.cos(angle), np.sin(angle)
                frames.append([normal, c * down + s * across, c * across - s * down])
    return np.array(frames)


GRID = _grid()
GRID_TURNS = np.ascontiguousarray(GRID[:, :2].reshape(-1, 6).T[None])
_NORMALS = GRID[::_DIRECTIONS, 0]
_NEAR = np.abs(_NORMALS @ _NORMALS.T) > _APART


def starts(scores: Floats) -> tuple[Integers, Integers]:
    """The rows and columns of the best scores on the grid whose planes lie well apart."""
    chosen = np.full((len(scores), _STARTS), -1)
    _choose(np.ascontiguousarray(scores), _NEAR, chosen)
    rows, places = np.nonzero(chosen >= 0)
    return rows, chosen[rows, places]


@compiled
def _choose(scores: Floats, near: np.ndarray, chosen: Integers) -> None:
    best, column = np.empty(len(near)), np.empty(len(near), np.int64)
    for row in range(len(scores)):
        for plane in range(len(near)):
            top = plane * _DIRECTIONS
            for k in range(top + 1, top + _DIRECTIONS):
                top = k if scores[row, k] > scores[row, top] else top
            best[plane], column[plane] = scores[row, top], top
        found, last, least = 0, np.inf, -np.inf
        while found < _STARTS:
            top = 0
            for plane in range(len(near)):
                top = plane if best[plane] > best[top] else top
            score = best[top]
            if found and not score > least:
                break
            # The very same score is that of a mirror image, which has nothing new to show.
            if not found or score < last - 1e-13:
                chosen[row, found], found = column[top], found + 1
            last, least = score, max(least, score - _HOPELESS)
            for plane in range(len(near)):
                best[plane] = -np.inf if near[top, plane] else best[plane]
            if not least > -np.inf:
                break
