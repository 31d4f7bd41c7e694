"""The `[loading]` table of a test file."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.settings import Frequency, Settings, Share, path_from
from planner.programs.condensing import Order
from planner.spectra.load_units import LoadSetting
from planner.spectra.spectrum import Spectrum, read_loading, read_turning_points

_LEVELS = (["mean", "amplitude"], ["max", "min"], ["max", "ratio"])
_OF_A_FILE = ("unit", "column", "scale", "decimal", "sheet", "gaps")
OF_THE_LEVEL = ("mean", "amplitude", "max", "min", "ratio")
OF_A_PROGRAM = ("blocks", "omit", "order", "seed")


class LoadingSettings(Settings):
    """A file, a constant amplitude, or both: the constant amplitude that stands for the file."""

    file: str | None = None
    unit: str | None = None
    column: str | StrictInt | None = None
    scale: float | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    gaps: Literal["error", "split"] | None = None
    blocks: Annotated[StrictInt, Field(ge=2, le=1000)] | None = None
    omit: Annotated[Share, Field(ge=0, le=0.5)] | None = None
    order: Order | None = None
    seed: Annotated[StrictInt, Field(gt=0)] | None = None
    mean: LoadSetting | None = None
    amplitude: LoadSetting | None = None
    max: LoadSetting | None = None
    min: LoadSetting | None = None
    ratio: float | None = None
    frequency: Annotated[Frequency, Field(ge=0.001)]
    runout: Annotated[int, Field(gt=0, le=10**12)] = 10_000_000
    peak_control: bool = True

    @field_validator("runout", "ratio", "scale", mode="before")
    @classmethod
    def _is_no_switch(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("give a number, not true or false")
        return value

    @model_validator(mode="after")
    def _says_what_to_apply(self) -> Self:
        given = [name for name in OF_THE_LEVEL if getattr(self, name) is not None]
        if given not in _LEVELS and (given or not self.file):
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(
                f"give a file, mean and amplitude, max and min, or max and ratio{found}"
            )
        for name in () if self.file else _OF_A_FILE:
            if getattr(self, name) is not None:
                raise ValueError(f"{name} is for a file, and there is none")
        for name in OF_A_PROGRAM if given else ():
            if getattr(self, name) is not None:
                raise ValueError(f"{name} is for a program of blocks, not a constant amplitude")
        return self

    def spectrum(self, folder: Path, area: float) -> Spectrum | None:
        """The file's loads, in MPa."""
        if not self.file:
            return None
        return read_loading(**self._reading(folder), gaps=self.gaps or "error").in_stress(area)

    def turning_points(self, folder: Path, area: float) -> Floats:
        """Of the file's history, in MPa."""
        quantity, points = read_turning_points(**self._reading(folder))
        return points / area if quantity == "force" else points

    def _reading(self, folder: Path) -> dict[str, Any]:
        path = path_from(folder, str(self.file))
        options = self.model_dump(include={"unit", "column", "decimal", "sheet"})
        return options | {"path": path, "scale": 1.0 if self.scale is None else self.scale}

    def constant_amplitude(self, area: float) -> Spectrum | None:
        """One cycle of the stated level, in MPa."""
        if self.mean and self.amplitude:
            mean, amplitude = self.mean.stress(area), self.amplitude.stress(area)
        elif self.max:
            high = self.max.stress(area)
            low = self.min.stress(area) if self.min else high * (self.ratio or 0)
            mean, amplitude = (high + low) / 2, (high - low) / 2
        else:
            return None
        if not amplitude > 0:
            raise InputError(f"loading: the amplitude must be above zero, not {amplitude:.4g} MPa")
        return Spectrum.one_cycle(mean, amplitude)
