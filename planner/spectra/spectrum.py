"""A spectrum: the cycles of one pass of a loading, and how to get them from a file."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.history import count_column, gap_warnings, history_column, turning_points
from acquisition.tables import open_table
from planner.spectra.block_table import find_block_columns, read_blocks
from planner.spectra.load_units import Quantity, load_factors


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One pass: `counts[i]` cycles between `minimum[i]` and `maximum[i]`, in MPa or N.

    Blocks keep the order of their file. A history gives its rainflow cycles as they close when
    it is repeated.
    """

    maximum: Floats
    minimum: Floats
    counts: Floats
    quantity: Quantity = "stress"
    source: Literal["blocks", "history"] = "blocks"
    stretches: int = 1
    """Into how many parts gaps cut a history."""

    def __post_init__(self) -> None:
        for name in ("maximum", "minimum", "counts"):
            values = np.array(getattr(self, name), dtype=np.float64, ndmin=1)
            values.flags.writeable = False
            object.__setattr__(self, name, values)
            if values.shape != (len(self.maximum),) or not np.isfinite(values).all():
                raise InputError(f"a spectrum's {name} must be one finite number for each block")
        if (self.maximum < self.minimum).any() or (self.counts < 0).any():
            raise InputError("a spectrum has a maximum below its minimum, or a negative count")

    @classmethod
    def one_cycle(cls, mean: float, amplitude: float, quantity: Quantity = "stress") -> Self:
        """A constant amplitude, whose every cycle is a pass."""
        return cls(np.array([mean + amplitude]), np.array([mean - amplitude]), np.ones(1), quantity)

    @property
    def mean(self) -> Floats:
        return (self.maximum + self.minimum) / 2

    @property
    def amplitude(self) -> Floats:
        return (self.maximum - self.minimum) / 2

    @property
    def cycles(self) -> float:
        """The number of cycles in a pass."""
        return float(self.counts.sum())

    @property
    def peak(self) -> float:
        """The largest magnitude of load, in tension or compression."""
        return float(max(self.maximum.max(initial=0), -self.minimum.min(initial=0)))

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt the count."""
        return gap_warnings(self.stretches)

    def in_stress(self, area_mm2: float | None) -> Self:
        """The spectrum in MPa. Only a spectrum of force needs the area."""
        if self.quantity == "stress":
            return self
        if area_mm2 is None:
            raise InputError("the loading is a force, so the specimen's area is needed")
        if not 0 < area_mm2 < math.inf:
            raise InputError(f"the area must be above zero, not {area_mm2:g} mm^2")
        maximum, minimum = self.maximum / area_mm2, self.minimum / area_mm2
        return replace(self, maximum=maximum, minimum=minimum, quantity="stress")


def read_loading(
    path: str | Path,
    *,
    unit: str | None = None,
    column: str | int | None = None,
    scale: float = 1.0,
    decimal: str | None = None,
    sheet: str | None = None,
    gaps: str = "error",
) -> Spectrum:
    """Read a block table or a load history, of stress or of force.

    `unit` is that of the loads, for a file that does not state it. `column` picks a history by
    name or by number from 1. `scale` multiplies every load; a negative one swaps tension and
    compression. `decimal` is "." or ",", for a file whose numbers could be read either way.
    `sheet` is a workbook's sheet or a TDMS group. With `gaps="split"`, each stretch between the
    gaps of a history is counted and closed on its own.
    """
    _check_scale(scale)
    table, stretches = open_table(path, decimal=decimal, sheet=sheet), 1
    block_columns = find_block_columns(table) if column is None else None
    if block_columns:
        quantity, maximum, minimum, counts = read_blocks(table, block_columns, unit)
    else:
        history = history_column(table, column)
        quantity, (factor,) = load_factors(table, [history], unit)
        cycles = count_column(table, history, repeating=True, gaps=gaps)
        maximum, minimum, counts = cycles.maximum, cycles.minimum, cycles.counts
        scale, stretches = scale * factor, cycles.stretches
    if scale < 0:
        maximum, minimum = minimum, maximum
    source: Literal["blocks", "history"] = "blocks" if block_columns else "history"
    with np.errstate(over="ignore"):  # the spectrum refuses what is not finite
        return Spectrum(maximum * scale, minimum * scale, counts, quantity, source, stretches)


def read_turning_points(
    path: str | Path,
    *,
    unit: str | None = None,
    column: str | int | None = None,
    scale: float = 1.0,
    decimal: str | None = None,
    sheet: str | None = None,
) -> tuple[Quantity, Floats]:
    """A history's peaks and valleys in file order, in MPa or N, with both of its ends.

    The options are those of `read_loading`. A constant history is one point.
    """
    _check_scale(scale)
    table = open_table(path, decimal=decimal, sheet=sheet)
    if column is None and find_block_columns(table):
        raise InputError(f"{table.path}: is a block table, and only a history has turning points")
    history = history_column(table, column)
    quantity, (factor,) = load_factors(table, [history], unit)
    with np.errstate(over="ignore", invalid="ignore"):
        points = turning_points(table, history) * (scale * factor)
    if not np.isfinite(points).all():
        raise InputError(f"{table.path}: a scale of {scale:g} makes the loads too large")
    return quantity, points


def _check_scale(scale: float) -> None:
    if scale == 0 or not math.isfinite(scale):
        raise InputError(f"the scale must be a finite number other than zero, not {scale:g}")
