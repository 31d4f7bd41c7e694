"""Neuber's and Glinka's rules: the notch root's stress and strain, from Kt alone.

The root is uniaxial, on the same bilinear curve as the finite elements: σ = σy + H·p, with p the
plastic strain. L = Kt·S is the stress that the root would have if it stayed elastic.

    Neuber     σ·ε = L²/E
    Glinka     ∫σ dε = L²/2E
"""

from typing import Literal

import numpy as np

from acquisition.arrays import Floats
from planner.materials.material import Material

Rule = Literal["neuber", "glinka"]


def first_loading(elastic: Floats, material: Material, rule: Rule) -> tuple[Floats, Floats]:
    """The stress and the plastic strain. Either rule is a quadratic in p."""
    e, h = material.require("modulus"), material.require("plastic_modulus")
    sy = material.require("yield_strength")
    a, c = h * (1 + h / e), np.maximum(elastic**2 - sy**2, 0) / e
    b = sy * (1 + 2 * h / e) if rule == "neuber" else 2 * sy * (1 + h / e)
    plastic = 2 * c / (b + np.sqrt(b**2 + 4 * a * c))
    stress = np.minimum(np.abs(elastic), sy + h * plastic)
    return np.copysign(stress, elastic), np.copysign(plastic, elastic)


def root_cycle(high: Floats, low: Floats, material: Material, rule: Rule) -> tuple[Floats, Floats]:
    """Stress and strain tensors, (points, 2, 6), at the peak and valley of elastic stresses.

    The loop hangs from the larger extreme, and its range is twice the response to half the range.
    """
    from_peak = np.abs(high) >= np.abs(low)
    tip = np.array(first_loading(np.where(from_peak, high, low), material, rule))
    span = 2 * np.array(first_loading((high - low) / 2, material, rule))
    peak = np.where(from_peak, tip, tip + span)
    axial, plastic = np.stack((peak, peak - span), axis=-1)
    stress, strain = np.zeros((2, *axial.shape, 6))
    elastic = axial / material.require("modulus")
    stress[..., 0], strain[..., 0] = axial, elastic + plastic
    strain[..., 1] = strain[..., 2] = -material.require("poisson") * elastic - plastic / 2
    return stress, strain
