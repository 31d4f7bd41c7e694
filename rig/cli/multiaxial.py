"""The command that gives lives under multiaxial loads."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Decimal, Json, Material, Plot, Unit, argument, flag, option
from rig.cli.output import print_json, print_table, print_warnings
from rig.wording import figure

if TYPE_CHECKING:
    from planner.multiaxial.assessment import Assessment

_LISTED = 60


def multiaxial(
    table: Annotated[Path, argument("TABLE", "Axial-torsion tests, a history, or FE results.")],
    material: Material,
    criterion: Annotated[
        list[str] | None, option("--criterion", "NAME", "Only this one; may be repeated.")
    ] = None,
    identify_s: Annotated[
        float | None, option("--identify-s", "REVERSALS", "Take S from the torsion curve here.")
    ] = None,
    count: Annotated[
        bool | None, flag("--count/--no-count", "Count cycles on each plane, or take one cycle.")
    ] = None,
    first_step: Annotated[int, option("--first-step", "N", "Leave out the steps before.")] = 1,
    shear_strain: Annotated[
        str | None, option("--shear-strain", "KIND", "tensor or engineering, in a tensor table.")
    ] = None,
    unit: Unit = None,
    decimal: Decimal = None,
    sheet: Annotated[str | None, option("--sheet", "NAME", "The workbook's sheet.")] = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Predict multiaxial lives by every criterion, and rank them."""
    from acquisition.errors import InputError
    from planner.materials.material import load_material
    from planner.multiaxial.assessment import assess
    from planner.multiaxial.constants import Constants, with_identified_s
    from planner.multiaxial.reading import read_cases

    metal = load_material(material)
    if identify_s is not None:
        metal = with_identified_s(metal, identify_s)
    s = Constants(metal).S
    cases = read_cases(
        table,
        metal,
        unit=unit,
        decimal=decimal,
        sheet=sheet,
        shear_strain=shear_strain,
        first_step=first_step,
    )
    if plot and cases.measured is None:
        raise InputError(f"{table}: has no measured lives to plot against")
    found = assess(cases, metal, criterion or (), count)
    if plot and cases.measured:
        from rig.plots.multiaxial import plot_criteria

        plot_criteria(found, cases.measured, plot)
    if json:
        _print_json(found, s)
        return
    if identify_s is not None:
        print(f"S = {s:.4g}, from the torsion curve at {figure(identify_s)} reversals\n")
    (_print_ranking if found.agreements else _print_worst)(found)
    _print_lives(found)
    print_warnings(found.warnings)


def _print_json(found: "Assessment", s: float) -> None:
    measured, unranked = found.cases.measured, {"mean_log_error": None, "within_factor_2": None}
    criteria = {
        name: {
            "reversals": result.reversals.tolist(),
            **(found.agreements[name]._asdict() if measured else unranked),
            "parameter": result.parameter.tolist(),
            "plane": result.normal.round(6).tolist(),
            "above_curve": result.above_curve.tolist(),
        }
        for name, result in found.results.items()
    }
    print_json(
        {
            "cases": [case.name for case in found.cases.each],
            "measured_reversals": measured.reversals.tolist() if measured else None,
            "runout": measured.runout.tolist() if measured else None,
            "brown_miller_s": s,
            "ranking": list(found.agreements),
            "criteria": criteria,
            "warnings": found.warnings,
        }
    )


def _print_ranking(found: "Assessment") -> None:
    print_table(
        ("Criterion", "Error index", "Within a factor of 2"),
        (
            (name, figure(round(error, 3)), f"{figure(round(100 * share, 0))} %")
            for name, (error, share) in found.agreements.items()
        ),
    )


def _print_worst(found: "Assessment") -> None:
    print_table(
        ("Criterion", "Worst", "Reversals", "Parameter", "Plane's normal"),
        (
            (
                name,
                found.cases.each[worst].name,
                figure(result.reversals[worst]),
                figure(result.parameter[worst]),
                " ".join(f"{figure(round(part, 3) + 0.0):>6}" for part in result.normal[worst]),
            )
            for name, result in found.results.items()
            for worst in [int(result.reversals.argmin())]
        ),
    )


def _print_lives(found: "Assessment") -> None:
    """Case by case, by the first few criteria, so that it fits a terminal."""
    cases, measured = found.cases.each, found.cases.measured
    if not 1 < len(cases) <= _LISTED:
        return
    columns = {"Reversals": [case.name for case in cases]}
    if measured:
        columns["measured"] = [
            "> " * int(out) + figure(r) for r, out in zip(*measured, strict=True)
        ]
    for name in list(found.agreements or found.results)[:4]:
        columns[name] = list(map(figure, found.results[name].reversals))
    print()
    print_table(list(columns), zip(*columns.values(), strict=True))
