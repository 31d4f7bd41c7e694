"""Life models of a notched specimen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from acquisition.arrays import Floats
from planner.life import LifeModel
from planner.multiaxial import evaluate
from planner.notch.analysis import Notch
from planner.spectra.spectrum import Spectrum

_GRID = 81
_REACH = 1.5  # times yield, on the net section; a specimen is not asked to last there
_ROOT = 8  # damage goes with about this power of stress, so this root of it interpolates well


class NotchModel:
    """One criterion's life at the notch, for any cycle.

    A solve takes seconds, and a spectrum has thousands of cycles. So a rule gives the life over a
    grid of cycles, and that is scaled to agree with the chosen analysis at the `anchors`.
    """

    def __init__(
        self, notch: Notch, criterion: str, to_gross: float, anchors: Sequence[tuple[float, float]]
    ) -> None:
        self._notch, self._to_gross = notch, to_gross
        top = _REACH * notch.material.require("yield_strength") * notch.plate.net_fraction
        axes = np.linspace(-top, top, 2 * _GRID - 1), np.linspace(0, top, _GRID)
        peak, amplitude = (axis.ravel() for axis in np.meshgrid(*axes, indexing="ij"))
        tensors = notch.by_rule(peak, peak - 2 * amplitude)
        damage = 2 / evaluate(*tensors, notch.material, [criterion])[criterion].reversals
        table = damage.reshape(-1, _GRID) ** (1 / _ROOT)
        self._table = RegularGridInterpolator(axes, table, bounds_error=False, fill_value=1.0)
        pairs = []
        for high, low in anchors:
            life = notch.respond(high * to_gross, low * to_gross, [criterion]).criteria[criterion]
            if (by_rule := self._by_rule(np.array([high]), np.array([low]))[0]) > 0:
                pairs.append((np.log(by_rule), -np.log(min(life.cycles, 1e99) * by_rule)))
        self._at, self._correction = np.array(sorted(pairs) or [(0.0, 0.0)]).T

    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        by_rule = self._by_rule(np.asarray(maximum), np.asarray(minimum))
        correction = np.interp(np.log(by_rule + 1e-300), self._at, self._correction)
        return np.asarray(by_rule * np.exp(correction))

    def warnings(self, spectrum: Spectrum) -> list[str]:
        found = []
        if (self.damage(spectrum.maximum, spectrum.minimum) >= 1).any():
            found.append("some cycles lie beyond the strain-life curve, and count as a whole life")
        if assumed := self._notch.material.unverified:
            found.append(f"the notch's life rests on an unverified {' and '.join(assumed)}")
        return found

    def _by_rule(self, maximum: Floats, minimum: Floats) -> Floats:
        cycles = np.stack((maximum, (maximum - minimum) / 2), axis=-1) * self._to_gross
        return np.asarray(self._table(cycles) ** _ROOT)


@dataclass(frozen=True)
class NetStressModel:
    """The material's own curve, read at the net stress: for one that was fitted to this notch."""

    curve: LifeModel
    to_net: float

    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        return self.curve.damage(maximum * self.to_net, minimum * self.to_net)

    def warnings(self, spectrum: Spectrum) -> list[str]:
        high, low = spectrum.maximum * self.to_net, spectrum.minimum * self.to_net
        caveat = "net-stress ignores the notch, unless the material's curve is from notched tests"
        return [caveat, *self.curve.warnings(replace(spectrum, maximum=high, minimum=low))]


def anchors_of(spectrum: Spectrum, model: LifeModel) -> tuple[tuple[float, float], ...]:
    """Up to three cycles that span where the damage is done."""
    each = model.damage(spectrum.maximum, spectrum.minimum)
    rows = np.argsort(each)
    if len(rows) > 3:
        damage = np.cumsum((each * spectrum.counts)[rows])
        rows = rows[np.searchsorted(damage, damage[-1] * np.array([0.1, 0.5, 0.9]))]
    cycles = (
        (float(spectrum.maximum[row]), float(spectrum.minimum[row])) for row in rows if each[row]
    )
    return tuple(dict.fromkeys(cycles))
