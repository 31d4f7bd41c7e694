"""Predicted against measured lives, in a panel for each multiaxial criterion."""

import math
from pathlib import Path

import numpy as np

from planner.multiaxial.assessment import Assessment
from planner.multiaxial.cases import Measured
from rig.plots.canvas import plain, saved_figure
from rig.plots.lives import draw_bands

_ACROSS = 5


def plot_criteria(found: Assessment, measured: Measured, path: Path) -> None:
    """Best first, and all to one scale, which the measured lives set."""
    across = min(len(found.agreements), _ACROSS)
    down = math.ceil(len(found.agreements) / across)
    lives, runout = measured
    with saved_figure(path, (max(2.6 * across, 5), max(2.8 * down + 0.6, 5.4))) as figure:
        for place, (name, (error, share)) in enumerate(found.agreements.items(), 1):
            axes = figure.add_subplot(down, across, place)
            draw_bands(axes, [lives.min() / 2, lives.max() * 2], "reversals")
            predicted = found.results[name].reversals
            shown = np.clip(predicted, *axes.get_ylim())
            inside = shown == predicted
            for these, style, fill, label in (
                (inside & ~runout, "oC0", "C0", "Fracture"),
                (inside & runout, ">C0", "none", "Run-out: a lower bound"),
                (~inside, "xC3", "none", "Off the scale"),
            ):
                axes.plot(
                    lives[these],
                    shown[these],
                    style,
                    mfc=fill,
                    ms=4,
                    label=label,
                    clip_on=not these.any(),
                )
            axes.set_title(f"{plain(name)}\nerror {error:.2f}, {100 * share:.0f} % within 2")
            axes.set(xlabel="", ylabel="")
        figure.supxlabel("Measured life (reversals)")
        figure.supylabel("Predicted life (reversals)")
        handles = axes.get_legend_handles_labels()
        figure.legend(*handles, loc="outside upper center", ncols=max(across, 3))
