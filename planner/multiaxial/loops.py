"""Rainflow counting on planes. Unlike plain counting, it notes all that happens during a loop."""

import numpy as np

from acquisition.arrays import Floats, Integers, compiled
from planner.multiaxial.planes import Plane, weigh

_COUNTED = {"normal": 1, "shear": 3}  # among the channels σ, ε, τ and γ


def count_loops(
    stress: Floats, strain: Floats, points: Integers, frames: Floats, turns: Floats, counts: str
) -> tuple[Integers, Plane]:
    """Every loop of a repeating history on the planes that `resolve` would take.

    Also returns the plane of each loop, numbered through all the turns of all the frames.
    """
    room = len(frames) * turns.shape[2] * (stress.shape[1] // 2)
    planes, loops = np.empty(room, np.int64), np.empty((6, room))
    weights, channels = np.empty((6, 2 * turns.shape[2])), np.empty((stress.shape[1], 4))
    boxes = np.empty((stress.shape[1] + 1, 9))
    work = (weights, channels, boxes)
    found = _count(stress, strain, points, frames, turns, _COUNTED[counts], *work, planes, loops)
    return planes[:found], Plane(*loops[:, :found])


@compiled
def _count(
    stress: Floats,
    strain: Floats,
    points: Integers,
    frames: Floats,
    turns: Floats,
    counted: int,
    weights: Floats,
    channels: Floats,
    boxes: Floats,
    planes: Integers,
    loops: Floats,
) -> int:
    found = np.int64(0)
    for row, point in enumerate(points):
        weigh(frames[row], turns[row % len(turns)], weights)
        for k in range(turns.shape[2]):
            for step in range(len(channels)):
                σ = ε = τ = γ = 0.0
                for part in range(6):
                    normal, shear = weights[part, k], weights[part, turns.shape[2] + k]
                    s, e = stress[point, step, part], strain[point, step, part]
                    σ, ε, τ, γ = σ + normal * s, ε + normal * e, τ + shear * s, γ + 2 * shear * e
                channels[step, 0], channels[step, 1] = σ, ε
                channels[step, 2], channels[step, 3] = τ, γ
            before, found = found, _close_loops(channels, counted, boxes, loops, found)
            for loop in range(before, found):
                planes[loop] = row * turns.shape[2] + k
    return int(found)


@compiled
def _close_loops(
    channels: Floats, counted: int, boxes: Floats, loops: Floats, found: np.int64
) -> np.int64:
    """Go once round from the highest peak, so that every loop closes.

    Each open turning point has a box: the four channels' highs and lows since, and its own level.
    """
    now = 0
    for step in range(len(channels)):
        now = step if channels[step, counted] > channels[now, counted] else now
    depth, direction = 0, 1.0
    for _ in range(len(channels)):
        last, now = now, now + 1 if now + 1 < len(channels) else 0
        start, level = channels[last, counted], channels[now, counted]
        if (level - start) * direction < 0:
            for c in range(4):
                boxes[depth, c] = boxes[depth, c + 4] = channels[last, c]
            boxes[depth, 8], depth, direction = start, depth + 1, -direction
        while depth >= 2 and (level - boxes[depth - 2, 8]) * direction >= 0:
            depth -= 2
            # The loop closes part of the way through this step.
            share = (boxes[depth, 8] - start) / (level - start)
            for c in range(4):
                closing = channels[last, c] + share * (channels[now, c] - channels[last, c])
                high = max(boxes[depth, c], boxes[depth + 1, c], closing)
                low = min(boxes[depth, c + 4], boxes[depth + 1, c + 4], closing)
                loops[3 * (c // 2) + 2 * (c % 2), found] = high - low
                if c % 2 == 0:
                    loops[3 * (c // 2) + 1, found] = max(high, -low) if c else high
                if depth:
                    boxes[depth - 1, c] = max(boxes[depth - 1, c], high)
                    boxes[depth - 1, c + 4] = min(boxes[depth - 1, c + 4], low)
            found += 1
        for c in range(4 if depth else 0):
            boxes[depth - 1, c] = max(boxes[depth - 1, c], channels[now, c])
            boxes[depth - 1, c + 4] = min(boxes[depth - 1, c + 4], channels[now, c])
    return found
