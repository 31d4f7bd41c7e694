"""A rainflow count: how often each range is reached, and at which means."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from acquisition.rainflow import Cycles
from rig.plots.canvas import plain

_CLASSES = 32
_LEVELS = 500


def draw_count(figure: Figure, cycles: Cycles, title: str) -> None:
    figure.suptitle(f"{plain(title)}: {cycles.total:,.10g} cycles, in the file's own unit")
    exceedance, matrix = figure.subplots(1, 2, sharey=True)
    exceedance.set(xlabel="Cycles of this range or more", ylabel="Range")
    matrix.set(xlabel="Mean")
    if not cycles.total:
        return
    largest = cycles.range.max()
    edges = np.linspace(0, largest, _LEVELS + 1)
    counts, _ = np.histogram(cycles.range, edges, weights=cycles.counts)
    exceedance.stairs(counts[::-1].cumsum()[::-1], edges, orientation="horizontal", lw=1.5)
    exceedance.set(xscale="log", xlim=(0.4, 2 * cycles.total))
    extent = [(cycles.minimum.min(), cycles.maximum.max()), (0, largest)]
    cells, means, ranges = np.histogram2d(
        cycles.mean, cycles.range, _CLASSES, extent, weights=cycles.counts
    )
    shades = LogNorm(0.5, max(cells.max(), 10))
    mesh = matrix.pcolormesh(means, ranges, np.ma.masked_equal(cells.T, 0), norm=shades)
    matrix.set_ylim(0, 1.04 * largest)
    figure.colorbar(mesh, label="Cycles", format=LogFormatter())
