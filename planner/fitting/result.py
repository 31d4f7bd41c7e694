"""What a fit is asked for, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition.arrays import Floats, Mask
from acquisition.errors import InputError
from planner.fitting.bounds import Interval


@dataclass(frozen=True)
class Odds:
    survival: float = 0.9
    confidence: float = 0.95

    def __post_init__(self) -> None:
        for name, share in vars(self).items():
            if not 0.5 <= share <= 0.99999:
                raise InputError(f"the {name} must be from 50 % to 99.999 %, not {100 * share:g} %")


@dataclass(frozen=True, eq=False)
class Series:
    """Tests and their curve, against one measure of load."""

    label: str
    load: Floats
    cycles: Floats
    runout: Mask
    lives: Callable[[Floats], tuple[Floats, Floats]]
    """At some loads: the median life, and the life that meets the odds."""
    ratio: Floats | None = None

    def levels(self, most: int) -> Floats:
        """The loads of the failures or, if there are many, loads that span them."""
        tested = np.unique(self.load[~self.runout])[::-1]
        return tested if len(tested) <= most else np.geomspace(tested[0], tested[-1], most)


@dataclass(frozen=True, eq=False)
class Fit:
    model: str
    equation: str
    unit: str | None
    constants: dict[str, float]
    """With `sigma`, the standard deviation of log10 life."""
    bounds: dict[str, Interval]
    odds: Odds
    series: list[Series]
    warnings: list[str]
    tables: Callable[[], dict[str, Any]]
    """Its part of a material file. That may need more than the fit did, and so raise."""

    @property
    def tests(self) -> int:
        return sum(len(series.runout) for series in self.series)

    @property
    def runouts(self) -> int:
        return sum(int(series.runout.sum()) for series in self.series)
