"""`rig life`: the Miner life under a repeated loading."""

from rig.cli.options import Area, Column, Decimal, Json, Material, Scale, Unit
from rig.cli.output import print_facts, print_json, print_warnings
from rig.cli.spectra.loads import (
    Gaps,
    Loading,
    Sheet,
    area_option,
    describe,
    in_stress,
    loading_warnings,
)
from rig.wording import figure


def life(
    loading: Loading,
    material: Material,
    unit: Unit = None,
    column: Column = None,
    area: Area = None,
    scale: Scale = 1.0,
    decimal: Decimal = None,
    sheet: Sheet = None,
    gaps: Gaps = "error",
    json: Json = False,
) -> None:
    """Predict the life under a repeated block table or history, by Miner's rule."""
    from planner.life import life_model, miner
    from planner.materials.material import load_material
    from planner.spectra.spectrum import read_loading

    metal = load_material(material)
    loads = read_loading(
        loading, unit=unit, column=column, scale=scale, decimal=decimal, sheet=sheet, gaps=gaps
    )
    spectrum = in_stress(loads, loading, area_option(area))
    result = miner(spectrum, life_model(metal))
    warnings = [*loading_warnings(spectrum, metal), *result.warnings]
    if json:
        print_json(vars(result) | {"warnings": warnings})
        return
    in_order = f"{figure(result.cycles_in_order)} cycles" if spectrum.source == "blocks" else None
    print_facts(
        {
            "Material": metal.name,
            "Loading": describe(spectrum),
            "Damage a pass": f"{result.damage_per_pass:.6g}",
            "Life": f"{figure(result.passes)} passes, {figure(result.cycles)} cycles",
            "Blocks in order": in_order,
        }
    )
    print_warnings(warnings)
