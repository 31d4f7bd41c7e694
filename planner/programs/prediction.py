"""From a specimen and its loading to a program and the life expected of it."""

import math
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from acquisition.errors import InputError
from planner.life import LifeModel, miner, strength_warnings
from planner.materials.material import Material
from planner.programs.condensing import (
    CLOSE_ENOUGH,
    arrange,
    condense,
    omit_small,
    smallest_range_kept,
)
from planner.programs.loading import LoadingSettings
from planner.programs.program import Kind, Program
from planner.programs.sequence import SMALLEST_STROKE, peaks_and_valleys
from planner.specimen import NET_STRESS, SpecimenSettings
from planner.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Prediction:
    cycles: float
    """The life of the program as it is applied; `math.inf` if it does no damage."""
    cycles_per_pass: float | None
    """The program's cycles that stand for one pass of the file; None without a file."""
    anchors: tuple[tuple[float, float], ...] = ()
    """The cycles of stress at which a notch was solved."""

    @property
    def passes(self) -> float | None:
        return self.cycles / self.cycles_per_pass if self.cycles_per_pass else None

    def stored(self) -> dict[str, Any]:
        return asdict(self) | {"cycles": self.cycles if math.isfinite(self.cycles) else None}

    @classmethod
    def from_stored(cls, data: dict[str, Any]) -> Self:
        return cls(
            data["cycles"] or math.inf, data["cycles_per_pass"], tuple(map(tuple, data["anchors"]))
        )


def make_program(
    specimen: SpecimenSettings, loading: LoadingSettings, material: Material, folder: Path
) -> tuple[Program, Prediction, list[str]]:
    """The program, its predicted life and the reasons to doubt it. `folder` holds the file."""
    model = specimen.life_model(material)
    area = specimen.section
    service, level = loading.spectrum(folder, area), loading.constant_amplitude(area)
    make = partial(_make, specimen, loading, material, folder, service, level)
    program, prediction, warnings = make(model)
    if specimen.notch:
        from planner.notch.life import anchors_of

        if specimen.notch.life_model != NET_STRESS:
            specimen.plate().refuse_collapse(program.peak / specimen.gross_section, material)
        # Only the program can say at which loads the notch is worth solving.
        anchors = anchors_of(program.spectrum(area), model)
        program, prediction, warnings = make(specimen.life_model(material, anchors))
        prediction = replace(prediction, anchors=anchors)
    return program, prediction, warnings


def _make(
    specimen: SpecimenSettings,
    loading: LoadingSettings,
    material: Material,
    folder: Path,
    service: Spectrum | None,
    level: Spectrum | None,
    model: LifeModel,
) -> tuple[Program, Prediction, list[str]]:
    area = specimen.section
    to_net, subject = (
        area / specimen.net_section,
        "the net stress" if specimen.notch else "the stress",
    )
    for spectrum in filter(None, (service, level)):
        if spectrum.peak * to_net > (material.ultimate_strength or math.inf):
            raise InputError(
                f"loading: {strength_warnings(spectrum.peak * to_net, material, subject)[0]}"
            )
    if service and not service.cycles:
        raise InputError(f"loading: {loading.file} has no cycles")
    kind: Kind
    if level:
        kind, applied = "equivalent" if service else "constant-amplitude", level
    elif service and service.source == "history" and not loading.blocks:
        kind, applied = "turning-points", _sequence(loading, service, model, folder, area)
    else:
        assert service, "the loading has been checked to give one or the other"
        kind, applied = "blocks", _blocks(loading, service, model)
    program = Program.of(kind, applied, area, loading.frequency, loading.runout)
    life = miner(program.spectrum(area), model)
    warnings = [*strength_warnings(applied.peak * to_net, material, subject), *life.warnings]
    warnings += service.warnings if service else []
    per_pass = applied.cycles if service else None
    if service and level:
        in_service = miner(service, model)
        if not (in_service.damage_per_pass and life.damage_per_pass):
            harmless = "the constant amplitude" if in_service.damage_per_pass else loading.file
            raise InputError(f"loading: {harmless} does no damage, so there is no equivalent")
        per_pass = in_service.damage_per_pass * life.cycles
        doubts = *strength_warnings(service.peak * to_net, material, subject), *in_service.warnings
        warnings += [f"in the spectrum, {doubt}" for doubt in doubts]
    elif service:
        warnings += _departures(service, applied.cycles, life.damage_per_pass, model)
    cycles = life.cycles_in_order if kind == "blocks" else life.cycles
    return program, Prediction(cycles, per_pass), warnings


def _departures(service: Spectrum, cycles: float, damage: float, model: LifeModel) -> list[str]:
    """How a program's pass, of these cycles and this damage, differs from the file's."""
    in_service = miner(service, model).damage_per_pass
    change, found = damage / in_service - 1 if in_service else 0.0, []
    if left_out := max(round(service.cycles - cycles), 0):
        found.append(
            f"{left_out:,} of {service.cycles:,.0f} cycles a pass are left out, "
            f"with {100 * max(0.0, -change):.2f} % of the damage"
        )
    if change > CLOSE_ENOUGH or (change < -CLOSE_ENOUGH and not left_out):
        found.append(
            f"in whole cycles, a pass of the program does {100 * abs(change):.1f} % "
            f"{'more' if change > 0 else 'less'} damage than a pass of the file"
        )
    return found


def _blocks(loading: LoadingSettings, spectrum: Spectrum, model: LifeModel) -> Spectrum:
    if loading.omit:
        spectrum = omit_small(spectrum, model, loading.omit)
    if loading.blocks:
        spectrum = condense(spectrum, model, loading.blocks)
    order = loading.order or ("low-high" if loading.blocks else None)
    return arrange(spectrum, order, loading.seed or 1) if order else spectrum


def _sequence(
    loading: LoadingSettings, spectrum: Spectrum, model: LifeModel, folder: Path, area: float
) -> Spectrum:
    if loading.order:
        raise InputError("loading: a history keeps its own order, unless `blocks` condenses it")
    if spectrum.stretches > 1:
        raise InputError(
            f"loading: {loading.file} has gaps, so it cannot be run point by point; "
            "condense it, as with blocks = 8"
        )
    smallest = SMALLEST_STROKE * 2 * float(spectrum.amplitude.max())
    if loading.omit:
        smallest = max(smallest, smallest_range_kept(spectrum, model, loading.omit) * (1 - 1e-9))
    return peaks_and_valleys(loading.turning_points(folder, area), smallest)
