"""From a test of a spectrum to the shortest valid test of the same damage."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acquisition.errors import InputError
from acquisition.settings import read_toml
from drivers.profile import load_profile
from planner.life import miner
from planner.materials.material import load_material
from planner.programs.loading import OF_A_PROGRAM, OF_THE_LEVEL
from planner.programs.prediction import make_program
from planner.programs.shortest import Bounds, Search, Shortest, fitted_ratios
from rig.planning.plan import envelope_of, find_test, make_plan
from rig.planning.testfile import FatigueTest, save_test

MINIMUM_LIFE = 10_000  # cycles; below about this, a stress-life curve gives way to plastic strain


@dataclass(frozen=True)
class Shortened:
    best: Shortest
    cycles_per_pass: float
    spectrum_duration: float
    """In s, of the spectrum as the test file would run it."""
    warnings: tuple[str, ...]


def shortest_test(
    test: str | Path,
    output: str | Path | None = None,
    *,
    min_life: float = MINIMUM_LIFE,
    tension_only: bool = False,
    above_peak: bool = False,
    max_frequency: float | None = None,
) -> Shortened:
    """Find the constant amplitude and frequency that do a test's spectrum's damage soonest.

    The stress stays under yield and, without `above_peak`, under the spectrum's own peak.
    `output` is a new test file for it.
    """
    if not 1 <= min_life < math.inf or (max_frequency is not None and not max_frequency > 0):
        raise InputError("the minimum life must be at least 1, and the frequency above zero")
    path = find_test(test)
    tables, folder = read_toml(path), path.parent
    given = FatigueTest.from_table(tables, path)
    piece, material = given.specimen, load_material(given.specimen.material, folder)
    spectrum = given.loading.spectrum(folder, piece.section)
    model = piece.life_model(material)
    if spectrum is None or math.isinf((in_service := miner(spectrum, model)).cycles):
        raise InputError(f"{path}: loading: a shortest test needs a file whose loads do damage")
    net_share = piece.net_section / piece.section
    stresses = {} if above_peak else {"the spectrum's peak": spectrum.peak}
    if above_peak or material.yield_strength:
        stresses["yield"] = net_share * material.require("yield_strength")
    stresses["the ultimate strength"] = net_share * (material.ultimate_strength or math.inf)
    forces = given.limits.force_min or -math.inf, given.limits.force_max or math.inf
    bounds = Bounds(
        fitted_ratios(material), stresses, min_life, tension_only, max_frequency or math.inf, forces
    )
    envelope = envelope_of(load_profile(given.frame.profile, folder), piece.stiffness(material))
    search = Search(model, envelope, piece.section, bounds)
    best = search.best_confirmed(lambda cycle: piece.life_model(material, [cycle]))
    solved = piece.life_model(material, [(best.maximum, best.maximum * best.ratio)])
    in_service = miner(spectrum, solved)

    tables = _with_level(tables, best, given.loading.runout)
    plan = make_plan(FatigueTest.from_table(tables, path), folder)
    if output is not None:
        save_test(tables, folder, Path(output))
    per_pass = in_service.damage_per_pass * best.life
    warnings = plan.warnings
    valley, lowest = best.maximum * best.ratio, spectrum.minimum.min()
    if valley < min(lowest, 0):
        warnings += (
            f"the test goes down to {valley:.4g} MPa, and the spectrum only to "
            f"{lowest:.4g} MPa; if the specimen could buckle, use --tension-only",
        )
    cycles = in_service.cycles
    if given.loading.constant_amplitude(piece.section) is None:
        # Cycles that the program leaves out are no saving of ours. Not every spectrum can be run.
        with suppress(InputError):
            cycles = make_program(piece, given.loading, material, folder)[1].cycles
    return Shortened(best, per_pass, cycles / given.loading.frequency, warnings)


def _with_level(tables: dict[str, Any], best: Shortest, runout: int) -> dict[str, Any]:
    loading = {k: v for k, v in tables["loading"].items() if k not in OF_A_PROGRAM + OF_THE_LEVEL}
    loading |= {
        "max": f"{best.maximum} MPa",
        "ratio": best.ratio,
        "frequency": f"{best.frequency} Hz",
    }
    if runout < best.life:
        loading["runout"] = min(math.ceil(10 * best.life), 10**12)
    return tables | {"loading": loading}
