"""Commands that work on a spectrum alone: count, life and equivalent."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from acquisition.errors import InputError
from rig.cli.options import (
    Area,
    Column,
    Decimal,
    Json,
    Material,
    Scale,
    Unit,
    argument,
    flag,
    option,
    quantity,
)
from rig.cli.output import figure, print_facts, print_json, print_table, print_warnings

if TYPE_CHECKING:
    from acquisition.rainflow import Cycles
    from planner.spectrum import Spectrum

_RANGE_CLASSES = 10

History = Annotated[Path, argument("HISTORY", "A load history.")]
Loading = Annotated[Path, argument("LOADING", "A block table or a history.")]


def count(
    history: History,
    column: Column = None,
    repeating: Annotated[
        bool, flag("--repeating", "Close the residue, as for a repeated history.")
    ] = False,
    decimal: Decimal = None,
    json: Json = False,
) -> None:
    """Count the rainflow cycles of a history, in the file's own unit."""
    from acquisition.history import count_history

    cycles = count_history(history, column=column, repeating=repeating, decimal=decimal)
    if json:
        rows = zip(cycles.range.tolist(), cycles.mean.tolist(), cycles.counts.tolist(), strict=True)
        listed = [{"range": span, "mean": mean, "count": n} for span, mean, n in rows]
        print_json({"total_cycles": cycles.total, "cycles": listed})
    else:
        _print_count(cycles)


def life(
    loading: Loading,
    material: Material,
    unit: Unit = None,
    column: Column = None,
    area: Area = None,
    scale: Scale = 1.0,
    decimal: Decimal = None,
    json: Json = False,
) -> None:
    """Predict the life under a repeated block table or history, by Miner's rule."""
    from planner.life import life_model, miner, strength_warnings
    from planner.materials import load_material
    from planner.spectrum import read_loading

    metal = load_material(material)
    loads = read_loading(loading, unit=unit, column=column, scale=scale, decimal=decimal)
    spectrum = _in_stress(loads, loading, _area(area))
    result = miner(spectrum, life_model(metal))
    warnings = [*strength_warnings(spectrum.peak, metal), *result.warnings]
    if json:
        print_json(vars(result) | {"warnings": warnings})
        return
    in_order = f"{figure(result.cycles_in_order)} cycles" if spectrum.source == "blocks" else None
    print_facts(
        {
            "Material": metal.name,
            "Loading": _describe(spectrum),
            "Damage a pass": f"{result.damage_per_pass:.6g}",
            "Life": f"{figure(result.passes)} passes, {figure(result.cycles)} cycles",
            "Blocks in order": in_order,
        }
    )
    print_warnings(warnings)


def equivalent(
    loading: Loading,
    material: Material,
    mean: Annotated[str, option("--mean", "Q", 'The test\'s mean stress or force: "33 ksi".')],
    amplitude: Annotated[str, option("--amplitude", "Q", "The test's amplitude.")],
    method: Annotated[str, option("--method", "NAME", "The method.")] = "equivalent-stress",
    unit: Unit = None,
    column: Column = None,
    area: Area = None,
    scale: Scale = 1.0,
    decimal: Decimal = None,
    json: Json = False,
) -> None:
    """Find the constant-amplitude cycles that do the damage of one pass of a loading."""
    import planner.life
    from planner.materials import load_material
    from planner.spectrum import read_loading

    metal, section = load_material(material), _area(area)
    s_mean, s_amp = _stress("--mean", mean, section), _stress("--amplitude", amplitude, section)
    loads = read_loading(loading, unit=unit, column=column, scale=scale, decimal=decimal)
    spectrum = _in_stress(loads, loading, section)
    result = planner.life.equivalent(spectrum, metal, s_mean, s_amp, method)
    warnings = [
        *planner.life.strength_warnings(spectrum.peak, metal),
        *planner.life.strength_warnings(abs(s_mean) + s_amp, metal, "the constant amplitude"),
        *result.warnings,
    ]
    if json:
        print_json(vars(result) | {"method": method, "warnings": warnings})
        return
    ratio = (s_mean - s_amp) / (s_mean + s_amp)
    print_facts(
        {
            "Material": metal.name,
            "Loading": _describe(spectrum),
            "Constant amplitude": f"{s_mean:.5g} ± {s_amp:.5g} MPa, R = {ratio:.3g}",
            "Method": method,
            "One pass equals": f"{figure(result.cycles_per_pass)} cycles",
            "Life": f"{figure(result.life_cycles)} cycles, {figure(result.passes)} passes",
        }
    )
    print_warnings(warnings)


def _area(text: str | None) -> float | None:
    area = quantity("--area", text, "area")
    if area is not None and area <= 0:
        raise InputError(f"--area: must be above zero, not {text!r}")
    return area


def _stress(option: str, text: str, area: float | None) -> float:
    from planner.load_units import Load

    try:
        return Load.parse(text).stress(area)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _in_stress(spectrum: "Spectrum", path: Path, area: float | None) -> "Spectrum":
    if spectrum.quantity == "force" and area is None:
        raise InputError(f"{path}: the loads are forces, so give the cross-section with --area")
    return spectrum.in_stress(area)


def _describe(spectrum: "Spectrum") -> str:
    if not spectrum.cycles:
        return "a history with no cycles"
    blocks = len(spectrum.counts)
    kind = "history" if spectrum.source == "history" else f"{blocks:,} block{'s' * (blocks > 1)}"
    extremes = f"{spectrum.minimum.min():.5g} to {spectrum.maximum.max():.5g} MPa"
    return f"{kind}, {spectrum.cycles:,.10g} cycles a pass, {extremes}"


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
