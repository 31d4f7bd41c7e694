"""Measured against predicted life."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from acquisition.runlog.entries import Outcome
from acquisition.runlog.reader import Run
from planner.fitting.lives import read_lives
from planner.life import life_model
from planner.life.meter import applied_damage
from planner.materials.material import load_material
from planner.programs.prediction import Prediction
from rig.specimens import specimen_of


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
    """From the plan; where there was none, from the loads."""
    predicted_passes: float | None
    predicted_from_loads: float
    """The cycles at which the loads really applied would bring Miner's sum to 1."""
    miner_sum: float
    """Of those loads, at the fracture or the last cycle."""
    criteria: dict[str, float] = field(default_factory=dict)
    """For a notched specimen, the life in cycles by each criterion."""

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

    @property
    def mean_log_error_from_loads(self) -> float | None:
        """The same for the predictions from the loads applied; each is log10 of Miner's sum."""
        sums = [run.miner_sum for run in self.runs if run.measured_cycles and run.miner_sum]
        return fmean(abs(math.log10(total)) for total in sums) if sums else None

    def ranking(self) -> dict[str, float]:
        """Each criterion's mean absolute log error over the notched specimens that broke."""
        errors: dict[str, list[float]] = {}
        for run in self.runs:
            for name, cycles in run.criteria.items() if run.measured_cycles else ():
                errors.setdefault(name, []).append(
                    abs(math.log10(cycles / (run.measured_cycles or 1)))
                )
        return dict(
            sorted(((name, fmean(e)) for name, e in errors.items()), key=lambda item: item[1])
        )

    def share_within(self, factor: float) -> float | None:
        """Of the specimens that broke. One that was predicted never to is outside any factor."""
        errors = [run.log_error for run in self.runs if run.measured_cycles]
        within = [error is not None and abs(error) <= math.log10(factor) for error in errors]
        return fmean(within) if within else None


def compare_runs(paths: Iterable[str | Path], *, specimen: str | Path | None = None) -> Comparison:
    """Set each run's life against its predictions.

    `specimen` is a test file, for imported runs that have none.
    """
    compared = []
    for path in paths:
        with Run(path) as run:
            compared.append(compare_run(run, specimen))
    return Comparison(compared)


def compare_lives(
    table: str | Path,
    material: str | Path,
    *,
    ratio: float | None = None,
    area: float | None = None,
    unit: str | None = None,
    decimal: str | None = None,
) -> Comparison:
    """Set a table of constant-amplitude lives against a material's curve.

    `ratio` is for a table with one load a row, and `area`, in mm², for one of forces.
    """
    lives = read_lives(table, unit=unit, decimal=decimal)
    damages = life_model(load_material(material)).damage(*lives.stresses(ratio, area))
    compared = []
    for name, life, runout, each in zip(
        lives.names, lives.cycles, lives.runout, damages.tolist(), strict=True
    ):
        outcome, cycles = Outcome.RUNOUT if runout else Outcome.FRACTURE, max(round(life), 1)
        predicted = 1 / each if each else math.inf
        measured = None if runout else cycles
        figures = measured, None, predicted, None, predicted, each * cycles
        compared.append(Compared(str(table), name, outcome, False, cycles, *figures))
    return Comparison(compared)


def compare_run(run: Run, specimen: str | Path | None) -> Compared:
    summary, (piece, material) = run.summary(), specimen_of(run, specimen)
    stored = Prediction.from_stored(run.setup["prediction"]) if "prediction" in run.setup else None
    model = piece.life_model(material, stored.anchors if stored else ())
    damage, criteria = applied_damage(run, model, piece.section), {}
    if piece.notch and material.strain_life:
        from rig.notches import lives_by_criterion

        criteria = lives_by_criterion(run, piece, material)
    from_loads = (summary.life_cycles or summary.cycles) / damage if damage else math.inf
    planned = stored or Prediction(from_loads, None)
    return Compared(
        str(run.path),
        summary.specimen,
        summary.outcome,
        summary.simulated,
        summary.cycles,
        summary.life_cycles,
        summary.life_passes,
        planned.cycles,
        planned.passes,
        from_loads,
        damage,
        criteria,
    )
