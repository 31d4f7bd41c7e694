"""What a table asks to have evaluated: tests, nodes or one history."""

from dataclasses import dataclass, field
from typing import NamedTuple

from acquisition.arrays import Floats, Mask


class Case(NamedTuple):
    name: str
    stress: Floats
    """(steps, 6), and so is the strain."""
    strain: Floats
    cycles: int = 1
    """How many of the cycles that its life is told in make one pass through the steps."""


class Measured(NamedTuple):
    reversals: Floats
    runout: Mask


@dataclass(frozen=True, eq=False)
class Cases:
    source: str
    each: list[Case]
    measured: Measured | None = None
    warnings: list[str] = field(default_factory=list)
    """What had to be assumed."""
