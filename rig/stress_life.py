"""Runs as points on an S-N plot."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquisition.arrays import Floats
from acquisition.runlog.reader import Run
from planner.programs.prediction import Prediction
from planner.programs.program import Program
from rig.comparison import compare_run
from rig.specimens import specimen_of

_STEADY = 0.1  # of the span; an import whose peaks vary more is taken for a spectrum


@dataclass(frozen=True, eq=False)
class StressLife:
    """Stresses are maxima, in MPa. A spectrum stands at its largest peak."""

    name: str
    simulated: bool
    stress: float
    stress_name: str
    cycles: int
    broke: bool
    predicted: float
    curve_name: str | None
    """Runs of one material and ratio share it. A spectrum has no curve."""
    curve_cycles: Floats
    curve_stress: Floats


def stress_life(run: Run, specimen: str | Path | None = None) -> StressLife:
    summary, (piece, material) = run.summary(), specimen_of(run, specimen)
    if "program" in run.setup:
        program, prediction = (
            Program.from_stored(run.setup["program"]),
            Prediction.from_stored(run.setup["prediction"]),
        )
        high, low, constant = program.maximum.max(), program.minimum.min(), len(program.counts) == 1
    else:
        prediction, trends = (
            Prediction(compare_run(run, specimen).predicted_cycles, None),
            run.overview().trends(),
        )
        end = summary.life_cycles or summary.cycles
        peaks, valleys = (
            values[cycles <= max(end, cycles[0])]
            for cycles, values in map(trends.__getitem__, ("force_max", "force_min"))
        )
        high, low = np.median(peaks), np.median(valleys)
        quartiles = np.percentile(peaks, (25, 75))
        if not (constant := bool(np.ptp(quartiles) < _STEADY * (high - low))):
            high = peaks.max()
    stress, ratio = float(high) / piece.section, float(low / high) if high > 0 else np.nan
    stresses = stress * np.geomspace(0.4, 1.6, 60 if constant and high > 0 else 0)
    damage = piece.life_model(material, prediction.anchors).damage(stresses, stresses * ratio)
    drawn = (damage > 1e-9) & (damage < 0.1)
    notch = f", {piece.notch.shape}" if piece.notch else ""
    return StressLife(
        summary.specimen or run.path.name,
        summary.simulated,
        stress,
        piece.stress_name,
        summary.life_cycles or summary.cycles,
        summary.life_cycles is not None,
        prediction.cycles,
        f"{material.name}{notch}, R = {round(ratio, 2) + 0:g}" if drawn.any() else None,
        1 / damage[drawn],
        stresses[drawn],
    )
