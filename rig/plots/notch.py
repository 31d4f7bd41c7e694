"""The stress around a notch, and the history of its root."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from planner.notch.plate import Plate
from planner.notch.solution import Solution, principal_stresses


def draw_notch(figure: Figure, plate: Plate, solution: Solution) -> None:
    figure.suptitle(
        f"{plate.shape.capitalize()} {plate.across:g} × {plate.along:g} mm in a plate "
        f"{plate.width:g} × {plate.thickness:g} mm: Kt = {solution.kt_gross:.2f} on gross stress"
    )
    *pictures, history = figure.subplots(1, 3, width_ratios=(1, 1, 1.5))
    loads = solution.loads[len(solution.loads) // 2 :].max(), solution.loads[-1]

    # The view closes in on a sharp root, whose field would be a dot beside the whole notch.
    root = plate.across / 2
    reach = min(root, 6 * plate.root_radius)
    x, y = solution.mid_plane.transpose(2, 0, 1)
    largest = np.abs(solution.mid_plane_stress).max()
    levels = MaxNLocator(20).tick_values(-largest, largest)
    for axes, load, stress in zip(pictures, loads, solution.mid_plane_stress, strict=True):
        for side in (y, -y):
            bands = axes.contourf(x, side, stress, levels, cmap="RdBu_r")
            axes.plot(x[0], side[0], "k", linewidth=1)
        axes.set(
            title=f"At {load:.4g} MPa gross",
            xlim=(root - reach, min(root + reach, plate.width / 2)),
            ylim=(-1.6 * reach, 1.6 * reach),
            xlabel="Across the load (mm)",
            aspect="equal",
        )
        axes.grid(False)
    pictures[0].set_ylabel("Along the load (mm)")
    label = "Stress along the load on the mid-plane, second cycle (MPa)"
    figure.colorbar(bands, ax=pictures, label=label, location="bottom", aspect=35)

    reversals = np.linspace(0, 4, len(solution.loads))
    principal = principal_stresses(solution.root_stress)
    history.plot(reversals, principal, ".-", label=["σ₁", "σ₂", "σ₃"])
    history.plot(reversals, solution.loads, "k--", linewidth=1, label="Gross")
    history.set_xticks(range(5), ["Start", "Max", "Min", "Max", "Min"])
    history.set(title="Principal stresses at the root", xlabel="Load", ylabel="Stress (MPa)")
    history.legend(ncols=4, loc="upper center", columnspacing=1)
    history.margins(y=0.15)
