"""Block programs from a spectrum: leaving out small cycles, condensing and ordering."""

from dataclasses import replace
from typing import Literal

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.errors import InputError
from planner.life import LifeModel
from planner.spectra.spectrum import Spectrum

Order = Literal["low-high", "high-low", "low-high-low", "random"]
CLOSE_ENOUGH = 0.005  # of the damage


def smallest_range_kept(spectrum: Spectrum, model: LifeModel, share: float) -> float:
    """The cycles of any smaller range together do at most this share of the damage."""
    ranges, which = np.unique(2 * spectrum.amplitude, return_inverse=True)
    damage = np.cumsum(np.bincount(which, _damage(spectrum, model) * spectrum.counts))
    return float(ranges[min(np.searchsorted(damage, share * damage[-1], "right"), len(ranges) - 1)])


def omit_small(spectrum: Spectrum, model: LifeModel, share: float) -> Spectrum:
    """Leave out the least damaging cycles, up to a share of the damage. It is not made up."""
    each = _damage(spectrum, model)
    rising = np.argsort(each, kind="stable")
    damage = np.cumsum((each * spectrum.counts)[rising])
    omitted = min(int(np.searchsorted(damage, share * damage[-1], "right")), len(rising) - 1)
    return _select(spectrum, np.sort(rising[omitted:]))


def condense(spectrum: Spectrum, model: LifeModel, blocks: int) -> Spectrum:
    """At most `blocks` blocks that do the damage of a spectrum of stress, the largest first.

    The first is the largest cycle as it is. The others share the rest of the damage about
    equally, and each has as many cycles as it stands for.
    """
    each = _damage(spectrum, model)
    if blocks < 2:
        raise InputError("condensing needs at least 2 blocks")
    if not each.any():
        raise InputError("the spectrum does no damage, so there is none to condense into blocks")
    top = int(spectrum.amplitude.argmax())
    largest = (spectrum.maximum == spectrum.maximum[top]) & (
        spectrum.minimum == spectrum.minimum[top]
    )
    alike = np.ceil(spectrum.counts[largest].sum())
    first = np.array([spectrum.maximum[top], spectrum.minimum[top], alike])
    rest = np.flatnonzero(~largest & (each > 0))
    if not len(rest):
        return Spectrum(first[:1], first[1:2], first[2:])
    rest = rest[np.argsort(-each[rest], kind="stable")]
    damage = each[rest] * spectrum.counts[rest]
    group = _groups(damage, blocks - 1)
    wanted, counts = np.bincount(group, damage), np.bincount(group, spectrum.counts[rest])
    mean = np.bincount(group, damage * spectrum.mean[rest]) / wanted
    typical = wanted / np.maximum(np.rint(counts), 1)
    maximum, minimum = _levels(spectrum, model, mean, typical)
    # Where a material's curves jump no level may fit, and the search ends on the jump itself, where
    # the least error of load picks the other curve. One of the group's own cycles is safer.
    for block in np.flatnonzero(np.abs(model.damage(maximum, minimum) / typical - 1) > 1e-6):
        members = rest[group == block]
        needed = wanted[block] / each[members]
        misfit = np.abs(np.maximum(np.rint(needed), 1) / needed - 1)
        # Of those that do the damage in whole cycles, the one that takes the fewest.
        own = members[np.maximum(misfit, CLOSE_ENOUGH).argmin()]
        maximum[block], minimum[block] = spectrum.maximum[own], spectrum.minimum[own]
    counts = np.maximum(np.rint(wanted / model.damage(maximum, minimum)), 1)
    maximum, minimum, counts = np.column_stack((first, [maximum, minimum, counts]))
    return Spectrum(maximum, minimum, counts)


def arrange(spectrum: Spectrum, order: Order, seed: int = 1) -> Spectrum:
    """Blocks in an order of amplitude. Low-high-low halves all but the largest."""
    rising = np.lexsort((spectrum.maximum, spectrum.amplitude))
    if order == "random":
        return _select(spectrum, np.random.default_rng(seed).permutation(rising))
    if order != "low-high-low":
        return _select(spectrum, rising if order == "low-high" else rising[::-1])
    both_ways = _select(spectrum, np.concatenate((rising, rising[-2::-1])))
    down = spectrum.counts[rising[:-1]] // 2
    counts = np.concatenate((spectrum.counts[rising] - np.append(down, 0), down[::-1]))
    return _select(replace(both_ways, counts=counts), np.flatnonzero(counts))


def _damage(spectrum: Spectrum, model: LifeModel) -> Floats:
    return model.damage(spectrum.maximum, spectrum.minimum)


def _select(spectrum: Spectrum, rows: Integers) -> Spectrum:
    columns = (spectrum.maximum[rows], spectrum.minimum[rows], spectrum.counts[rows])
    return Spectrum(*columns, spectrum.quantity, spectrum.source)


def _groups(damage: Floats, count: int) -> Integers:
    """Cut a row of damages into groups, each taking its share of what the earlier ones left."""
    total, starts, at = np.cumsum(damage), np.zeros(len(damage), np.int64), 0
    for left in range(min(count, len(damage)), 1, -1):
        done = total[at - 1] if at else 0.0
        fair = int(np.searchsorted(total, done + (total[-1] - done) / left)) + 1
        at = min(max(fair, at + 1), len(damage) - left + 1)
        starts[at] = 1
    return np.cumsum(starts)


def _levels(
    spectrum: Spectrum, model: LifeModel, mean: Floats, each: Floats
) -> tuple[Floats, Floats]:
    """The cycles about these means that do this damage, within the spectrum's own extremes."""
    highest, lowest = spectrum.maximum.max(), spectrum.minimum.min()

    def about(amplitude: Floats) -> tuple[Floats, Floats]:
        return np.minimum(mean + amplitude, highest), np.maximum(mean - amplitude, lowest)

    low, high = np.zeros_like(mean), np.full_like(mean, highest - lowest)
    for _ in range(60):
        middle = (low + high) / 2
        enough = model.damage(*about(middle)) >= each
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return about(high)
