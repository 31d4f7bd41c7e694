"""The specimen of a run: the one stored in it, or one that a test file gives."""

from pathlib import Path
from typing import Any

from acquisition.errors import InputError
from acquisition.runlog.reader import Run
from acquisition.settings import read_toml
from planner.materials.material import Material, load_material
from planner.specimen import SpecimenSettings


def read_specimen(path: str | Path) -> tuple[SpecimenSettings, Material]:
    """The `[specimen]` table of a test file, which needs no other."""
    path = Path(path)
    tables = read_toml(path)
    if "specimen" not in tables:
        raise InputError(f"{path}: there is no [specimen] table")
    specimen = SpecimenSettings.from_table(tables["specimen"], f"{path}: specimen")
    return specimen, load_material(specimen.material, path.parent)


def specimen_setup(path: str | Path) -> dict[str, Any]:
    """The same, as a run stores it."""
    specimen, material = read_specimen(path)
    return {"test": {"specimen": specimen.stored()}, "material": material.stored()}


def specimen_of(run: Run, given: str | Path | None) -> tuple[SpecimenSettings, Material]:
    """`given` stands in only for a run that has no specimen of its own."""
    if "material" in run.setup:
        specimen = SpecimenSettings.from_table(run.setup["test"]["specimen"], run.path)
        return specimen, Material.from_table(run.setup["material"], run.path)
    if given is None:
        raise InputError(f"{run.path}: the run has no specimen; give one with --specimen TEST.toml")
    return read_specimen(given)
