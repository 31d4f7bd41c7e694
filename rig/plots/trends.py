"""A run's peaks and stiffness over its life, and a few of its cycles."""

from itertools import islice

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from acquisition.cycles import Flag, flagged
from acquisition.runlog.overview import Overview
from acquisition.runlog.reader import Run
from acquisition.samples import Samples

_LOOPS = 5
_FEW = 200  # points, which need larger dots to be seen
_SEARCHED = 200  # kept cycles at either end; no taper is longer


def draw_trends(figure: Figure, overview: Overview, last_cycle: int) -> None:
    """Strokes and not lines, so that nothing is drawn across cycles that were not measured."""
    stiffness = len(overview.trend("stiffness")[0]) > 0
    panels = figure.subplots(1 + stiffness, sharex=True, squeeze=False)[:, 0]
    lines = [(panels[0], "force_max", "Peak", "C0"), (panels[0], "force_min", "Valley", "C1")]
    for axes, name, label, colour in lines + [(panels[-1], "stiffness", "", "C2")] * stiffness:
        cycles, values = overview.trend(name)
        # Each bin is one stroke from its lowest value to its highest.
        strokes = (np.insert(a, np.s_[2::2], np.nan) for a in (cycles, values / 1e3))
        size = 2 if len(cycles) > _FEW else 6
        axes.plot(*strokes, ".-", color=colour, lw=0.5, ms=size, label=label, rasterized=True)
        axes.ticklabel_format(axis="y", useOffset=False)
    panels[0].set_ylabel("Force (kN)")
    panels[0].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    if stiffness:
        panels[1].set_ylabel("Stiffness (kN/mm)")
    panels[-1].set(xlabel="Cycle number", xlim=(0, 1.02 * last_cycle + 0.5))
    panels[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True))
    panels[-1].xaxis.set_major_formatter("{x:,.0f}")
    figure.align_ylabels()


def chosen_waveforms(run: Run) -> dict[int, Samples]:
    """The first and last whole cycles that were kept, and a few between at even ratios."""
    summary = run.summary()
    kept = [n for n in run.waveform_cycles() if 0 < n <= (summary.life_cycles or summary.cycles)]
    if not kept:
        return {}

    def is_whole(cycle: int) -> bool:
        partial = flagged(run.cycles(cycle, cycle), Flag.TAPER | Flag.INCOMPLETE).any()
        return not partial and cycle != summary.life_cycles

    first = next(filter(is_whole, islice(kept, _SEARCHED)), kept[0])
    last = next(filter(is_whole, islice(reversed(kept), _SEARCHED)), kept[-1])
    nearest = np.searchsorted(kept, np.geomspace(first, last, _LOOPS).round())
    return {kept[index]: run.waveform(kept[index]) for index in np.unique(nearest)}


def draw_loops(figure: Figure, waveforms: dict[int, Samples]) -> None:
    """Force against time, and against position if that was measured."""
    # A position that is only polled now and then makes no loop.
    moved = any(np.isfinite(s.position).sum() > len(s) / 2 for s in waveforms.values())
    timed = all(np.isfinite(samples.time).all() for samples in waveforms.values())
    panels = figure.subplots(1, 1 + moved, sharey=True, squeeze=False)[0]
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(waveforms)))
    for (cycle, samples), colour in zip(waveforms.items(), colours, strict=True):
        force = samples.force / 1e3
        time = samples.time - samples.time[:1] if timed else np.arange(len(samples))
        panels[0].plot(time, force, color=colour, lw=1, label=f"Cycle {cycle:,}")
        if moved:
            panels[1].plot(samples.position, force, color=colour, lw=1)
    panels[0].set(xlabel="Time in the cycle (s)" if timed else "Sample", ylabel="Force (kN)")
    if moved:
        panels[1].set_xlabel("Actuator position (mm)")
        panels[1].locator_params(axis="x", nbins=5)
    figure.legend(loc="outside lower center", ncols=_LOOPS, frameon=False, columnspacing=1)
