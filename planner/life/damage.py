"""Miner's rule: D = Σ nᵢ/Nᵢ, and the specimen breaks at D = 1."""

import math
from dataclasses import dataclass

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.life.models import LifeModel
from planner.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Life:
    """The life under a repeated spectrum. It is `math.inf` where a pass does no damage."""

    damage_per_pass: float
    passes: float
    cycles: float
    """The passes times the cycles in a pass, as if the damage were spread evenly over it."""
    cycles_in_order: float
    """The cycles until the damage reaches 1 when the blocks are applied in their order."""
    warnings: list[str]


def miner(spectrum: Spectrum, model: LifeModel) -> Life:
    """The life under a spectrum of stress that is repeated until fracture."""
    spectrum = spectrum.in_stress(None)
    each = model.damage(spectrum.maximum, spectrum.minimum)
    with np.errstate(over="ignore", invalid="ignore"):
        per_pass = float((each * spectrum.counts).sum())
    if not math.isfinite(per_pass):
        raise InputError(f"a stress of {spectrum.peak:.4g} MPa is far beyond the life curve")
    warnings = model.warnings(spectrum)
    passes = 1 / per_pass if per_pass else math.inf
    if math.isinf(passes):
        return Life(per_pass, math.inf, math.inf, math.inf, warnings)
    in_order = _cycles_in_order(each, spectrum.counts, passes)
    return Life(per_pass, passes, passes * spectrum.cycles, in_order, warnings)


def _cycles_in_order(each: Floats, counts: Floats, passes: float) -> float:
    survived = math.ceil(passes) - 1.0
    damage = np.concatenate(([0.0], np.cumsum(each * counts)))
    cycles = np.concatenate(([0.0], np.cumsum(counts)))
    left = min(passes - survived, 1.0) * damage[-1]
    if left <= 0:  # so many passes that a float cannot hold a part of one
        return passes * float(cycles[-1])
    block = int(np.searchsorted(damage, left)) - 1
    return float(survived * cycles[-1] + cycles[block] + (left - damage[block]) / each[block])
