"""The fracture of a finished test, found from the fall of its peak load."""

import numpy as np
from numpy.typing import ArrayLike

from acquisition.arrays import Floats, Records
from acquisition.cycles import Flag, flagged
from acquisition.errors import InputError

_AROUND = np.arange(-2, 3)  # the rows around mid-life whose median is the stable load
_LEAST_TENSION = 0.2  # of the compression; under it the peaks say nothing about the specimen
_STARTING = 3  # rows, in which a controller may overshoot
_NO_LOAD = 0.1  # of the stable load
_CHUNK = 65_536


def check_drop(drop: float) -> None:
    if not 0 < drop < 1:
        raise InputError(f"the load drop must be between 0 and 100 %, not {100 * drop:g} %")


def find_fracture(
    numbers: ArrayLike, peaks: ArrayLike, valleys: ArrayLike, drop: float = 0.5
) -> int | None:
    """The first cycle from which the peak load stays below (1 − drop) of its mid-life value.

    Mid-life is half of that cycle's number, not half of the record, so it makes no difference how
    long the machine went on with a broken specimen. A test in compression is judged by its
    valleys. Cycles whose load is NaN are passed over.
    """
    check_drop(drop)
    loads = _loads(np.asarray(peaks, np.float64), np.asarray(valleys, np.float64))
    known = np.isfinite(loads)
    cycles, loads = np.asarray(numbers)[known], loads[known]
    highest_from = np.maximum.accumulate(loads[::-1])[::-1]
    for first in range(1, len(loads), _CHUNK):
        rows = np.arange(first, min(first + _CHUNK, len(loads)))
        middle = np.minimum(np.searchsorted(cycles, cycles[rows] / 2), rows - 1)
        around = np.clip(middle[:, None] + _AROUND, 0, rows[:, None] - 1)
        stable = np.median(loads[around], axis=1)
        # An overshoot at the very start is not a stable load that a long test then fell from.
        starting = (rows < _STARTING) & (len(loads) > 2 * _STARTING)
        limits = stable * np.where(starting, min(_NO_LOAD, 1 - drop), 1 - drop)
        lost = np.flatnonzero((stable > 0) & (highest_from[rows] < limits))
        if len(lost):
            return int(cycles[np.argmax(highest_from < stable[lost[0]] * (1 - drop))])
    return None


def _loads(peaks: Floats, valleys: Floats) -> Floats:
    """The peaks or, for a test in compression, the size of the valleys."""
    both = np.isfinite(peaks) & np.isfinite(valleys)
    if not both.any():
        return peaks if (peaks > 0).any() else -peaks
    tension, compression = peaks[both], -valleys[both]
    size = np.maximum(tension, compression)
    loaded = size >= size.max() / 2
    pulled = np.median(tension[loaded]) > _LEAST_TENSION * np.median(compression[loaded])
    return peaks if pulled else -valleys


def fracture_in(rows: Records, drop: float) -> int | None:
    """The same for a run's rows. A cycle that its file breaks off in may only lack its peak."""
    whole = rows[:-1] if flagged(rows[-1:], Flag.INCOMPLETE)[0] else rows
    return find_fracture(whole["number"], whole["force_max"], whole["force_min"], drop)
