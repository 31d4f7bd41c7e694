"""The command that fits life curves."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Area, Decimal, Json, Plot, Specimen, Unit, argument, option, quantity
from rig.cli.output import print_json, print_table, print_warnings
from rig.wording import figure

if TYPE_CHECKING:
    from planner.fitting.result import Fit

_LEVELS = 7


def fit(
    files: Annotated[list[Path], argument("TABLE|RUN.h5", "Tables of lives, or runs.")],
    model: Annotated[
        str, option("--model", "NAME", "basquin, equivalent-stress or strain-life.")
    ] = "basquin",
    output: Annotated[
        Path | None, option("--output -o", "MATERIAL.toml", "Write a new material file.")
    ] = None,
    survival: Annotated[float, option("--survival", "PERCENT", "For the safe life.")] = 90,
    confidence: Annotated[float, option("--confidence", "PERCENT", "For all bounds.")] = 95,
    ratio: Annotated[
        float | None, option("--ratio", "R", "The stress ratio, if the table gives one load.")
    ] = None,
    unit: Unit = None,
    area: Area = None,
    decimal: Decimal = None,
    sheet: Annotated[str | None, option("--sheet", "NAME", "The workbook's sheet.")] = None,
    specimen: Specimen = None,
    base: Annotated[
        str | None, option("--base", "M", "Copy this material's moduli and strengths.")
    ] = None,
    modulus: Annotated[str | None, option("--modulus", "Q", 'Such as "71.7 GPa".')] = None,
    shear_modulus: Annotated[str | None, option("--shear-modulus", "Q", "For torsion.")] = None,
    poisson: Annotated[float | None, option("--poisson", "NU", "Poisson's ratio.")] = None,
    yield_strength: Annotated[
        str | None, option("--yield-strength", "Q", "For the material file.")
    ] = None,
    ultimate_strength: Annotated[
        str | None, option("--ultimate-strength", "Q", "For the material file.")
    ] = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Fit a life curve to tests, with run-outs as lower bounds."""
    from planner.fitting.material_file import material_text, write_new
    from rig.fitting import fit_curve, static_properties

    properties = static_properties(
        base,
        {
            "modulus": modulus,
            "shear_modulus": shear_modulus,
            "poisson": poisson,
            "yield_strength": yield_strength,
            "ultimate_strength": ultimate_strength,
        },
    )
    result = fit_curve(
        files,
        model,
        unit=unit,
        ratio=ratio,
        area=quantity("--area", area, "area"),
        decimal=decimal,
        sheet=sheet,
        specimen=specimen,
        properties=properties,
        survival=_share(survival),
        confidence=_share(confidence),
    )
    text = material_text(result, output.stem, properties) if output else ""
    if plot:
        from rig.plots.fit import plot_fit

        plot_fit(result, plot)
    if output:
        write_new(output, text)
    (_print_json if json else _print_text)(result)


def _share(percent: float) -> float:
    """Nobody asks for 0.9 %, so 0.9 means 90 %."""
    return percent if percent < 1 else percent / 100


def _print_json(fit: "Fit") -> None:
    lives = [
        {"of": series.label, "load": load, "median_cycles": median, "safe_cycles": safe}
        for series in fit.series
        for levels in [series.levels(_LEVELS)]
        for load, median, safe in zip(levels, *series.lives(levels), strict=True)
    ]
    counts = {"model": fit.model, "unit": fit.unit, "tests": fit.tests, "runouts": fit.runouts}
    rest = {"bounds": fit.bounds, "lives": lives, "warnings": fit.warnings}
    print_json(counts | fit.constants | vars(fit.odds) | rest)


def _print_text(fit: "Fit") -> None:
    confidence, survival = (f"{100 * p:g} %" for p in (fit.odds.confidence, fit.odds.survival))
    print(f"{fit.equation}\n{fit.tests} tests, {fit.runouts} of them run-outs", end="")
    print(f"; loads in {fit.unit}\n" if fit.unit else "\n")
    print_table(
        ("Constant", "Value", f"{confidence} from", "to"),
        (
            (name, f"{value:.6g}", *map(figure, fit.bounds.get(name, (None, None))))
            for name, value in fit.constants.items()
        ),
    )
    for series in fit.series:
        levels = series.levels(_LEVELS)
        print()
        print_table(
            (series.label, "Median life", f"{survival} survive, at {confidence} confidence"),
            (list(map(figure, row)) for row in zip(levels, *series.lives(levels), strict=True)),
        )
    print_warnings(fit.warnings)
