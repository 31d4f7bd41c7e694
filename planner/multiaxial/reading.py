"""Reads a table as tests or as tensors, whichever its headings show it to be."""

from pathlib import Path

from acquisition.errors import InputError
from acquisition.settings import shipped
from acquisition.tables import open_table
from planner.materials.material import Material
from planner.multiaxial.axial_torsion import read_tests
from planner.multiaxial.cases import Cases
from planner.multiaxial.tensor_table import components, read_tensors


def read_cases(
    path: Path,
    material: Material,
    *,
    unit: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    shear_strain: str | None = None,
    first_step: int = 1,
) -> Cases:
    """`path` may also name a shipped example. The material supplies strains that are not given."""
    if shear_strain not in (None, "tensor", "engineering"):
        raise InputError(f"shear strain is 'tensor' or 'engineering', not {shear_strain!r}")
    if first_step < 1:
        raise InputError(f"steps are counted from 1, not {first_step}")
    examples = {example.stem: example for example in shipped("examples").glob("*.csv")}
    path = path if path.is_file() else examples.get(str(path), path)
    table = open_table(path, decimal=decimal, sheet=sheet)
    if "stress" in components(table):
        return read_tensors(table, material, unit, shear_strain, first_step)
    if shear_strain or first_step > 1:
        raise InputError(f"{path}: --shear-strain and --first-step are for tables of tensors")
    return read_tests(table, material, unit)
