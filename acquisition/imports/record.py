"""All that an export's cycles come to. Samples pass through; rows and chosen waveforms stay."""

import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import Flag
from acquisition.errors import InputError
from acquisition.imports.export import MTS_793, Export
from acquisition.imports.measuring import measure
from acquisition.runlog.waveforms import WaveformPicker
from acquisition.samples import Samples

KEPT_SAMPLES = 500_000  # beyond these, waveforms are rationed as in a live run
_WHOLE = 0.9  # of the samples of the cycles before
_STORED = ("force_max", "force_min")


def read_cycles(export: Export) -> tuple[Records, list[tuple[int, Samples]]]:
    parts, waveforms, picker = [], {}, WaveformPicker()
    room, lengths, start = KEPT_SAMPLES, np.zeros(0, np.int64), None
    with np.errstate(over="ignore"):  # a load too large to store is refused below
        for cycles in measure(export):
            cycles.rows["block"] = cycles.rows["pass"] = 1
            parts.append(cycles.rows)
            if not export.sampled:
                continue
            start = cycles.samples.time[0] if start is None else start
            sizes = cycles.bounds[:, 2] - cycles.bounds[:, 0] + 1
            for row in range(np.searchsorted(np.cumsum(sizes), room, "right")):
                waveforms[int(cycles.rows["number"][row])] = cycles.waveform(row).copy()
            room, lengths = room - int(sizes.sum()), np.append(lengths, sizes)[-3:]
            waveforms.update(picker.feed(cycles))
    if not parts:
        hint = "; if a row is a cycle, name its columns with --force-max and --force-min"
        raise InputError(f"{export.path}: holds no load cycles{hint * export.sampled}")
    waveforms.update(picker.finish())
    rows = np.concatenate(parts)
    if any(np.isinf(rows[name]).any() for name in _STORED):
        raise InputError(f"{export.path}: holds a load too large to be one")
    if (swapped := rows["force_max"] < rows["force_min"]).any():
        if swapped.mean() > 0.5:
            raise InputError(f"{export.path}: the maximum load is below the minimum; swap them")
        export.choices.warn(f"cycle {rows['number'][swapped][0]:,} has its peak below its valley")
    if len(lengths) > 1 and lengths[-1] < _WHOLE * lengths[:-1].min():
        rows["flags"][-1] = Flag.INCOMPLETE
        rows["stiffness"][-1] = rows["energy"][-1] = np.nan
        export.choices.warn(f"the file ends part of the way through cycle {rows['number'][-1]:,}")

    # These two keep the test's own time; any other clock may have been running for days.
    own_clock = export.format.startswith((MTS_793, "WaveMatrix")) or rows["number"][0] > 1
    zero = np.nan if "time" not in export.channels else 0.0 if own_clock else start or 0.0
    rows["time"] -= zero
    for samples in waveforms.values():
        samples.time[:] -= zero
    return rows, sorted(waveforms.items())


def frequency_of(rows: Records) -> float | None:
    """In Hz. Over ten rows the scatter in the time of a peak is small, and pauses are still few."""
    apart = min(10, len(rows) // 2)
    if not apart:
        return None
    cycles, seconds = (rows[name][apart:] - rows[name][:-apart] for name in ("number", "time"))
    timed = seconds > 0
    return float(f"{np.median(cycles[timed] / seconds[timed]):.3g}") if timed.any() else None
