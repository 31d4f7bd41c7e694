"""From a specimen and its loading to a program and the life expected of it."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from acquisition.errors import InputError
from planner.life import equivalent, life_model, miner, strength_warnings
from planner.loading import LoadingSettings
from planner.materials import Material
from planner.program import Kind, Program
from planner.specimen import SpecimenSettings
from planner.spectrum import Spectrum


@dataclass(frozen=True)
class Prediction:
    cycles: float
    """The life of the program as it is applied; `math.inf` if it does no damage."""
    cycles_per_pass: float | None
    """The program's cycles that stand for one pass of the file; None without a file."""

    @property
    def passes(self) -> float | None:
        return self.cycles / self.cycles_per_pass if self.cycles_per_pass else None

    def stored(self) -> dict[str, Any]:
        return asdict(self) | {"cycles": self.cycles if math.isfinite(self.cycles) else None}

    @classmethod
    def from_stored(cls, data: dict[str, Any]) -> Self:
        return cls(data["cycles"] or math.inf, data["cycles_per_pass"])


def make_program(
    specimen: SpecimenSettings, loading: LoadingSettings, material: Material, folder: Path
) -> tuple[Program, Prediction, list[str]]:
    """The program, its predicted life and the reasons to doubt it. `folder` holds the file."""
    area = specimen.section
    service, level = loading.spectrum(folder, area), loading.constant_amplitude(area)
    applied = level or service
    assert applied, "the loading has been checked to give one or the other"
    _refuse_overload(applied, material)
    life = miner(applied, life_model(material))
    kind: Kind = "constant-amplitude"
    per_pass, warnings = None, life.warnings
    if service and level:
        _refuse_overload(service, material)
        result = equivalent(service, material, level.mean[0], level.amplitude[0])
        if not result.cycles_per_pass:
            raise InputError(f"loading: {loading.file} does no damage, so it has no equivalent")
        kind, per_pass = "equivalent", result.cycles_per_pass
        warnings = [*strength_warnings(service.peak, material, "the spectrum"), *result.warnings]
    elif service:
        if service.source == "history":
            raise InputError(
                f"loading: {loading.file} is a history; add mean and amplitude, or max and ratio, "
                "to run its constant-amplitude equivalent"
            )
        kind, per_pass = "blocks", service.cycles
    program = Program.of(kind, applied, area, loading.frequency, loading.runout)
    prediction = Prediction(life.cycles_in_order if kind == "blocks" else life.cycles, per_pass)
    return program, prediction, [*strength_warnings(applied.peak, material), *warnings]


def _refuse_overload(spectrum: Spectrum, material: Material) -> None:
    if spectrum.peak > (material.ultimate_strength or math.inf):
        raise InputError(f"loading: {strength_warnings(spectrum.peak, material, 'the stress')[0]}")
