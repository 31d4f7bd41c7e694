"""The cycles of an export: copied from its rows, cut by its counter, or counted from its load."""

from collections.abc import Iterator

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.counter import CycleCounter, measured_cycles
from acquisition.cycles import Cycles, blank_rows
from acquisition.imports.channels import EXTREMES, Readings
from acquisition.imports.export import Export
from acquisition.imports.numbering import whole_cycles
from acquisition.samples import NO_SAMPLES, Samples

_GATE = 0.05  # of the whole span of the load
_LEAST_FOR_A_LOOP = 8  # samples
_TAIL = 200_000  # samples
_EXTREME = {"max": np.fmax, "min": np.fmin}


def measure(export: Export) -> Iterator[Cycles]:
    if not export.sampled:
        batches = map(_copied, _rows_as_cycles(export))
    elif "cycle" in export.channels:
        batches = map(_cut, whole_cycles(export))
    else:
        export.choices.warn("there is no cycle counter, so the cycles in the file were counted")
        return filter(len, _counted(export))
    return filter(len, batches)


def _rows_as_cycles(export: Export) -> Iterator[Readings]:
    if "cycle" in export.channels:
        yield from whole_cycles(export)
        return
    export.choices.warn("there is no cycle counter, so each row is taken for the next cycle")
    done = 0
    for readings in export.readings():
        yield readings | {"number": np.arange(len(readings["line"]), dtype=float) + done + 1}
        done += len(readings["line"])


def _copied(readings: Readings) -> Cycles:
    numbers, starts = np.unique(readings["number"], return_index=True)
    rows = blank_rows(len(numbers))
    rows["number"] = numbers
    if "time" in readings:
        rows["time"] = readings["time"][starts]
    for name in readings.keys() & EXTREMES:
        rows[name] = _EXTREME[name[-3:]].reduceat(readings[name], starts)
    return Cycles.without_samples(rows)


def _samples(readings: Readings, time: Floats) -> Samples:
    """Strain travels in the place of the set point's step, which no export has."""
    position, strain = (readings.get(role, np.nan) for role in ("position", "strain"))
    return Samples.of(time, readings["force"], position, step=strain)


def _cut(readings: Readings) -> Cycles:
    force = readings["force"]
    samples = _samples(readings, readings.get("time", np.full(len(force), np.nan)))
    numbers, starts, lengths = np.unique(readings["number"], return_index=True, return_counts=True)
    tops = np.flatnonzero(force == np.repeat(np.maximum.reduceat(force, starts), lengths))
    bounds = np.column_stack([starts, tops[np.searchsorted(tops, starts)], starts + lengths - 1])
    whole = lengths > 1  # a lone sample is the edge of a cycle that was not kept
    cycles = measured_cycles(samples, bounds[whole], 0.0)
    cycles.rows["number"] = numbers[whole]
    # A machine's cycle may start anywhere on the wave, so its valley can come before its peak.
    return _completed(cycles, force=samples.force, position=samples.position, strain=samples.step)


def _completed(cycles: Cycles, **channels: Floats) -> Cycles:
    rows, (starts, _, ends) = cycles.rows, cycles.bounds.T
    for quantity, values in channels.items():
        for end, extreme in _EXTREME.items():
            rows[f"{quantity}_{end}"] = _over(extreme, values, starts, ends)
    rows["stiffness"][np.isinf(rows["stiffness"])] = np.nan
    rows["energy"][ends - starts + 1 < _LEAST_FOR_A_LOOP] = np.nan
    return cycles


def _over(extreme: np.ufunc, values: Floats, starts: Integers, ends: Integers) -> Floats:
    edges = np.column_stack([starts, ends + 1]).ravel()
    return np.asarray(extreme.reduceat(np.append(values, np.nan), edges)[::2])


def _counted(export: Export) -> Iterator[Cycles]:
    ends = [end(r["force"]) for r in export.readings() for end in (np.min, np.max)]
    counter = CycleCounter(_GATE * float(max(ends, default=0) - min(ends, default=0)))
    done, seen, recent, last = 0, 0, NO_SAMPLES, blank_rows(0)

    def numbered(cycles: Cycles) -> Cycles:
        nonlocal done, last
        cycles.rows["number"] = done + 1 + np.arange(len(cycles))
        done, last = done + len(cycles), np.append(last, cycles.rows[-3:])[-3:]
        return _completed(cycles, strain=cycles.samples.step)

    for readings in export.readings():
        count = len(readings["force"])
        # Without a clock the samples' order stands in for it, until the run is written.
        samples = _samples(readings, readings.get("time", seen + np.arange(float(count))))
        seen, recent = seen + count, Samples.join((recent[-_TAIL:], samples))
        yield numbered(counter.feed(samples))
    yield numbered(counter.finish(complete=True))
    if len(last) < 3:
        return
    # A broken specimen gives no reversals. Only the actuator tells it from an unloaded one.
    period = last["time"][1] - last["time"][0]
    tail = recent[int(np.searchsorted(recent.time, last["time"][-1] + period)) :]
    if len(tail) < 2 or np.ptp(tail.time) < period:
        return
    stroke = last["position_max"][0] - last["position_min"][0]
    if np.ptp(tail.position) > stroke / 2 or tail.position.max() > last["position_max"][0] + stroke:
        bounds = np.array([[0, np.argmax(tail.force), len(tail) - 1]])
        yield numbered(_completed(measured_cycles(tail, bounds, 0.0), force=tail.force))
    else:
        export.choices.warn(f"the load stops cycling after cycle {done:,}, before the file ends")
