"""The criteria. Each says which plane is critical, and gives both sides of its equation.

p is what a cycle does to a plane, m the material's constants and r the life in reversals.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.arrays import Floats
from planner.multiaxial.constants import Constants
from planner.multiaxial.planes import Plane
from planner.multiaxial.tensors import Invariants

OnPlane = Callable[[Plane, Constants], Floats]
Curve = Callable[[Floats, Plane, Constants], Floats]


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """The life is the r at which `curve`, which must fall with r, equals `parameter`."""

    plane: OnPlane | None = None
    """What the critical plane maximises; the parameter itself if this is left out."""
    parameter: OnPlane
    curve: Curve
    counts: Literal["normal", "shear"] = "shear"
    """The strain whose cycles are counted in a variable-amplitude history."""
    tie: OnPlane | None = None
    """What makes one of two tied planes the more damaging, if not the parameter alone."""


@dataclass(frozen=True, kw_only=True)
class InvariantCriterion:
    """A criterion with no plane."""

    parameter: Callable[[Invariants, Constants], Floats]
    curve: Callable[[Floats, Constants], Floats]


def _brown_miller(r: Floats, p: Plane, m: Constants) -> Floats:
    a, b = 1 + m.ν + (1 - m.ν) * m.S, 1.5 + 0.5 * m.S
    return a * (m.σf - 2 * p.σmean) / m.E * r**m.b + b * m.εp(r)


def _varvani_farahani(p: Plane, m: Constants) -> Floats:
    shear = p.Δγ * p.Δτ / 4 / (m.shear.strength * m.shear.ductility)
    return p.Δσ * p.Δε / (m.σf * m.εf) + (1 + p.σmean / m.σf) * shear


def _nearness(stress: Floats, strength: float) -> Floats:
    """strength/(strength − stress), which past its pole stays huge and does not change sign."""
    return 1 / np.maximum(1 - stress / strength, 1e-15)


CRITERIA: dict[str, Criterion | InvariantCriterion] = {
    "normal-strain": Criterion(
        parameter=lambda p, m: p.Δε / 2,
        curve=lambda r, p, m: m.ε(r),
        counts="normal",
    ),
    "swt": Criterion(
        plane=lambda p, m: p.Δε,
        parameter=lambda p, m: p.σmax * p.Δε / 2,
        curve=lambda r, p, m: m.W(r),
        counts="normal",
    ),
    "brown-miller": Criterion(
        plane=lambda p, m: p.Δγ,
        parameter=lambda p, m: p.Δγ / 2 + m.S * p.Δε,
        curve=_brown_miller,
        tie=lambda p, m: p.Δγ / 2 + m.S * p.Δε + p.σmean / m.E,
    ),
    "kbm": Criterion(
        plane=lambda p, m: p.Δγ,
        parameter=lambda p, m: p.Δγ / 2 + m.S * p.Δε,
        curve=lambda r, p, m: m.ε(r),
    ),
    "fatemi-socie": Criterion(
        plane=lambda p, m: p.Δγ,
        parameter=lambda p, m: p.Δγ / 2 * (1 + m.k * p.σmax / m.σy),
        curve=lambda r, p, m: m.γ(r),
    ),
    "liu-tensile": Criterion(
        plane=lambda p, m: p.Δσ * p.Δε,
        parameter=lambda p, m: p.Δσ * p.Δε + p.Δτ * p.Δγ,
        curve=lambda r, p, m: 4 * m.W(r),
        counts="normal",
    ),
    "liu-shear": Criterion(
        plane=lambda p, m: p.Δτ * p.Δγ,
        parameter=lambda p, m: p.Δσ * p.Δε + p.Δτ * p.Δγ,
        curve=lambda r, p, m: 4 * m.V(r),
    ),
    "chu": Criterion(
        parameter=lambda p, m: p.τmax * p.Δγ / 2 + p.σmax * p.Δε / 2,
        curve=lambda r, p, m: m.σ(r) * (1.02 * m.εe(r) + 1.04 * m.εp(r)),
    ),
    "glinka-wang-plumtree": Criterion(
        plane=lambda p, m: p.Δτ * p.Δγ,
        parameter=lambda p, m: (
            p.Δτ * p.Δγ / 4 * (_nearness(p.τmax, m.shear.strength) + _nearness(p.σmax, m.σf))
        ),
        curve=lambda r, p, m: m.V(r) * (1 + 1 / (1 - r**m.shear.strength_exponent)),
    ),
    "glinka": Criterion(
        plane=lambda p, m: p.Δγ,
        parameter=lambda p, m: p.Δγ * p.Δτ / 4 + p.Δε * p.Δσ / 4,
        curve=lambda r, p, m: m.W(r) / 2,
    ),
    "varvani-farahani": Criterion(
        parameter=_varvani_farahani,
        curve=lambda r, p, m: m.ε(r) + m.γ(r),
    ),
    "wang-yao": Criterion(
        parameter=lambda p, m: p.Δγ / 2 + (1 - p.σmax / (2 * m.σy)) * p.Δε,
        curve=lambda r, p, m: (
            m.uniaxial_shear(r) + (1 - m.σ(r) / (4 * m.σy)) * m.uniaxial_normal(r)
        ),
    ),
    "crossland": InvariantCriterion(
        parameter=lambda i, m: i.root_j2_amplitude + m.κ * i.hydrostatic_maximum,
        curve=lambda r, m: m.σ(r),
    ),
}
