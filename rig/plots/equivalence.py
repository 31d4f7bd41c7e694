"""The cycles that stand for a pass, by each method, against the maximum stress of the test."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from planner.life.equivalence import DEFAULT_METHOD, METHODS, Equivalence
from planner.life.method_table import MethodRow
from rig.plots.canvas import plain

_ACROSS = 3
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def draw_methods(
    figure: Figure, rows: Sequence[MethodRow], title: str, chosen: Equivalence | None = None
) -> None:
    """A panel for each stress ratio of the rows. The `chosen` load is marked."""
    ratios = list(dict.fromkeys(row.ratio for row in rows))
    across, first = min(len(ratios), _ACROSS), None
    for number, ratio in enumerate(ratios, 1):
        axes = figure.add_subplot(math.ceil(len(ratios) / across), across, number, sharey=first)
        first = first or axes
        shown = [row for row in rows if row.ratio == ratio]
        for index, method in enumerate(METHODS):
            if any(method in row.cycles_per_pass for row in rows):
                axes.plot(
                    [row.maximum for row in shown],
                    [row.cycles_per_pass.get(method, math.nan) for row in shown],
                    color=f"C{index}",
                    ls=_DASHES[index],
                    lw=2.2 if method == DEFAULT_METHOD else 1.3,
                    label=method,
                )
        if chosen:
            label = f"{chosen.cycles_per_pass:,.5g} cycles by {chosen.method}"
            axes.plot(chosen.mean + chosen.amplitude, chosen.cycles_per_pass, "ko", label=label)
        axes.set(title=f"R = {ratio:.3g}", yscale="log")
    figure.suptitle(plain(title))
    figure.supxlabel("Maximum stress of the test (MPa)", size="medium")
    figure.supylabel("Cycles that equal one pass", size="medium")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
