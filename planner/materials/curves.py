"""The life curves of a material file, a table for each model."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from acquisition.settings import POSITIVE, Settings, Stress
from acquisition.units import unit_factor


def _is_stress(unit: str) -> str:
    unit_factor(unit, "stress")
    return unit


StressUnit = Annotated[str, AfterValidator(_is_stress)]
Scatter = Annotated[float, Field(ge=0)]
"""The standard deviation of log10 life about a curve."""


class EquivalentStressCurve(Settings):
    """log N = a − b·log(Smax·(1 − R)^c − d), fitted to tests between two stress ratios."""

    ratios: tuple[float, float]
    a: float
    b: Annotated[float, POSITIVE]
    c: Annotated[float, Field(ge=0, le=1)]
    d: Annotated[float, Field(ge=0)] = 0.0
    scatter: Scatter | None = None

    @field_validator("ratios")
    @classmethod
    def _in_order(cls, ratios: tuple[float, float]) -> tuple[float, float]:
        if not ratios[0] <= ratios[1] < 1:
            raise ValueError("give the lowest stress ratio, then the highest, both below 1")
        return ratios


class EquivalentStress(Settings):
    """The curves of a material. Their constants stay in the stress unit they were fitted in."""

    unit: StressUnit
    source: str | None = None
    curves: Annotated[tuple[EquivalentStressCurve, ...], Field(min_length=1)]


class Basquin(Settings):
    """log N = a − b·log S, where S is the named stress of tests at one stress ratio."""

    unit: StressUnit
    source: str | None = None
    stress: Literal["amplitude", "range", "maximum"]
    ratio: float
    a: float
    b: Annotated[float, POSITIVE]
    scatter: Scatter | None = None

    @model_validator(mode="after")
    def _makes_a_cycle(self) -> Self:
        if self.stress == "maximum" and self.ratio >= 1:
            raise ValueError("a curve of maximum stress needs a ratio below 1")
        return self


class StrainCurve(Settings):
    """Strain amplitude = strength/modulus·(2N)^strength_exponent + ductility·(2N)^its exponent."""

    strength: Annotated[Stress, POSITIVE]
    strength_exponent: Annotated[float, Field(lt=0)]
    ductility: Annotated[float, POSITIVE]
    ductility_exponent: Annotated[float, Field(lt=0)]
    scatter: Scatter | None = None


class StrainLife(Settings):
    """Fully reversed curves, and the weights that multiaxial criteria give to normal loads."""

    source: str | None = None
    brown_miller_s: Annotated[float, Field(ge=0)] = 0.3
    fatemi_socie_k: Annotated[float, Field(ge=0)] = 1.0
    crossland_kappa: Annotated[float, Field(ge=0)] = 1.0
    axial: StrainCurve
    shear: StrainCurve | None = None
    """Of engineering shear strain, with the shear modulus."""
