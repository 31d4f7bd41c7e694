"""The constant amplitude that does the damage of a spectrum: N_eq = D·N(Smax_eq, R_eq)."""

import math
from dataclasses import dataclass

from acquisition.errors import InputError
from planner.life.damage import miner
from planner.life.models import life_model
from planner.materials import Material
from planner.spectrum import Spectrum

METHODS = ("equivalent-stress",)


@dataclass(frozen=True)
class Equivalence:
    cycles_per_pass: float
    """The constant-amplitude cycles that do the damage of one pass."""
    life_cycles: float
    """The life at the constant amplitude."""
    passes: float
    """The life in passes of the spectrum; `math.inf` if it does no damage."""
    warnings: list[str]


def equivalent(
    spectrum: Spectrum,
    material: Material,
    mean: float,
    amplitude: float,
    method: str = "equivalent-stress",
) -> Equivalence:
    """How many cycles of `mean` ± `amplitude`, in MPa, stand for one pass of the spectrum."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; use {', '.join(METHODS)}")
    if not amplitude > 0:
        raise InputError(f"the amplitude must be above zero, not {amplitude:g} MPa")
    model = life_model(material)
    service = miner(spectrum, model)
    test = miner(Spectrum.one_cycle(mean, amplitude), model)
    if math.isinf(test.cycles):
        raise InputError(
            f"a mean of {mean:.4g} MPa with an amplitude of {amplitude:.4g} MPa does no damage to "
            f"{material.name}, so it cannot stand for the spectrum; raise the load"
        )
    warnings = [*service.warnings, *(f"at the constant amplitude, {w}" for w in test.warnings)]
    return Equivalence(service.damage_per_pass * test.cycles, test.cycles, service.passes, warnings)
