"""A material's constants and curves, under the symbols that the criteria are written in."""

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.curves import StrainCurve
from planner.materials import Material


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
        self._shear = curves.shear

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
        if self._shear is None:
            raise InputError(f"material {self.material.name!r} has no strain_life.shear curve")
        return self._shear

    def σ(self, r: Floats) -> Floats:
        return self.σf * r**self.b

    def εe(self, r: Floats) -> Floats:
        return self.σ(r) / self.E

    def εp(self, r: Floats) -> Floats:
        return self.εf * r**self.c

    def ε(self, r: Floats) -> Floats:
        return self.εe(r) + self.εp(r)

    def τ(self, r: Floats) -> Floats:
        return self.shear.strength * r**self.shear.strength_exponent

    def γ(self, r: Floats) -> Floats:
        return self.τ(r) / self.G + self.shear.ductility * r**self.shear.ductility_exponent

    def W(self, r: Floats) -> Floats:
        return self.σ(r) * self.ε(r)

    def V(self, r: Floats) -> Floats:
        return self.τ(r) * self.γ(r)
