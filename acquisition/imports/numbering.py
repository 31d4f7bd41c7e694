"""The machine's counter, turned into cycle numbers that only go up."""

from collections.abc import Iterator

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.errors import InputError
from acquisition.imports.channels import Readings
from acquisition.imports.export import MTS_793, Export

_MOST_CYCLES = 1e15
_LONGEST_CYCLE = 5_000_000  # samples


def whole_cycles(export: Export) -> Iterator[Readings]:
    """Readings with a "number" for each row, cut only between cycles."""
    held: Readings = {}
    step_before = np.nan
    halves = False
    for readings in _numbered(export):
        halves |= bool((readings["cycle"] % 1).any())
        held = {role: np.append(held.get(role, ()), new) for role, new in readings.items()}
        last = int(np.searchsorted(held["number"], held["number"][-1]))
        if last:
            yield _one_step_a_cycle(_part(held, slice(last)), step_before)
            step_before = held["step"][last - 1] if "step" in held else np.nan
            held = _part(held, slice(last, None))
        elif len(held["number"]) > _LONGEST_CYCLE:
            cause = f"stands still for over {_LONGEST_CYCLE:,} rows; name another with --cycle"
            raise InputError(f"{export.path}: the cycle counter {cause}")
    # What is recorded once the last half cycle has been counted is the unloading, not a cycle.
    if held and not (export.sampled and halves and not (held["cycle"] % 1).any()):
        yield _one_step_a_cycle(held, step_before)


def _numbered(export: Export) -> Iterator[Readings]:
    count_before = stage_before = np.nan
    number_before = offset = 0.0
    completed = None
    for readings in export.readings():
        counts = readings["cycle"]
        if completed is None:
            completed = _counts_completed(export, counts)
        numbers = np.floor(counts) + 1 if completed else np.ceil(counts)
        stages = readings.get("step", readings.get("block", np.zeros(len(counts))))
        falls = np.diff(counts, prepend=count_before) < 0
        restarts = falls & (np.diff(stages, prepend=stage_before) != 0)
        wrong = (falls & ~restarts) | (counts < 0) | (counts > _MOST_CYCLES)
        if wrong.any():
            row = np.argmax(wrong)
            cause = "goes back" if falls[row] else "is out of range"
            place = f"line {readings['line'][row]:.0f}, {export.channels['cycle'].column}"
            raise InputError(f"{export.path}: {place}: the cycle count {cause}")
        if restarts.any():
            export.choices.warn("the counter starts again in a later step; the numbers run on")
        offsets = offset + np.cumsum(restarts * np.append(number_before, numbers[:-1]))
        count_before, stage_before = counts[-1], stages[-1]
        number_before, offset = numbers[-1], offsets[-1]
        counted = numbers + offsets > 0
        if not counted.all():
            export.choices.warn("the rows of cycle 0 are left out")
        if counted.any():
            yield _part(readings | {"number": numbers + offsets}, np.flatnonzero(counted))


def _counts_completed(export: Export, counts: Floats) -> bool:
    """Whether the counter shows the cycles that are done, and not the one that is under way."""
    if not export.sampled:
        return False
    if export.format == MTS_793 or export.channels["cycle"].unit or (counts % 1).any():
        return True
    if counts[0] == 0 and not export.format.startswith("WaveMatrix"):
        export.choices.warn("the counter starts at 0, so each cycle is numbered one higher")
        return True
    return False


def _one_step_a_cycle(readings: Readings, step_before: float) -> Readings:
    """A ramp or a hold shares a number with the cycle beside it, and is no part of that cycle.

    The number stays with the step that was cycling before it or, if none was, goes to the last.
    """
    if "step" not in readings:
        return readings
    steps = readings["step"]
    _, starts, lengths = np.unique(readings["number"], return_index=True, return_counts=True)
    goes_on = steps[starts] == np.append(step_before, steps)[starts]
    owners = np.where(goes_on, steps[starts], steps[starts + lengths - 1])
    return _part(readings, np.flatnonzero(steps == np.repeat(owners, lengths)))


def _part(readings: Readings, rows: slice | Integers) -> Readings:
    return {role: values[rows] for role, values in readings.items()}
