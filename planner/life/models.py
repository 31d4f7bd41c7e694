"""What every life model offers, and the model that a material's file provides for."""

from typing import Protocol

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.life.equivalent_stress import EquivalentStressModel
from planner.materials import Material
from planner.spectrum import Spectrum


class LifeModel(Protocol):
    def damage(self, maximum: Floats, minimum: Floats) -> Floats:
        """1/N for each cycle between two stresses in MPa; 0 for a cycle that does no damage."""
        ...

    def warnings(self, spectrum: Spectrum) -> list[str]:
        """The reasons to doubt the model for this spectrum of stress."""
        ...


def life_model(material: Material) -> LifeModel:
    """The stress-life model of a material."""
    if material.equivalent_stress is None:
        raise InputError(
            f"material {material.name!r} has no life curve; add an [equivalent_stress] table"
        )
    return EquivalentStressModel(material.equivalent_stress)
