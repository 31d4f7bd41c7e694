"""Material files: static properties and life curves, each with its source."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from acquisition.errors import InputError
from acquisition.settings import POSITIVE, Settings, Stress, locate, read_toml
from planner.materials.curves import Basquin, EquivalentStress, StrainLife

Property = Literal[
    "modulus", "shear_modulus", "poisson", "plastic_modulus", "yield_strength", "ultimate_strength"
]


class Material(Settings):
    """What is known of a material, in MPa. Each life model has a table of its own."""

    name: Annotated[str, Field(min_length=1)]
    description: str | None = None
    source: str | None = None
    notes: tuple[str, ...] = ()
    modulus: Annotated[Stress, POSITIVE] | None = None
    shear_modulus: Annotated[Stress, POSITIVE] | None = None
    poisson: Annotated[float, Field(ge=0, lt=0.5)] | None = None
    plastic_modulus: Annotated[Stress, Field(ge=0)] | None = None
    """The slope of stress against plastic strain, after yield."""
    yield_strength: Annotated[Stress, POSITIVE] | None = None
    ultimate_strength: Annotated[Stress, POSITIVE] | None = None
    unverified: tuple[Property, ...] = ()
    """The properties that are typical or assumed, which nobody has checked against a source."""
    equivalent_stress: EquivalentStress | None = None
    basquin: Basquin | None = None
    strain_life: StrainLife | None = None

    @model_validator(mode="after")
    def _yields_before_it_breaks(self) -> Self:
        if self.ultimate_strength and (self.yield_strength or 0) > self.ultimate_strength:
            raise ValueError("yield_strength is above ultimate_strength")
        return self

    def require(self, name: Property) -> float:
        """A property in MPa, or an error that names it. G follows from E and ν if not given."""
        value: float | None = getattr(self, name)
        if value is None and name == "shear_modulus" and self.modulus and self.poisson is not None:
            return self.modulus / (2 * (1 + self.poisson))
        if value is None:
            raise InputError(
                f"material {self.name!r} has no {name}; add it to your own copy of its file"
            )
        return value


def load_material(name_or_path: str | Path, relative_to: Path = Path()) -> Material:
    """A shipped material by its name, or a material file. A file's stem is its default name."""
    path = locate(name_or_path, "materials", relative_to)
    return Material.from_table({"name": path.stem} | read_toml(path), path)
