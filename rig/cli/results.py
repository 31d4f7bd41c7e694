"""A run's summary."""

from typing import TYPE_CHECKING

from rig.cli.options import Json, RunFile
from rig.cli.output import duration, figure, print_facts, print_json

if TYPE_CHECKING:
    from acquisition.runlog.summary import Summary


def info(run: RunFile, json: Json = False) -> None:
    """Summarise a run."""
    from acquisition.runlog.reader import summarise

    print_summary(summarise(run), json)


def print_summary(summary: "Summary", json: bool) -> None:
    if json:
        print_json(vars(summary))
        return
    life, error = summary.life_cycles, summary.peak_error_percent
    in_passes = f", {figure(summary.life_passes)} passes" if summary.life_passes else ""
    print_facts(
        {
            "Specimen": summary.specimen,
            "Frame": "SIMULATED" if summary.simulated else None,
            "Outcome": f"{summary.outcome}: {summary.reason}",
            "Cycles": f"{summary.cycles:,}" + ", or more: see the events" * summary.count_uncertain,
            "Unverified cycles": f"{n:,}" if (n := summary.unverified_cycles) else None,
            "Life": life and f"{life:,} cycles{in_passes}",
            "Peak error": error and f"{error:.2g} % of the span, at the 99th percentile",
            "Test time": duration(summary.duration_s) if summary.duration_s else None,
        }
    )
