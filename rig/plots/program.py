"""A test's program."""

import numpy as np
from matplotlib.figure import Figure

from rig.planning.plan import Plan
from rig.plots.canvas import plain

_MOST_STEPS = 2000


def draw_program(figure: Figure, plan: Plan) -> None:
    """The band of force over one pass. Where blocks are too many to see, it holds them all."""
    program, limits, axes = plan.program, plan.protection, figure.subplots()
    single = len(program.counts) == 1
    counts = [min(plan.predicted_cycles, program.runout)] if single else program.counts
    starts = np.arange(0, len(counts), -(-len(counts) // _MOST_STEPS))
    edges = np.append(0, np.cumsum(np.add.reduceat(counts, starts)))
    high, low = (
        np.maximum.reduceat(program.maximum, starts),
        np.minimum.reduceat(program.minimum, starts),
    )
    # The outline keeps a block of one cycle in sight among blocks of thousands.
    axes.stairs(
        high / 1e3,
        edges,
        baseline=low / 1e3,
        fill=True,
        fc="#9ecae1",
        ec="C0",
        lw=0.8,
        label="Program",
    )
    axes.axhline(limits.force_max.value / 1e3, color="C3", ls="--", label="Force limits")
    axes.axhline(limits.force_min.value / 1e3, color="C3", ls="--")
    per_kn = 1e3 / plan.test.specimen.section
    conversions = (lambda force: np.multiply(force, per_kn), lambda s: np.divide(s, per_kn))
    stress = axes.secondary_yaxis("right", functions=conversions)
    stress.set_ylabel(f"{plan.test.specimen.stress_name.capitalize()} (MPa)")
    name = plain(plan.test.specimen.id or plan.material.name)
    axes.set(xlabel="Cycles" if single else "Cycles in a pass", ylabel="Force (kN)")
    axes.set_title(f"{name}: {program.kind} at {program.frequency:g} Hz", loc="left")
    axes.margins(x=0.01, y=0.08)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
