"""The constant amplitude that does the damage of a spectrum: N_eq = D·N(Smax_eq, R_eq)."""

import math
from dataclasses import dataclass

import numpy as np

from acquisition.errors import InputError
from planner.life.damage import miner
from planner.life.models import life_model
from planner.life.older_methods import OLDER_METHODS, PowerLaw, check_exponent
from planner.materials.material import Material
from planner.spectra.spectrum import Spectrum

DEFAULT_METHOD = "equivalent-stress"
METHODS = (DEFAULT_METHOD, *OLDER_METHODS)

_SEARCHED = (1e-30, 1e6)  # MPa


@dataclass(frozen=True)
class Equivalence:
    cycles_per_pass: float
    """The constant-amplitude cycles that do the damage of one pass."""
    life_cycles: float
    """The life that the method predicts at the constant amplitude."""
    passes: float
    """The life in passes of the spectrum, on the material's curve; `math.inf` if it is harmless."""
    warnings: list[str]
    mean: float
    amplitude: float
    method: str
    exponent: float | None
    """m, for an older method."""


class EqualDamage:
    """A method applied to one spectrum, ready to be asked about any number of loads."""

    def __init__(
        self, spectrum: Spectrum, material: Material, method: str, exponent: float | None
    ) -> None:
        if method not in METHODS:
            raise InputError(f"unknown method {method!r}; use {', '.join(METHODS)}")
        check_exponent(exponent)
        if method == DEFAULT_METHOD and exponent is not None:
            raise InputError(f"an exponent is for {', '.join(OLDER_METHODS)}, not for {method}")
        self._method, self._material, self._model = method, material, life_model(material)
        self.service = miner(spectrum, self._model)
        self._law = (
            PowerLaw(spectrum, material, method, exponent) if method in OLDER_METHODS else None
        )

    def at(self, mean: float, amplitude: float) -> Equivalence:
        if not amplitude > 0:
            raise InputError(f"the amplitude must be above zero, not {amplitude:g} MPa")
        test = miner(Spectrum.one_cycle(mean, amplitude), self._model)
        passes, exponent = self.service.passes, None
        if self._law:
            cycles, exponent = (
                self._law.cycles(mean, amplitude),
                self._law.exponent(mean, amplitude),
            )
            life = cycles * passes if cycles else passes
        else:
            cycles, life = self.service.damage_per_pass * test.cycles, test.cycles
        if not math.isfinite(cycles):
            raise InputError(
                f"a mean of {mean:.4g} MPa with an amplitude of {amplitude:.4g} MPa does no damage "
                f"to {self._material.name}, so it cannot stand for the spectrum; raise the load"
            )
        doubts = [
            *self.service.warnings,
            *(f"at the constant amplitude, {w}" for w in test.warnings),
        ]
        return Equivalence(cycles, life, passes, doubts, mean, amplitude, self._method, exponent)

    def solve(self, ratio: float, cycles: float) -> Equivalence:
        """Bisection, since the cycles fall as the load rises but are infinite below a limit."""
        low, high = _SEARCHED
        while high > low * (1 + 1e-14):
            middle = math.sqrt(low * high)
            too_low = self._cycles(*mean_and_amplitude(middle, ratio)) > cycles
            low, high = (middle, high) if too_low else (low, middle)
        level = mean_and_amplitude(high, ratio)
        if not math.isclose(self._cycles(*level), cycles, rel_tol=1e-6):
            raise InputError(
                f"no load at R = {ratio:g} does the damage of a pass in {cycles:.6g} cycles"
            )
        return self.at(*level)

    def _cycles(self, mean: float, amplitude: float) -> float:
        if self._law:
            beyond = abs(mean) >= (self._law.mean_limit or math.inf)
            return 0.0 if beyond else self._law.cycles(mean, amplitude)
        (each,) = self._model.damage(np.array([mean + amplitude]), np.array([mean - amplitude]))
        return self.service.damage_per_pass / float(each) if each else math.inf


def equivalent(
    spectrum: Spectrum,
    material: Material,
    mean: float,
    amplitude: float,
    method: str = DEFAULT_METHOD,
    exponent: float | None = None,
) -> Equivalence:
    """How many cycles of `mean` ± `amplitude`, in MPa, stand for one pass of the spectrum.

    `exponent` is m of the older methods; without it they take the slope b of the material's curve.
    """
    return EqualDamage(spectrum, material, method, exponent).at(mean, amplitude)


def equivalent_load(
    spectrum: Spectrum,
    material: Material,
    ratio: float,
    *,
    cycles: float | None = None,
    life: float | None = None,
    method: str = DEFAULT_METHOD,
    exponent: float | None = None,
) -> Equivalence:
    """The load at a stress ratio of which `cycles` stand for a pass, or `life` for all passes."""
    wanted = [number for number in (cycles, life) if number is not None]
    if len(wanted) != 1:
        raise InputError("give either the cycles a pass or the life")
    if not 0 < wanted[0] < math.inf:
        raise InputError(f"the number of cycles must be above zero and finite, not {wanted[0]:g}")
    equal = EqualDamage(spectrum, material, method, exponent)
    if math.isinf(equal.service.passes):
        raise InputError(f"the spectrum does no damage to {material.name}, so no load equals it")
    return equal.solve(ratio, cycles or wanted[0] / equal.service.passes)


def mean_and_amplitude(maximum: float, ratio: float) -> tuple[float, float]:
    if not -math.inf < ratio < 1:
        raise InputError(f"the stress ratio must be below 1, not {ratio:g}")
    if not 0 < maximum < math.inf:
        raise InputError(f"the maximum must be above zero, not {maximum:g} MPa")
    return maximum * (1 + ratio) / 2, maximum * (1 - ratio) / 2
