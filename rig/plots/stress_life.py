"""The S-N plot. Specimens and curves are numbered, and their names are left to a key."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rig.stress_life import StressLife

_ARROW = {"arrowstyle": "<|-", "shrinkA": 0, "shrinkB": 3}
_CROWDED = (30, 14)  # pixels across and up, within which points share a label
_LINES = ("-", "--", "-.", ":")


def draw_stress_life(
    figure: Figure, points: Mapping[str, StressLife], curves: Sequence[str]
) -> None:
    """`points` are keyed by their labels, and `curves` are the curves' names in key order."""
    axes = figure.subplots()
    for index, name in enumerate(curves):
        grey, line = str(0.25 + 0.2 * (index // 4 % 3)), _LINES[index % 4]
        # Each run gives the stretch around its own stress.
        for order, point in enumerate(p for p in points.values() if p.curve_name == name):
            label = "" if order else f"Predicted curve C{index + 1}"
            axes.plot(point.curve_cycles, point.curve_stress, line, color=grey, lw=1, label=label)
    for point in points.values():
        place, colour = (point.cycles, point.stress), "C1" if point.simulated else "C0"
        label = ("Fracture" if point.broke else "Unbroken") + " (simulated)" * point.simulated
        fill, marker = colour if point.broke else "none", "s" if point.simulated else "o"
        axes.plot(*place, marker, color=colour, mfc=fill, label=label)
        if not point.broke:
            arrow = _ARROW | {"color": colour}
            # The tail is the point itself, and the head a fixed length to its right.
            axes.annotate("", place, (24, 0), textcoords="offset points", arrowprops=arrow)
        if np.isfinite(point.predicted):
            axes.plot(point.predicted, point.stress, "+", color="0.1", ms=9, label="Predicted life")
    kinds = {point.stress_name for point in points.values()}
    kind = kinds.pop() if len(kinds) == 1 else "nominal stress"
    axes.set(xscale="log", xlabel="Life (cycles)", ylabel=f"Maximum {kind} (MPa)")
    axes.margins(0.1)
    low, high = np.log10(axes.get_xlim())
    axes.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
    number_points(axes, {label: (point.cycles, point.stress) for label, point in points.items()})


def number_points(axes: Axes, places: Mapping[str, tuple[float, float]]) -> None:
    """Points too close to be labelled apart are labelled together."""
    axes.get_ylim()  # settles the scale, which the pixels depend on
    groups: list[list[str]] = []
    pixels = {label: axes.transData.transform(place) for label, place in places.items()}
    for label, pixel in pixels.items():
        near = (group for group in groups if (abs(pixels[group[0]] - pixel) < _CROWDED).all())
        if group := next(near, None):
            group.append(label)
        else:
            groups.append([label])
    for group in groups:
        text = ",\n".join(", ".join(group[at : at + 5]) for at in range(0, len(group), 5))
        # To the left, clear of a run-out's arrow.
        axes.annotate(text, places[group[0]], (-5, 2), textcoords="offset points", ha="right")
