"""`rig equivalent`: the cycles for a load, the load for some cycles, or all methods in a table."""

from typing import Annotated

from acquisition.errors import InputError
from rig.cli.options import Area, Column, Decimal, Json, Material, Plot, Scale, Unit, flag, option
from rig.cli.spectra.loads import Gaps, Loading, Sheet, area_option, in_stress, stress_option

_TARGETS = (
    ["--mean", "--amplitude"],
    ["--max", "--ratio"],
    ["--ratio", "--cycles"],
    ["--ratio", "--life"],
)
_TABLES = (["--max"], ["--ratio"], ["--max", "--ratio"], ["--mean", "--amplitude"])
_METHODS = "equivalent-stress, basquin, goodman, soderberg or gerber."


def equivalent(
    loading: Loading,
    material: Material,
    mean: Annotated[
        str | None, option("--mean", "Q", 'The mean stress or force: "33 ksi".')
    ] = None,
    amplitude: Annotated[str | None, option("--amplitude", "Q", "The test's amplitude.")] = None,
    maxima: Annotated[
        list[str] | None, option("--max", "Q", "The test's maximum; a table takes several.")
    ] = None,
    ratios: Annotated[
        list[float] | None, option("--ratio", "R", "Minimum over maximum; a table takes several.")
    ] = None,
    cycles: Annotated[
        float | None, option("--cycles", "N", "Find the load of which N cycles equal a pass.")
    ] = None,
    life: Annotated[
        float | None, option("--life", "N", "Find the load that lasts N cycles.")
    ] = None,
    method: Annotated[str, option("--method", "NAME", _METHODS)] = "equivalent-stress",
    exponent: Annotated[
        float | None, option("--exponent", "M", "m of the older methods, if not the curve's b.")
    ] = None,
    table: Annotated[bool, flag("--table", "Compare all five methods.")] = False,
    unit: Unit = None,
    column: Column = None,
    area: Area = None,
    scale: Scale = 1.0,
    decimal: Decimal = None,
    sheet: Sheet = None,
    gaps: Gaps = "error",
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Find the constant amplitude that does the damage of one pass of a loading."""
    from planner.life import equivalence
    from planner.life.method_table import compare_methods
    from planner.materials.material import load_material
    from planner.spectra.spectrum import read_loading
    from rig.cli.spectra.findings import Findings

    names = ("--mean", "--amplitude", "--max", "--ratio", "--cycles", "--life")
    values = (mean, amplitude, maxima or None, ratios or None, cycles, life)
    _check_choice([n for n, value in zip(names, values, strict=True) if value is not None], table)
    metal, section, ratios = load_material(material), area_option(area), ratios or []
    peaks = [stress_option("--max", text, section) for text in maxima or ()]
    if not table and max(len(peaks), len(ratios)) > 1:
        raise InputError("several of --max or --ratio need --table")
    level = None
    if mean is not None and amplitude is not None:
        level = (
            stress_option("--mean", mean, section),
            stress_option("--amplitude", amplitude, section),
        )
    elif len(peaks) == len(ratios) == 1:
        level = equivalence.mean_and_amplitude(peaks[0], ratios[0])
    loads = read_loading(
        loading, unit=unit, column=column, scale=scale, decimal=decimal, sheet=sheet, gaps=gaps
    )
    spectrum = in_stress(loads, loading, section)
    found = Findings(loading.name, spectrum, metal, exponent)
    # In a table the exponent is meant for the older methods, whichever one is chosen.
    m = None if table and method == equivalence.DEFAULT_METHOD else exponent
    if level:
        found.result = equivalence.equivalent(spectrum, metal, *level, method, m)
    elif not table:
        found.result = equivalence.equivalent_load(
            spectrum, metal, ratios[0], cycles=cycles, life=life, method=method, exponent=m
        )
    if table:
        found.rows = compare_methods(spectrum, metal, *found.grid(peaks, ratios), exponent)
    if plot:
        found.draw(plot)
    found.print(json=json)


def _check_choice(given: list[str], table: bool) -> None:
    if table and given and given not in _TABLES:
        raise InputError("--table takes --max and --ratio, or --mean with --amplitude")
    if not table and given not in _TARGETS:
        pairs = ", ".join(" with ".join(pair) for pair in _TARGETS)
        raise InputError(f"give {pairs}, or --table")
