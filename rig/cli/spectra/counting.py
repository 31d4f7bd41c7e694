"""`rig count`: the rainflow cycles of a history."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Column, Decimal, Json, Plot, argument, flag
from rig.cli.output import print_facts, print_json, print_table, print_warnings
from rig.cli.spectra.loads import Gaps, Sheet

if TYPE_CHECKING:
    from acquisition.rainflow import Cycles

_RANGE_CLASSES = 10


def count(
    history: Annotated[Path, argument("HISTORY", "A load history.")],
    column: Column = None,
    repeating: Annotated[
        bool, flag("--repeating", "Close the residue, as for a repeated history.")
    ] = False,
    decimal: Decimal = None,
    sheet: Sheet = None,
    gaps: Gaps = "error",
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Count the rainflow cycles of a history, in the file's own unit."""
    from acquisition.history import count_history, gap_warnings

    cycles = count_history(
        history, column=column, repeating=repeating, decimal=decimal, sheet=sheet, gaps=gaps
    )
    if plot:
        from rig.plots.canvas import saved_figure
        from rig.plots.rainflow import draw_count

        with saved_figure(plot) as figure:
            draw_count(figure, cycles, history.name)
    if json:
        rows = zip(cycles.range.tolist(), cycles.mean.tolist(), cycles.counts.tolist(), strict=True)
        listed = [{"range": span, "mean": mean, "count": n} for span, mean, n in rows]
        split = {"stretches": cycles.stretches} if gaps == "split" else {}
        print_json({"total_cycles": cycles.total, "cycles": listed} | split)
    else:
        _print_count(cycles)
        print_warnings(gap_warnings(cycles.stretches))


def _print_count(cycles: "Cycles") -> None:
    import numpy as np

    if not cycles.total:
        print_facts({"Cycles": 0})
        return
    largest, halves = cycles.range.max(), int((cycles.counts < 1).sum())
    print_facts(
        {
            "Cycles": f"{cycles.total:,.10g}",
            "Half cycles among them": f"{halves:,}",
            "Largest range": f"{largest:.6g}",
            "Extremes": f"{cycles.minimum.min():.6g} to {cycles.maximum.max():.6g}",
        }
    )
    edges = np.linspace(0, largest, _RANGE_CLASSES + 1)
    classes = np.searchsorted(edges[1:-1], cycles.range)
    counts = np.bincount(classes, cycles.counts, _RANGE_CLASSES)[::-1]
    rows = zip(edges[:0:-1], counts, counts.cumsum(), strict=True)
    print()
    print_table(
        ("Range up to", "Cycles", "Cumulative"),
        ((f"{edge:.5g}", f"{n:,.10g}", f"{total:,.10g}") for edge, n, total in rows),
    )
