"""The constant amplitude and frequency that break a specimen in the least time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.life import LifeModel
from planner.materials.material import Material
from planner.programs.envelope import Envelope

USABLE_FORCE = 0.95  # of the capacity or a force limit, for set points
_GRID, _ZOOMS = 81, 6
_BINDS = 1e-3  # a limit this near is said to bind
_MOST_SOLVES, _SPARE_LIFE = 5, 0.02
_MINIMUM_LIFE, _OWN_LIMITS = "the minimum life", "the test file's force limits"


@dataclass(frozen=True)
class Bounds:
    """What a valid test keeps to. Stresses are in MPa."""

    ratios: list[tuple[float, float]]
    """The ranges of R that the curve was fitted to."""
    stresses: dict[str, float]
    """Each limit on the magnitude of stress, by its name."""
    life: float
    tension_only: bool = False
    frequency: float = math.inf
    forces: tuple[float, float] = (-math.inf, math.inf)
    """The lower and upper force limits, in N."""


@dataclass(frozen=True)
class Shortest:
    maximum: float
    ratio: float
    frequency: float
    life: float
    binding: list[str]

    @property
    def duration(self) -> float:
        return self.life / self.frequency


@dataclass(frozen=True)
class Search:
    """Every valid test ends with the same damage, so the shortest has the least N/f."""

    model: LifeModel
    envelope: Envelope
    area: float
    bounds: Bounds

    def best(self) -> Shortest:
        lowest = 0.0 if self.bounds.tension_only else -math.inf
        ranges = [
            (max(low, lowest), high) for low, high in self.bounds.ratios if lowest <= high < 1
        ]
        if not ranges:
            raise InputError("the material's curve was fitted to no ratio that is allowed")
        found = min((self._best_between(*ratios) for ratios in ranges), key=lambda s: s.duration)
        if math.isinf(found.duration):
            raise InputError("no load within the limits does any damage")
        return found

    def best_confirmed(self, solved_at: Callable[[tuple[float, float]], LifeModel]) -> Shortest:
        """For a model that is only an estimate, except at the one cycle where it is solved."""
        search, least = self, self.bounds.life
        for solves in range(1, _MOST_SOLVES + 1):
            found = search.best()
            cycle = found.maximum, found.maximum * found.ratio
            model = solved_at(cycle)
            damage = float(model.damage(np.array(cycle[:1]), np.array(cycle[1:]))[0])
            life = 1 / damage if damage else math.inf
            held_back = solves == 1 and _MINIMUM_LIFE in found.binding
            if life >= least and not (held_back and life > least * (1 + _SPARE_LIFE)):
                return replace(found, life=life)
            # The next solve is at another load, and will differ a little again.
            aim = replace(self.bounds, life=least * (1 + _SPARE_LIFE * solves))
            search = replace(self, model=model, bounds=aim)
        raise InputError("the notch analysis confirms no load that lasts the minimum life")

    def frequency_limits(self, maximum: Floats, ratio: Floats) -> dict[str, Floats]:
        high, low = maximum * self.area, maximum * ratio * self.area
        limits = self.envelope.frequency_limits(high, low)
        mean, amplitude = (high + low) / 2, (high - low) / 2
        for name, (lower, upper) in self._set_points().items():
            room = np.minimum(upper - mean, mean - lower) / amplitude
            limits[name] = self.envelope.bandwidth * np.sqrt(np.maximum(room, 1) ** 2 - 1)
        limits["the highest frequency asked for"] = np.full_like(high, self.bounds.frequency)
        return limits

    def _set_points(self) -> dict[str, Floats]:
        """The lowest and highest that may be sent, in N, by what limits them."""
        return {
            "the frame's force": USABLE_FORCE * self.envelope.capacity * np.array([-1.0, 1.0]),
            _OWN_LIMITS: USABLE_FORCE * np.array(self.bounds.forces),
        }

    def _stress_limits(self, ratio: Floats) -> dict[str, Floats]:
        magnitudes = self.bounds.stresses | {
            "the frame's stroke": self.envelope.stroke / 2 * self.envelope.stiffness / self.area,
        }
        limits = {name: stress / np.maximum(-ratio, 1) for name, stress in magnitudes.items()}
        for name, (lower, upper) in self._set_points().items():
            limits[name] = np.minimum(upper, lower / np.minimum(ratio, -1e-12)) / self.area
        low, high = np.zeros_like(ratio), 2 * np.minimum.reduce(list(limits.values()))
        for _ in range(50):
            middle = (low + high) / 2
            too_short = self.model.damage(middle, middle * ratio) * self.bounds.life > 1
            low, high = np.where(too_short, low, middle), np.where(too_short, middle, high)
        return limits | {_MINIMUM_LIFE: low}

    def _best_between(self, lowest: float, highest: float) -> Shortest:
        """A grid that closes in on its best point. Stress is a share of the most allowed at its
        ratio, so that the limits, where the answer usually lies, are on the grid."""
        ratios, shares = (lowest, highest), (0.05, 1.0)
        for _ in range(_ZOOMS):
            ratio, share = np.linspace(*ratios, _GRID), np.linspace(*shares, _GRID)
            maximum = np.outer(share, np.minimum.reduce(list(self._stress_limits(ratio).values())))
            tried = maximum.ravel(), np.tile(ratio, _GRID)
            frequency = np.minimum.reduce(list(self.frequency_limits(*tried).values()))
            rate = self.model.damage(tried[0], tried[0] * tried[1]) * frequency
            i, j = divmod(int(rate.argmax()), _GRID)
            shares = share[max(i - 2, 0)], share[min(i + 2, _GRID - 1)]
            ratios = ratio[max(j - 2, 0)], ratio[min(j + 2, _GRID - 1)]
        return self._written_down(float(maximum[i, j]), round(float(ratio[j]), 5), lowest, highest)

    def _written_down(
        self, maximum: float, ratio: float, lowest: float, highest: float
    ) -> Shortest:
        """Figures short enough for a file, rounded so that they stay valid."""
        at = np.array([min(max(ratio, lowest), highest)])
        stresses = {name: float(limit[0]) for name, limit in self._stress_limits(at).items()}
        peak = np.array([_rounded_down(min(maximum, *stresses.values()))])
        speeds = {name: float(limit[0]) for name, limit in self.frequency_limits(peak, at).items()}
        frequency, damage = (
            _rounded_down(min(speeds.values())),
            self.model.damage(peak, peak * at)[0],
        )
        binding = [name for name, limit in stresses.items() if peak[0] > (1 - _BINDS) * limit]
        binding += [name for name, limit in speeds.items() if frequency > (1 - _BINDS) * limit]
        if min(at[0] - lowest, highest - at[0]) < _BINDS:
            binding.append(
                "tension only"
                if self.bounds.tension_only and not at[0]
                else "the fitted range of R"
            )
        life = 1 / float(damage) if damage else math.inf
        return Shortest(float(peak[0]), float(at[0]), frequency, life, list(dict.fromkeys(binding)))


def fitted_ratios(material: Material) -> list[tuple[float, float]]:
    if material.equivalent_stress:
        return [curve.ratios for curve in material.equivalent_stress.curves]
    if material.basquin:
        return [(material.basquin.ratio,) * 2]
    return [(-1.0, -1.0)]  # strain-life constants come from fully reversed tests


def _rounded_down(value: float) -> float:
    """To six figures; one that is already there is left alone only if it is whole."""
    if value <= 0:
        return 1e-9
    return value if value.is_integer() else float(f"{value * (1 - 1e-5):.6g}")
