"""Measured against predicted lives."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rig.comparison import Comparison


def draw_bands(axes: Axes, lives: Sequence[float], unit: str = "cycles") -> None:
    """Square axes that hold these lives, with the line of agreement and its factors of 2 and 3."""
    known = [life for life in lives if 0 < life < math.inf] or [1e3, 1e6]
    ends = np.array([min(known) / 4, max(known) * 4])
    axes.plot(ends, ends, color="0.2", lw=1)
    for factor, style in ((2, "--"), (3, ":")):
        axes.plot(ends, ends * factor, style, color="0.45", lw=0.9, label=f"Factor of {factor}")
        axes.plot(ends, ends / factor, style, color="0.45", lw=0.9)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel=f"Measured life ({unit})", ylabel=f"Predicted life ({unit})")


def draw_comparison(figure: Figure, comparison: Comparison) -> None:
    axes = figure.subplots()
    points = [(run, run.measured_cycles or run.cycles) for run in comparison.runs]
    draw_bands(axes, [life for run, at in points for life in (at, run.predicted_cycles)])
    for simulated, colour in ((False, "C0"), (True, "C1")):
        for broke, marker, label in (
            (True, "o", "Fracture"),
            (False, ">", "Unbroken: a lower bound"),
        ):
            chosen = [
                (at, run.predicted_cycles)
                for run, at in points
                if (run.simulated, bool(run.measured_cycles)) == (simulated, broke)
            ]
            if chosen:
                fill, label = colour if broke else "none", label + " (simulated)" * simulated
                axes.plot(*zip(*chosen, strict=True), marker, color=colour, mfc=fill, label=label)
    axes.legend(loc="upper left")
