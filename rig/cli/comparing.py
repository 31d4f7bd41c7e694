"""Measured against predicted life."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from acquisition.errors import InputError
from rig.cli.options import Area, Decimal, Json, Plot, Specimen, Unit, argument, option, quantity
from rig.cli.output import print_facts, print_json, print_table
from rig.wording import figure

if TYPE_CHECKING:
    from rig.comparison import Compared, Comparison

_NOT_VALIDATION = (
    "A simulated specimen breaks by the curve that predicts its life. Agreement checks the "
    "software, not the material model."
)


def compare(
    files: Annotated[list[Path], argument("RUN.h5", "Run files, or one table of lives.")],
    specimen: Specimen = None,
    material: Annotated[str | None, option("--material", "M", "For a table: its material.")] = None,
    ratio: Annotated[float | None, option("--ratio", "R", "For a table of one load a row.")] = None,
    unit: Unit = None,
    area: Area = None,
    decimal: Decimal = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Set measured lives against predicted ones."""
    from rig.comparison import compare_lives, compare_runs

    table = len(files) == 1 and files[0].suffix.lower() not in (".h5", ".hdf5")
    if material and table:
        section = quantity("--area", area, "area")
        result = compare_lives(
            files[0], material, ratio=ratio, area=section, unit=unit, decimal=decimal
        )
    elif material:
        raise InputError("--material is for one table of lives; a run has its own")
    elif table and files[0].suffix:
        raise InputError(f"{files[0]}: a table of lives needs --material")
    else:
        result = compare_runs(files, specimen=specimen)
    if plot:
        from rig.plots.canvas import saved_figure
        from rig.plots.lives import draw_comparison

        with saved_figure(plot, (5.5, 5.5)) as canvas:
            draw_comparison(canvas, result)
    print_comparison(result, json)


def print_comparison(comparison: "Comparison", json: bool) -> None:
    error, from_loads = comparison.mean_log_error, comparison.mean_log_error_from_loads
    shares = {factor: comparison.share_within(factor) for factor in (2, 3)}
    ranking = comparison.ranking()
    if json:
        print_json(
            {
                "runs": [vars(run) for run in comparison.runs],
                "mean_log_error": error,
                "criteria": {name: {"mean_log_error": e} for name, e in ranking.items()},
                "mean_log_error_from_loads": from_loads,
                **{f"share_within_{factor}": share for factor, share in shares.items()},
            }
        )
        return
    headings = ("Specimen", "Outcome", "Measured", "Predicted", "From loads", "Miner", "Passes")
    print_table(headings, map(_row, comparison.runs))
    if error is not None and from_loads is not None:
        print()
        print_facts(
            {"Mean absolute log error": f"{error:.4f}; from the loads applied, {from_loads:.4f}"}
            | {f"Within a factor of {n}": f"{100 * (s or 0):.0f} %" for n, s in shares.items()}
        )
    if ranking:
        print()
        print_table(("Criterion", "Mean log error"), ((n, f"{e:.3f}") for n, e in ranking.items()))
    if any(run.simulated for run in comparison.runs):
        print(_NOT_VALIDATION)


def _row(run: "Compared") -> tuple[str, ...]:
    return (
        (run.specimen or run.file) + " (simulated)" * run.simulated,
        run.outcome,
        f"{run.measured_cycles:,}" if run.measured_cycles else f"> {run.cycles:,}",
        figure(run.predicted_cycles),
        figure(run.predicted_from_loads),
        f"{run.miner_sum:.3f}",
        figure(run.measured_passes),
    )
