"""The equivalent-stress curve of Taherian and Barati: log N = a − b·log(Smax·(1 − R)^c − d)."""

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.units import unit_factor
from planner.life.shares import harmless_cycles, percent
from planner.materials.curves import EquivalentStress
from planner.spectra.spectrum import Spectrum

_RATIO_ROUNDING = 1e-9  # a ratio on the edge of a range may miss it in floating point


class EquivalentStressModel:
    """Each cycle takes the curve whose range of R holds its own, or else the nearest."""

    def __init__(self, table: EquivalentStress) -> None:
        self._unit = unit_factor(table.unit, "stress")
        self._ratios = np.array([curve.ratios for curve in table.curves])
        self._constants = np.array([(fit.a, fit.b, fit.c, fit.d) for fit in table.curves]).T

    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        maximum, minimum = np.asarray(maximum, np.float64), np.asarray(minimum, np.float64)
        curve = self._nearest(maximum, minimum)[0] if len(self._ratios) > 1 else 0
        a, b, c, d = self._constants[:, curve]
        with np.errstate(all="ignore"):  # cycles outside the equation's domain are masked below
            s_max, s_range = maximum / self._unit, (maximum - minimum) / self._unit
            # Smax·(1 − R)^c, in a form that stays finite as Smax nears zero.
            bracket = s_max ** (1 - c) * s_range**c - d
            log_life = a - b * np.log10(bracket)
            return np.where((s_max > 0) & (s_range > 0) & (bracket > 0), 10**-log_life, 0.0)

    def warnings(self, spectrum: Spectrum) -> list[str]:
        each = self.damage(spectrum.maximum, spectrum.minimum)
        damage = each * spectrum.counts
        curve, distance = self._nearest(spectrum.maximum, spectrum.minimum)
        found = []
        outside = damage[distance > _RATIO_ROUNDING].sum()
        if outside > 0:
            found.append(
                f"{percent(outside / damage.sum())} of the damage is at stress ratios outside "
                f"the fitted range ({self._ranges(np.arange(len(self._ratios)))})"
            )
        # A curve that gives a cycle no damage has shaped the answer as much as one that does.
        used = np.unique(curve[(spectrum.maximum > 0) & (spectrum.amplitude > 0)])
        if len(used) > 1:
            found.append(
                f"the loading uses separately fitted curves ({self._ranges(used)}), "
                "whose lives may differ widely"
            )
        cause = "they have no tension or lie below the curve's fatigue limit"
        return found + harmless_cycles(spectrum, each, cause)

    def _nearest(self, maximum: Floats, minimum: Floats) -> tuple[Integers, Floats]:
        """The curve of each cycle, and how far its R lies outside that curve's range."""
        with np.errstate(all="ignore"):
            # The clip keeps the ranges apart in floating point when Smax is nearly zero.
            ratio = np.clip(minimum / maximum, -1e6, 1e6)[..., np.newaxis]
        lowest, highest = self._ratios.T
        distance = np.abs(ratio - np.clip(ratio, lowest, highest))
        return distance.argmin(axis=-1), distance.min(axis=-1)

    def _ranges(self, curves: Integers) -> str:
        return " and ".join(
            f"R = {low:g}" if low == high else f"R = {low:g} to {high:g}"
            for low, high in self._ratios[curves]
        )
