"""A material's constants and curves, under the symbols that the criteria are written in."""

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.materials.curves import StrainCurve
from planner.materials.material import Material


class Constants:
    """Asking for one that the material lacks is an error that names it. r is in reversals."""

    def __init__(self, material: Material) -> None:
        if material.strain_life is None:
            raise InputError(
                f"material {material.name!r} has no strain_life curves; "
                "rig fit --model strain-life makes them"
            )
        self.material, curves = material, material.strain_life
        self.σf, self.b = curves.axial.strength, curves.axial.strength_exponent
        self.εf, self.c = curves.axial.ductility, curves.axial.ductility_exponent
        self.S, self.k = curves.brown_miller_s, curves.fatemi_socie_k
        self.κ = curves.crossland_kappa
        self.curves = curves

    @property
    def E(self) -> float:
        return self.material.require("modulus")

    @property
    def G(self) -> float:
        return self.material.require("shear_modulus")

    @property
    def ν(self) -> float:
        return self.material.require("poisson")

    @property
    def σy(self) -> float:
        return self.material.require("yield_strength")

    @property
    def shear(self) -> StrainCurve:
        if self.curves.shear is None:
            raise InputError(f"material {self.material.name!r} has no strain_life.shear curve")
        return self.curves.shear

    def σ(self, r: Floats) -> Floats:
        return self.σf * r**self.b

    def εe(self, r: Floats) -> Floats:
        return self.σ(r) / self.E

    def εp(self, r: Floats) -> Floats:
        return self.εf * r**self.c

    def ε(self, r: Floats) -> Floats:
        return self.εe(r) + self.εp(r)

    def uniaxial_shear(self, r: Floats) -> Floats:
        """Δγ/2 on the plane of greatest shear, in the uniaxial test that lasts r."""
        return (1 + self.ν) * self.εe(r) + 1.5 * self.εp(r)

    def uniaxial_normal(self, r: Floats) -> Floats:
        """Δε on that plane."""
        return (1 - self.ν) * self.εe(r) + 0.5 * self.εp(r)

    def τ(self, r: Floats) -> Floats:
        return self.shear.strength * r**self.shear.strength_exponent

    def γ(self, r: Floats) -> Floats:
        return self.τ(r) / self.G + self.shear.ductility * r**self.shear.ductility_exponent

    def W(self, r: Floats) -> Floats:
        return self.σ(r) * self.ε(r)

    def V(self, r: Floats) -> Floats:
        return self.τ(r) * self.γ(r)


def with_identified_s(material: Material, reversals: float) -> Material:
    """The material with the S at which Brown–Miller meets its torsion curve at this life."""
    if not 1 <= reversals <= 1e12:
        raise InputError(f"S is identified at 1 to 1e12 reversals, not {reversals:g}")
    m, r = Constants(material), np.array(reversals)
    s = float((m.γ(r) - m.uniaxial_shear(r)) / m.uniaxial_normal(r))
    if s < 0:
        raise InputError(
            f"material {material.name!r}: at {reversals:g} reversals its curves give S = {s:.2f}, "
            "by which tension would do good; choose another life"
        )
    curves = m.curves.model_copy(update={"brown_miller_s": s})
    return material.model_copy(update={"strain_life": curves})
