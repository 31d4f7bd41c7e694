"""The `[specimen]` table of a test file."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import model_validator

from acquisition.errors import InputError
from acquisition.settings import POSITIVE, Area, Length, Settings
from planner import life
from planner.life import LifeModel
from planner.materials.material import Material
from planner.notch.plate import Fineness, Plate

if TYPE_CHECKING:
    from planner.notch.analysis import Notch

_TYPICAL_MODULUS = 100e3  # MPa; between aluminium and steel, for a material that states none
NET_STRESS = "net-stress"


class NotchSettings(Settings):
    """A notch through the middle of a flat specimen."""

    shape: Literal["circle", "ellipse", "slot"]
    across: Annotated[Length, POSITIVE]
    along: Annotated[Length, POSITIVE] | None = None
    stress: Literal["gross", "net"] = "gross"
    """The section that the loading's stresses are on."""
    life_model: str = "swt"
    analysis: Literal["fe", "neuber", "glinka"] = "fe"
    mesh: Fineness = "normal"

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.shape != "circle" and self.along is None:
            raise ValueError(f"give the {self.shape}'s size along the load too")
        return self


class SpecimenSettings(Settings):
    id: str | None = None
    material: str
    width: Annotated[Length, POSITIVE] | None = None
    thickness: Annotated[Length, POSITIVE] | None = None
    diameter: Annotated[Length, POSITIVE] | None = None
    area: Annotated[Area, POSITIVE] | None = None
    length: Annotated[Length, POSITIVE] = 75.0
    """Between the grips. It sets the stiffness, and so the oil that a cycle needs."""
    notch: NotchSettings | None = None

    @model_validator(mode="after")
    def _has_one_section(self) -> Self:
        given = [n for n in ("width", "thickness", "diameter", "area") if getattr(self, n)]
        if given not in (["width", "thickness"], ["diameter"], ["area"]):
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give width and thickness, or diameter, or area{found}")
        if self.notch:
            self.plate()
        return self

    @property
    def gross_section(self) -> float:
        if self.width and self.thickness:
            return self.width * self.thickness
        return self.area or math.pi * (self.diameter or 0) ** 2 / 4

    @property
    def net_section(self) -> float:
        return self.gross_section - (self.notch.across * (self.thickness or 0) if self.notch else 0)

    @property
    def section(self) -> float:
        """The area in mm² that turns the loading's stress into force."""
        return self.net_section if self.notch and self.notch.stress == "net" else self.gross_section

    @property
    def stress_name(self) -> str:
        return f"{self.notch.stress} stress" if self.notch else "stress"

    def plate(self) -> Plate:
        if not (self.notch and self.width and self.thickness):
            raise InputError("a notch analysis needs a notch, a width and a thickness")
        notch = self.notch
        sizes = self.width, self.thickness, self.length
        return Plate(*sizes, notch.shape, notch.across, notch.along or notch.across)

    def notched(self, material: Material) -> "Notch":
        from planner.notch.analysis import Notch

        plate, notch = self.plate(), self.notch
        assert notch
        return Notch(plate, material, notch.analysis, notch.mesh)

    def life_model(
        self, material: Material, anchors: Sequence[tuple[float, float]] = (), name: str = ""
    ) -> LifeModel:
        """Life from the stress over `section`. A notch is solved at the cycles `anchors`."""
        if not self.notch:
            return life.life_model(material)
        from planner.notch.life import NetStressModel, NotchModel

        if (name := name or self.notch.life_model) == NET_STRESS:
            return NetStressModel(life.life_model(material), self.section / self.net_section)
        return NotchModel(self.notched(material), name, self.section / self.gross_section, anchors)

    def stiffness(self, material: Material) -> float:
        """E·A/L, in N/mm."""
        return (material.modulus or _TYPICAL_MODULUS) * self.gross_section / self.length
