"""Notched specimens: one analysis, and every criterion set against a run."""

import math
from pathlib import Path

from acquisition.errors import InputError
from acquisition.runlog.reader import Run
from planner.life import miner
from planner.life.meter import applied_damage
from planner.materials.material import Material
from planner.notch.analysis import NotchResponse
from planner.specimen import NotchSettings, SpecimenSettings
from planner.spectra.load_units import Load
from rig.planning.plan import Plan, find_test
from rig.specimens import read_specimen


def analyse_notch(
    test: str | Path,
    maximum: float | Load,
    ratio: float,
    *,
    analysis: str | None = None,
    mesh: str | None = None,
) -> NotchResponse:
    """The response and lives of a test file's notch at a gross stress, in MPa, and a ratio.

    `analysis` and `mesh` replace those of the file.
    """
    specimen, material = read_specimen(path := find_test(test))
    if not specimen.notch:
        raise InputError(f"{path}: specimen: there is no notch")
    changes = {key: value for key, value in (("analysis", analysis), ("mesh", mesh)) if value}
    notch = NotchSettings.from_table(specimen.notch.stored() | changes, "the options")
    high = maximum.stress(specimen.gross_section) if isinstance(maximum, Load) else maximum
    if not -math.inf < high * ratio < high < math.inf:
        raise InputError(f"a maximum of {high:.4g} MPa at R = {ratio:g} makes no cycle")
    return (
        specimen.model_copy(update={"notch": notch}).notched(material).respond(high, high * ratio)
    )


def lives_by_criterion(
    run: Run, specimen: SpecimenSettings, material: Material
) -> dict[str, float]:
    """In cycles, for the run's program; for an imported run, for its loads, by the notch's rule."""
    names = specimen.notched(material).criteria()
    if "program" in run.setup:
        plan = Plan.from_stored(run.setup, run.path)
        spectrum, anchors = plan.program.spectrum(specimen.section), plan.prediction.anchors
        models = {name: specimen.life_model(material, anchors, name) for name in names}
        return {name: miner(spectrum, model).cycles for name, model in models.items()}
    summary, lives = run.summary(), {}
    for name in names:
        damage = applied_damage(run, specimen.life_model(material, (), name), specimen.section)
        lives[name] = (summary.life_cycles or summary.cycles) / damage if damage else math.inf
    return lives
