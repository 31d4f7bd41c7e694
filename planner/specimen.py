"""The `[specimen]` table of a test file."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from acquisition.settings import POSITIVE, Area, Length, Settings
from planner.life import LifeModel, life_model
from planner.materials import Material

_TYPICAL_MODULUS = 100e3  # MPa; between aluminium and steel, for a material that states none


class SpecimenSettings(Settings):
    id: str | None = None
    material: str
    width: Annotated[Length, POSITIVE] | None = None
    thickness: Annotated[Length, POSITIVE] | None = None
    diameter: Annotated[Length, POSITIVE] | None = None
    area: Annotated[Area, POSITIVE] | None = None
    length: Annotated[Length, POSITIVE] = 75.0
    """Between the grips. It sets the stiffness, and so the oil that a cycle needs."""

    @model_validator(mode="after")
    def _has_one_section(self) -> Self:
        given = [n for n in ("width", "thickness", "diameter", "area") if getattr(self, n)]
        if given not in (["width", "thickness"], ["diameter"], ["area"]):
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give width and thickness, or diameter, or area{found}")
        return self

    @property
    def section(self) -> float:
        """The area in mm² that turns stress into force."""
        if self.width and self.thickness:
            return self.width * self.thickness
        return self.area or math.pi * (self.diameter or 0) ** 2 / 4

    def life_model(self, material: Material) -> LifeModel:
        """Life from the stress over `section`."""
        return life_model(material)

    def stiffness(self, material: Material) -> float:
        """E·A/L, in N/mm."""
        return (material.modulus or _TYPICAL_MODULUS) * self.section / self.length
