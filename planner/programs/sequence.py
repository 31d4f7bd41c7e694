"""A history as a frame can run it: peak, valley, peak, valley, and round again."""

import numpy as np

from acquisition.arrays import Floats
from acquisition.rainflow import count_cycles
from planner.spectra.spectrum import Spectrum

SMALLEST_STROKE = 0.02  # of the history's span; a smaller one would be lost in the control's error


def peaks_and_valleys(points: Floats, smallest: float) -> Spectrum:
    """Blocks of one cycle, in the history's order, without ranges under `smallest`.

    The history is taken as repeating, so dropping a small cycle leaves every larger one whole.
    """
    top = int(points.argmax())
    loop = np.roll(points, -top).tolist()
    kept, rising = [0], True
    for at, value in enumerate([*loop, loop[0]]):
        moved = value - loop[kept[-1] % len(loop)]
        if moved > 0 if rising else moved < 0:
            kept[-1] = at
        elif moved and abs(moved) >= smallest:
            kept.append(at)
            rising = not rising
    pairs = (np.array(kept[:-1]).reshape(-1, 2) + top) % len(points)
    pairs = np.roll(pairs, -int(pairs[:, 0].argmin()), axis=0)
    return Spectrum(points[pairs[:, 0]], points[pairs[:, 1]], np.ones(len(pairs)))


def rainflow_of(sequence: Spectrum) -> Spectrum:
    """The cycles that a specimen feels of the sequence, which are not its blocks."""
    points = np.stack((sequence.maximum, sequence.minimum), axis=1).ravel()
    cycles = count_cycles(points, repeating=True)
    return Spectrum(cycles.maximum, cycles.minimum, cycles.counts, source="history")
