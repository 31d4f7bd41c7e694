"""Strain-life curves, and the uniaxial life that they give by Smith, Watson and Topper."""

import numpy as np

from acquisition.arrays import Floats
from planner.life.shares import harmless_cycles, percent
from planner.materials.curves import StrainCurve
from planner.spectra.spectrum import Spectrum

_NEWTON_STEPS = 8


def reversals(value: Floats, first: tuple[float, float], second: tuple[float, float]) -> Floats:
    """The r at which two falling terms, each a (coefficient, exponent) of r, sum to `value`."""
    (p, b), (q, c), target = first, second, np.log(value)
    # In logarithms the sum is convex, so Newton's steps from the nearer asymptote never overshoot.
    x = np.maximum((target - np.log(p)) / b, (target - np.log(q)) / c)
    for _ in range(_NEWTON_STEPS):
        one, other = p * np.exp(b * x), q * np.exp(c * x)
        x = x - (np.log(one + other) - target) * (one + other) / (b * one + c * other)
    return np.asarray(np.exp(x))


def life_at_strain(strain: Floats, curve: StrainCurve, modulus: float) -> Floats:
    """The cycles at a fully reversed strain amplitude."""
    elastic = (curve.strength / modulus, curve.strength_exponent)
    return reversals(strain, elastic, (curve.ductility, curve.ductility_exponent)) / 2


class StrainLifeModel:
    """σmax·εa = σf²/E·(2N)^2b + σf·εf·(2N)^(b+c), with εa = σa/E + εf·(σa/σf)^(c/b)."""

    def __init__(self, curve: StrainCurve, modulus: float) -> None:
        self._curve, self._modulus = curve, modulus

    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        maximum, minimum = np.asarray(maximum, np.float64), np.asarray(minimum, np.float64)
        curve, amplitude = self._curve, (maximum - minimum) / 2
        b, c, strength = curve.strength_exponent, curve.ductility_exponent, curve.strength
        elastic, plastic = (strength**2 / self._modulus, 2 * b), (strength * curve.ductility, b + c)
        with np.errstate(all="ignore"):  # cycles outside the equation's domain are masked below
            strain = amplitude / self._modulus + curve.ductility * (amplitude / strength) ** (c / b)
            work = maximum * strain
            damage = np.where(np.isinf(work), np.inf, 2 / reversals(work, elastic, plastic))
            return np.where((maximum > 0) & (work > 0), damage, 0.0)

    def warnings(self, spectrum: Spectrum) -> list[str]:
        each = self.damage(spectrum.maximum, spectrum.minimum)
        found = harmless_cycles(spectrum, each, "they have no tension or no range")
        damage = each * spectrum.counts
        if beyond := damage[each > 2].sum():
            found.append(
                f"{percent(beyond / damage.sum())} of the damage is from cycles beyond the "
                "strain-life curve, which ends at one reversal"
            )
        return found
