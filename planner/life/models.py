"""What every life model offers, and the model that a material's file provides for."""

from typing import Protocol

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.life.basquin import BasquinModel
from planner.life.equivalent_stress import EquivalentStressModel
from planner.life.strain_life import StrainLifeModel
from planner.materials.material import Material
from planner.spectra.spectrum import Spectrum


class LifeModel(Protocol):
    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        """1/N for each cycle between two stresses in MPa; 0 for a cycle that does no damage."""
        ...

    def warnings(self, spectrum: Spectrum) -> list[str]:
        """The reasons to doubt the model for this spectrum of stress."""
        ...


def life_model(material: Material) -> LifeModel:
    """The first that the material has of: equivalent stress, Basquin, strain-life."""
    if material.equivalent_stress:
        return EquivalentStressModel(material.equivalent_stress)
    if material.basquin:
        return BasquinModel(material.basquin)
    if material.strain_life:
        return StrainLifeModel(material.strain_life.axial, material.require("modulus"))
    raise InputError(
        f"material {material.name!r} has no life curve; "
        "add an [equivalent_stress], [basquin] or [strain_life] table"
    )
