"""All methods of equivalence side by side, each with its error against equivalent-stress."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from acquisition.errors import InputError
from planner.life.equivalence import DEFAULT_METHOD, METHODS, EqualDamage, mean_and_amplitude
from planner.life.older_methods import check_exponent
from planner.materials.material import Material
from planner.spectra.spectrum import Spectrum

USUAL_RATIOS = (-1.0, -0.5, 0.0, 0.1, 0.4)
_STEPS = 4


@dataclass(frozen=True)
class MethodRow:
    """One constant amplitude, with its maximum in MPa. The tables are keyed by method."""

    maximum: float
    ratio: float
    cycles_per_pass: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)
    """Against equivalent-stress, as a share: 0.5 is half as many cycles again."""
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a method gives no answer here."""


def compare_methods(
    spectrum: Spectrum,
    material: Material,
    maxima: Sequence[float] = (),
    ratios: Sequence[float] = (),
    exponent: float | None = None,
) -> list[MethodRow]:
    """A row for each ratio and each maximum stress in MPa; either has a usual range if left out."""
    check_exponent(exponent)
    methods = {DEFAULT_METHOD: EqualDamage(spectrum, material, DEFAULT_METHOD, None)}
    if math.isinf(methods[DEFAULT_METHOD].service.passes):
        raise InputError(
            f"the spectrum does no damage to {material.name}, so there is nothing to compare"
        )
    unsupported = {}
    for name in METHODS[1:]:
        try:
            methods[name] = EqualDamage(spectrum, material, name, exponent)
        except InputError as error:
            unsupported[name] = str(error)
    return [
        _filled(MethodRow(maximum, ratio, refusals=unsupported.copy()), methods)
        for ratio in list(ratios) or USUAL_RATIOS
        for maximum in list(maxima) or _usual_maxima(spectrum, material)
    ]


def _usual_maxima(spectrum: Spectrum, material: Material) -> list[float]:
    """Around the spectrum's own peak, and no higher than the material stays elastic."""
    strength = material.yield_strength or material.ultimate_strength or math.inf
    top = min(1.5 * spectrum.peak, strength)
    return [float(maximum) for maximum in np.linspace(top / 2, top, _STEPS)]


def _filled(row: MethodRow, methods: dict[str, EqualDamage]) -> MethodRow:
    level = mean_and_amplitude(row.maximum, row.ratio)
    for name, method in methods.items():
        try:
            row.cycles_per_pass[name] = method.at(*level).cycles_per_pass
        except InputError as error:
            row.refusals[name] = str(error)
    if reference := row.cycles_per_pass.get(DEFAULT_METHOD):
        row.errors.update({name: n / reference - 1 for name, n in row.cycles_per_pass.items()})
    return row
