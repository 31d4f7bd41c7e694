"""Equivalence by a power law of the range, N = k·Sr^−m, with a correction for the mean stress.

N_eq = Σ nᵢ·(Sr_eq/Srᵢ · f(Smᵢ)/f(Sm_eq))^−m
"""

from typing import NamedTuple

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.materials.material import Material, Property
from planner.spectra.spectrum import Spectrum

STEEPEST = 100.0


class _Correction(NamedTuple):
    """f = 1 − (|Sm|/strength)^power"""

    strength: Property
    power: int


OLDER_METHODS = {
    "basquin": None,
    "goodman": _Correction("ultimate_strength", 1),
    "soderberg": _Correction("yield_strength", 1),
    "gerber": _Correction("ultimate_strength", 2),
}


class PowerLaw:
    """One of the older methods, for one spectrum of stress."""

    def __init__(
        self, spectrum: Spectrum, material: Material, method: str, exponent: float | None
    ) -> None:
        self._material, self._method, self._exponent = material, method, exponent
        self._correction = OLDER_METHODS[method]
        self.mean_limit = material.require(self._correction.strength) if self._correction else None
        """The magnitude of mean stress at which the correction leaves no life."""
        applied = (spectrum.counts > 0) & (spectrum.amplitude > 0)
        mean, amplitude = spectrum.mean[applied], spectrum.amplitude[applied]
        self._severity = self._corrected(mean, amplitude, "the spectrum")
        self._counts = spectrum.counts[applied]
        self._worst = float(self._severity.max(initial=0))
        self._worst_cycles: dict[float, float] = {}

    def exponent(self, mean: float, amplitude: float) -> float:
        """m as given, or else b of the curve that this constant amplitude takes."""
        if self._exponent is not None:
            return self._exponent
        if self._material.equivalent_stress is None:
            if self._material.basquin:
                return self._material.basquin.b
            raise InputError(
                f"material {self._material.name!r} has no slope b for {self._method}; "
                "give the exponent option"
            )
        ratio = (mean - amplitude) / (mean + amplitude) if mean + amplitude > 0 else -1e6
        curves = self._material.equivalent_stress.curves
        return min(curves, key=lambda c: max(c.ratios[0] - ratio, ratio - c.ratios[1], 0)).b

    def cycles(self, mean: float, amplitude: float) -> float:
        """The cycles of `mean` ± `amplitude` that stand for a pass."""
        m = self.exponent(mean, amplitude)
        target = self._corrected(np.array(mean), np.array(amplitude), "the constant amplitude")
        with np.errstate(over="ignore"):
            if m not in self._worst_cycles:  # a search asks again and again of a long spectrum
                self._worst_cycles[m] = float(self._counts @ (self._severity / self._worst) ** m)
            return float(self._worst_cycles[m] * (self._worst / target) ** m)

    def _corrected(self, mean: Floats, amplitude: Floats, subject: str) -> Floats:
        if not (self._correction and self.mean_limit):
            return amplitude
        largest = np.abs(mean).max(initial=0)
        if largest >= self.mean_limit:
            raise InputError(
                f"{subject} has a mean stress at or beyond the "
                f"{self._correction.strength.replace('_', ' ')} of {self._material.name} "
                f"({largest:.4g} against {self.mean_limit:.4g} MPa), where {self._method} ends"
            )
        return amplitude / (1 - (np.abs(mean) / self.mean_limit) ** self._correction.power)


def check_exponent(exponent: float | None) -> None:
    if exponent is not None and not 0 < exponent <= STEEPEST:
        raise InputError(f"the exponent must be above 0 and at most {STEEPEST:g}, not {exponent:g}")
