"""Tests and their fitted curve, with life along the bottom."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from planner.fitting.result import Fit, Odds, Series
from rig.plots.canvas import plain, saved_figure


def plot_fit(fit: Fit, path: Path) -> None:
    with saved_figure(path, (3.5 + 4 * len(fit.series), 4.5)) as figure:
        simulated = any("is simulated" in warning for warning in fit.warnings)
        figure.suptitle(fit.equation + " (simulated runs)" * simulated)
        for place, series in enumerate(fit.series, 1):
            _draw(figure.add_subplot(1, len(fit.series), place), series, fit.odds)


def _draw(axes: Axes, series: Series, odds: Odds) -> None:
    broke = ~series.runout
    colours: dict[str, Any] = {"color": "C0"}
    if series.ratio is not None and np.ptp(series.ratio[broke]) > 0.1:
        colours = {"c": np.maximum(series.ratio[broke], -2)}
    dots = axes.scatter(series.cycles[broke], series.load[broke], 16, label="Failure", **colours)
    if "c" in colours:
        axes.figure.colorbar(dots, ax=axes, label="Stress ratio R", extend="min")
    if series.runout.any():
        survived = series.cycles[series.runout], series.load[series.runout]
        axes.plot(*survived, ">", color="C1", fillstyle="none", label="Run-out")
    load = np.geomspace(series.load[broke].min(), series.load[broke].max(), 120)
    median, assured = series.lives(load)
    axes.plot(median, load, "k", label="Median")
    label = f"{100 * odds.survival:g} % survive, {100 * odds.confidence:g} % confidence"
    axes.plot(assured, load, "k--", linewidth=1, label=label)
    axes.set(xscale="log", yscale="log", xlabel="Cycles", ylabel=plain(series.label))
    axes.set_xlim(series.cycles.min() / 10, series.cycles.max() * 5)
    wide = series.load.max() > 8 * series.load.min()
    axes.yaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if wide else (1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8))
    )
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper right")
