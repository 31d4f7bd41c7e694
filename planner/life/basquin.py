"""Basquin's line, log N = a − b·log S, which knows nothing of mean stress."""

import numpy as np

from acquisition.arrays import Floats, Mask
from acquisition.units import unit_factor
from planner.life.shares import percent
from planner.materials.curves import Basquin
from planner.spectra.spectrum import Spectrum

_SAME_RATIO = np.radians(1.5)  # about ±0.05 at R = −1 and ±0.03 at R = 0.1


def at_ratio(maximum: Floats, minimum: Floats, ratio: float) -> Mask:
    """Compared as angles in the plane of maximum and minimum, since R is infinite at Smax = 0."""
    angle = np.arctan(ratio) - np.pi * (ratio > 1)
    return np.asarray(np.abs(np.arctan2(minimum, maximum) - angle) < _SAME_RATIO)


class BasquinModel:
    """A cycle at another ratio does the damage of one with the same range at the fitted ratio."""

    def __init__(self, curve: Basquin) -> None:
        self._curve = curve
        ranges = {"range": 1.0, "amplitude": 2.0, "maximum": 1 - curve.ratio}[curve.stress]
        self._unit_range = ranges * unit_factor(curve.unit, "stress")

    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        stress = np.maximum(np.subtract(maximum, minimum, dtype=np.float64), 0) / self._unit_range
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(10 ** (self._curve.b * np.log10(stress) - self._curve.a))

    def warnings(self, spectrum: Spectrum) -> list[str]:
        damage = self.damage(spectrum.maximum, spectrum.minimum) * spectrum.counts
        outside = damage[~at_ratio(spectrum.maximum, spectrum.minimum, self._curve.ratio)].sum()
        if outside == 0:
            return []
        return [
            f"{percent(outside / damage.sum())} of the damage is at stress ratios other than the "
            f"fitted R = {self._curve.ratio:g}, and a Basquin curve ignores mean stress"
        ]
