"""The report's plots, as SVG inside the page, each stamped with any doubt about its data."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from acquisition.runlog.reader import Run
from rig.comparison import Comparison
from rig.planning.plan import Plan
from rig.plots.canvas import blank_figure
from rig.plots.lives import draw_comparison
from rig.plots.program import draw_program
from rig.plots.stress_life import draw_stress_life, number_points
from rig.plots.trends import chosen_waveforms, draw_loops, draw_trends

if TYPE_CHECKING:
    from rig.report.chapter import Chapter

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def run_pictures(run: Run, plan: Plan | None, simulated: bool, unverified: bool) -> dict[str, str]:
    """Those of `program`, `trends` and `loops` that the run has data for."""
    marks = ["SIMULATED DATA"] * simulated + ["UNVERIFIED CYCLES IN THIS RUN"] * unverified
    overview, waveforms, pictures = run.overview(), chosen_waveforms(run), {}
    if plan and len(plan.program.counts) > 1:
        pictures["program"] = _picture(lambda f: _draw_untitled(f, plan), (7.5, 2.6), marks)
    if len(overview.trend("force_max")[0]):
        last = run.summary().cycles
        pictures["trends"] = _picture(lambda f: draw_trends(f, overview, last), (7.5, 3.7), marks)
    if waveforms:
        pictures["loops"] = _picture(lambda f: draw_loops(f, waveforms), (7.5, 3.2), marks)
    return pictures


def series_pictures(chapters: Sequence["Chapter"], curves: Sequence[str]) -> dict[str, str]:
    """`stress_life` and `comparison`, if any run has a place on them."""
    placed = [c for c in chapters if c.point and c.point.cycles and math.isfinite(c.point.stress)]
    points = {_label(c): c.point for c in placed if c.point}
    finite = [c for c in placed if c.compared and math.isfinite(c.compared.predicted_cycles)]
    lives = {_label(c): c.compared for c in finite if c.compared}

    def draw_lives(figure: Figure) -> None:
        draw_comparison(figure, Comparison(list(lives.values())))
        places = {n: (c.measured_cycles or c.cycles, c.predicted_cycles) for n, c in lives.items()}
        figure.axes[0].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        number_points(figure.axes[0], places)

    pictures = {}
    if points:
        pictures["stress_life"] = _picture(
            lambda f: draw_stress_life(f, points, curves), (7.5, 4), _marks(placed)
        )
    if lives:
        pictures["comparison"] = _picture(draw_lives, (7.5, 4), _marks(finite))
    return pictures


def _label(chapter: "Chapter") -> str:
    return f"{chapter.number}{'*' * chapter.unverified}"


def _marks(chapters: Sequence["Chapter"]) -> list[str]:
    simulated = [chapter.summary.simulated for chapter in chapters]
    marks = ["SIMULATED DATA" if all(simulated) else "PARTLY SIMULATED DATA"] * any(simulated)
    return marks + ["* HAS UNVERIFIED CYCLES"] * any(chapter.unverified for chapter in chapters)


def _draw_untitled(figure: Figure, plan: Plan) -> None:
    draw_program(figure, plan)
    # The title names the specimen, and Matplotlib cannot set every script.
    figure.axes[0].set_title("", loc="left")


def _picture(draw: Callable[[Figure], None], size: tuple[float, float], marks: list[str]) -> str:
    svg = io.BytesIO()
    with blank_figure(size) as figure:
        draw(figure)
        if marks:
            figure.suptitle("   ·   ".join(marks), color="#b3261e", weight="bold")
        figure.savefig(svg, format="svg", dpi=220, metadata=_NO_METADATA)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
