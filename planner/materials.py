"""Material files: static properties and life curves, each with its source."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from acquisition.errors import InputError
from acquisition.settings import POSITIVE, Settings, Stress, locate, read_toml
from acquisition.units import unit_factor

Property = Literal["modulus", "yield_strength", "ultimate_strength"]


class EquivalentStressCurve(Settings):
    """log N = a − b·log(Smax·(1 − R)^c − d), fitted to tests between two stress ratios."""

    ratios: tuple[float, float]
    a: float
    b: Annotated[float, POSITIVE]
    c: Annotated[float, Field(ge=0, le=1)]
    d: Annotated[float, Field(ge=0)] = 0.0
    scatter: Annotated[float, Field(ge=0)] | None = None
    """The standard deviation of log10 life about the curve."""

    @field_validator("ratios")
    @classmethod
    def _in_order(cls, ratios: tuple[float, float]) -> tuple[float, float]:
        if not ratios[0] <= ratios[1] < 1:
            raise ValueError("give the lowest stress ratio, then the highest, both below 1")
        return ratios


class EquivalentStress(Settings):
    """The curves of a material. Their constants stay in the stress unit they were fitted in."""

    unit: str
    source: str | None = None
    curves: Annotated[tuple[EquivalentStressCurve, ...], Field(min_length=1)]

    @field_validator("unit")
    @classmethod
    def _is_stress(cls, unit: str) -> str:
        unit_factor(unit, "stress")
        return unit


class Material(Settings):
    """What is known of a material, in MPa. Each life model has a table of its own."""

    name: Annotated[str, Field(min_length=1)]
    description: str | None = None
    source: str | None = None
    notes: tuple[str, ...] = ()
    modulus: Annotated[Stress, POSITIVE] | None = None
    yield_strength: Annotated[Stress, POSITIVE] | None = None
    ultimate_strength: Annotated[Stress, POSITIVE] | None = None
    unverified: tuple[Property, ...] = ()
    """The properties that are typical values, which nobody has checked against a source."""
    equivalent_stress: EquivalentStress | None = None

    @model_validator(mode="after")
    def _yields_before_it_breaks(self) -> Self:
        if self.ultimate_strength and (self.yield_strength or 0) > self.ultimate_strength:
            raise ValueError("yield_strength is above ultimate_strength")
        return self

    def require(self, name: Property) -> float:
        """A property in MPa, or an error that names it."""
        value: float | None = getattr(self, name)
        if value is None:
            raise InputError(
                f"material {self.name!r} has no {name}; add it to your own copy of its file"
            )
        return value


def load_material(name_or_path: str | Path, relative_to: Path = Path()) -> Material:
    """A shipped material by its name, or a material file. A file's stem is its default name."""
    path = locate(name_or_path, "materials", relative_to)
    return Material.from_table({"name": path.stem} | read_toml(path), path)
