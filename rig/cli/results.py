"""Commands that read finished runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Json, RunFile, Specimen, argument
from rig.cli.output import duration, figure, print_facts, print_json, print_table

if TYPE_CHECKING:
    from acquisition.runlog.summary import Summary
    from rig.comparison import Compared, Comparison

_NOT_VALIDATION = (
    "A simulated specimen breaks by the curve that predicts its life. Agreement checks the "
    "software, not the material model."
)


def info(run: RunFile, json: Json = False) -> None:
    """Summarise a run."""
    from acquisition.runlog.reader import summarise

    print_summary(summarise(run), json)


def compare(
    runs: Annotated[list[Path], argument("RUN.h5...", "Run files.")],
    specimen: Specimen = None,
    json: Json = False,
) -> None:
    """Set measured lives against predicted ones."""
    from rig.comparison import compare_runs

    print_comparison(compare_runs(runs, specimen=specimen), json)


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


def print_comparison(comparison: "Comparison", json: bool) -> None:
    if json:
        runs = [vars(run) for run in comparison.runs]
        print_json({"runs": runs, "mean_log_error": comparison.mean_log_error})
        return
    headings = ("Specimen", "Outcome", "Measured", "Predicted", "Ratio", "Passes")
    print_table(headings, map(_row, comparison.runs))
    if comparison.mean_log_error is not None:
        print(f"\nMean absolute log error: {comparison.mean_log_error:.3g}")
    if any(run.simulated for run in comparison.runs):
        print(_NOT_VALIDATION)


def _row(run: "Compared") -> tuple[str, ...]:
    return (
        (run.specimen or run.file) + " (simulated)" * run.simulated,
        run.outcome,
        f"{run.measured_cycles:,}" if run.measured_cycles else f"> {run.cycles:,}",
        figure(run.predicted_cycles),
        "-" if run.log_error is None else f"{10**run.log_error:.4f}",
        figure(run.measured_passes),
    )
