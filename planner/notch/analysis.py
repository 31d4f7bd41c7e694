"""A notch under one constant amplitude: its root's response, and each criterion's life."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from acquisition.arrays import Floats
from planner.materials.material import Material
from planner.multiaxial import Result, evaluate
from planner.notch.cache import cached_kt, cached_solve
from planner.notch.plate import Fineness, Plate
from planner.notch.rules import Rule, first_loading, root_cycle
from planner.notch.solution import Solution

Analysis = Literal["fe", "neuber", "glinka"]


@dataclass(frozen=True)
class NotchLife:
    reversals: float
    parameter: float
    node: tuple[float, ...] | None
    """Where it is worst, in mm; None for a rule, which knows only the root."""

    @property
    def cycles(self) -> float:
        return self.reversals / 2


@dataclass(frozen=True)
class NotchResponse:
    """Stresses and strains are at the root, on the mid-plane and along the load."""

    kt_gross: float
    kt_net: float
    peak_stress: float
    peak_strain: float
    """Of the first loading."""
    strain_range: float
    criteria: dict[str, NotchLife]
    solution: Solution | None


@dataclass(frozen=True)
class Notch:
    """Stresses that it is given are gross, in MPa."""

    plate: Plate
    material: Material
    analysis: Analysis
    mesh: Fineness

    @cached_property
    def kt(self) -> float:
        return cached_kt(self.plate, self.material, self.mesh)

    @property
    def rule(self) -> Rule:
        return "glinka" if self.analysis == "glinka" else "neuber"

    def criteria(self) -> list[str]:
        """Those that the material has the constants for."""
        return list(evaluate(*self.by_rule(np.ones(1), np.zeros(1)), self.material))

    def by_rule(self, maximum: Floats, minimum: Floats) -> tuple[Floats, Floats]:
        return root_cycle(self.kt * maximum, self.kt * minimum, self.material, self.rule)

    def respond(
        self, maximum: float, minimum: float, criteria: list[str] | None = None
    ) -> NotchResponse:
        self.plate.refuse_collapse(max(maximum, -minimum), self.material)
        if self.analysis == "fe":
            fe = cached_solve(self.plate, self.material, maximum, minimum, self.mesh)
            lives = _worst(evaluate(fe.stress, fe.strain, self.material, criteria), fe.nodes)
            root = fe.peak_stress, fe.peak_strain, fe.strain_range
            return NotchResponse(
                fe.kt_gross, fe.kt_gross * self.plate.net_fraction, *root, lives, fe
            )
        stress, strain = self.by_rule(np.array([maximum]), np.array([minimum]))
        (peak,), (plastic,) = first_loading(np.array([self.kt * maximum]), self.material, self.rule)
        peak_strain = peak / self.material.require("modulus") + plastic
        root = float(peak), float(peak_strain), float(np.ptp(strain[0, :, 0]))
        lives = _worst(evaluate(stress, strain, self.material, criteria), None)
        return NotchResponse(self.kt, self.kt * self.plate.net_fraction, *root, lives, None)


def _worst(results: dict[str, Result], nodes: Floats | None) -> dict[str, NotchLife]:
    lives = {}
    for name, result in results.items():
        # Where nodes tie at an end of the curve, the parameter still tells them apart.
        at = np.lexsort((-result.parameter, result.reversals))[0]
        node = None if nodes is None else tuple(nodes[at].tolist())
        lives[name] = NotchLife(float(result.reversals[at]), float(result.parameter[at]), node)
    return lives
