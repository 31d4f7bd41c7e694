"""Measured against predicted life."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from acquisition.runlog.entries import Outcome
from acquisition.runlog.reader import Run
from planner.prediction import Prediction


@dataclass(frozen=True)
class Compared:
    file: str
    specimen: str | None
    outcome: Outcome
    simulated: bool
    cycles: int
    """The last cycle. Without a fracture it is a lower bound on the life."""
    measured_cycles: int | None
    measured_passes: float | None
    predicted_cycles: float
    predicted_passes: float | None

    @property
    def log_error(self) -> float | None:
        """log10 of measured over predicted life, where both are finite."""
        if not self.measured_cycles or math.isinf(self.predicted_cycles):
            return None
        return math.log10(self.measured_cycles / self.predicted_cycles)


@dataclass(frozen=True)
class Comparison:
    runs: list[Compared]

    @property
    def mean_log_error(self) -> float | None:
        """The mean of |log10(measured/predicted)| over the specimens that broke."""
        errors = [abs(run.log_error) for run in self.runs if run.log_error is not None]
        return fmean(errors) if errors else None


def compare_runs(paths: Iterable[str | Path]) -> Comparison:
    """Set each run's life against the prediction that was stored with it."""
    return Comparison([_compare(Path(path)) for path in paths])


def _compare(path: Path) -> Compared:
    with Run(path) as run:
        summary, prediction = run.summary(), Prediction.from_stored(run.setup["prediction"])
    return Compared(
        str(path),
        summary.specimen,
        summary.outcome,
        summary.simulated,
        summary.cycles,
        summary.life_cycles,
        summary.life_passes,
        prediction.cycles,
        prediction.passes,
    )
