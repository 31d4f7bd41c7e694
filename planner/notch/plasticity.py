"""Von Mises plasticity with linear kinematic hardening, for many points at once.

Tensors are Mandel vectors: xx, yy, zz, then √2 times xy, yz, zx, so that a dot product is a
double contraction.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from acquisition.arrays import Floats
from planner.materials.material import Material

MANDEL: Floats = np.sqrt([1.0, 1, 1, 2, 2, 2])
_VOLUMETRIC: Floats = np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]) / 3
_DEVIATORIC: Floats = np.eye(6) - _VOLUMETRIC


def elasticity(material: Material) -> Floats:
    """Hooke's law from E and ν alone: a measured shear modulus need not agree with them."""
    modulus, poisson = material.require("modulus"), material.require("poisson")
    return modulus * (_VOLUMETRIC / (1 - 2 * poisson) + _DEVIATORIC / (1 + poisson))


class Response(NamedTuple):
    stress: Floats
    plastic_strain: Floats
    normal: Floats
    """The unit normal of the yield surface."""
    returned: Floats
    """The share of the trial stress, from the surface's centre, that lay outside; 0 if elastic."""


@dataclass(frozen=True)
class Plasticity:
    elastic: Floats
    radius: float
    hardening: float
    """Back stress over plastic strain."""

    @classmethod
    def of(cls, material: Material) -> Self:
        radius = (2 / 3) ** 0.5 * material.require("yield_strength")
        return cls(elasticity(material), radius, 2 / 3 * material.require("plastic_modulus"))

    def respond(self, strain: Floats, plastic_strain: Floats) -> Response:
        """The radial return from the last step's plastic strain, exact for linear hardening."""
        twice_shear = self.elastic[3, 3]
        trial = (strain - plastic_strain) @ self.elastic
        relative = trial @ _DEVIATORIC - self.hardening * plastic_strain
        size = np.maximum(np.linalg.norm(relative, axis=-1, keepdims=True), self.radius)
        normal = relative / size
        flow = (size - self.radius) / (twice_shear + self.hardening) * normal
        returned = 1 - self.radius / size[..., 0]
        return Response(trial - twice_shear * flow, plastic_strain + flow, normal, returned)

    def tangent(self, response: Response) -> Floats:
        """The consistent tangent: the derivative of `respond`'s stress by its strain."""
        twice_shear = self.elastic[3, 3]
        returned = response.returned[..., None, None]
        along_normal = response.normal[..., :, None] * response.normal[..., None, :]
        lost = returned * _DEVIATORIC + (returned > 0) * (1 - returned) * along_normal
        tangent: Floats = self.elastic - twice_shear**2 / (twice_shear + self.hardening) * lost
        return tangent
