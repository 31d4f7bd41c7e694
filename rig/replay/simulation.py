"""A run's logged loads, applied to the simulated frame."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquisition.cycles import Flag, flagged, peak_errors
from acquisition.errors import InputError
from acquisition.runlog.entries import Outcome
from acquisition.runlog.filling import every_cycle
from acquisition.runlog.reader import Run
from acquisition.runlog.summary import Summary
from drivers.profile import FrameProfile, load_profile
from planner.life.meter import applied_damage
from planner.materials.material import load_material
from planner.programs.prediction import Prediction
from planner.programs.program import Kind, Program
from planner.spectra.block_table import MOST_BLOCKS
from rig.planning.plan import Plan
from rig.planning.testfile import FatigueTest
from rig.running.session import run_test
from rig.specimens import specimen_of

_STEPS = 5000  # a long block is followed in about so many steps of averaged peaks
_BEYOND = 2  # times the recorded life, to which an unbroken simulated specimen is followed


@dataclass(frozen=True)
class Side:
    """One of the two tests that are compared. Forces are in N."""

    material: str
    outcome: Outcome
    cycles: int
    life_cycles: int | None
    damage: float
    force_max: float
    force_min: float


@dataclass(frozen=True)
class Resimulation:
    recorded: Side
    simulated: Side
    peak_difference_percent: float | None
    """The 99th percentile of simulated against recorded peaks, as a share of the span."""


def simulate_run(
    path: str | Path,
    *,
    material: str | Path | None = None,
    frame: str | Path | None = None,
    specimen: str | Path | None = None,
) -> Resimulation:
    """Apply a run's measured loads to the simulator, with its own material and frame or others.

    `specimen` is a test file, for an imported run that has none.
    """
    with Run(path) as run:
        piece, own = specimen_of(run, specimen)
        metal = load_material(material) if material else own
        if frame or "frame" not in run.setup:
            profile = load_profile(frame or "amsler-ha250")
        else:
            profile = FrameProfile.from_table(run.setup["frame"], path)
        anchors = tuple(map(tuple, run.setup.get("prediction", {}).get("anchors", ())))
        source = run.setup.get("program") or run.setup.get("import", {})
        program = _logged_program(run, source.get("frequency") or 1.0)
        recorded = _side(
            run, own.name, applied_damage(run, piece.life_model(own, anchors), piece.section)
        )
    tables = {
        "specimen": piece.stored(),
        "loading": {"file": Path(path).name, "frequency": f"{program.frequency} Hz"},
        "frame": {"profile": profile.name},
    }
    plan = Plan(
        FatigueTest.from_table(tables, path),
        metal,
        profile,
        program,
        Prediction(np.inf, None, anchors),
        (),
    )
    if refusal := plan.envelope.refusal(program):
        raise InputError(f"{path}: on the {profile.name}, {refusal}")
    with tempfile.TemporaryDirectory() as folder:
        run_test(plan, Path(folder, "replay.h5"))
        with Run(Path(folder, "replay.h5")) as run:
            simulated = _side(run, metal.name, applied_damage(run, plan.life_model, piece.section))
            full = (
                rows[~flagged(rows, Flag.TAPER | Flag.INCOMPLETE)] for rows in run.iter_cycles()
            )
            errors = np.abs(np.hstack([peak_errors(rows).astype(np.float32) for rows in full]))
    return Resimulation(
        recorded, simulated, 100 * float(np.percentile(errors, 99)) if errors.size else None
    )


def _side(run: Run, material: str, damage: float) -> Side:
    summary: Summary = run.summary()
    extremes = [
        (rows["force_max"].max(), rows["force_min"].min())
        for rows in every_cycle(run.iter_cycles())
    ]
    peaks, valleys = zip(*extremes, strict=True)
    figures = damage, float(max(peaks)), float(min(valleys))
    return Side(material, summary.outcome, summary.cycles, summary.life_cycles, *figures)


def _logged_program(run: Run, frequency: float) -> Program:
    """The whole cycles before the fracture. The simulated test has a taper of its own."""
    summary, steps = run.summary(), []
    end = summary.life_cycles or summary.cycles + 1
    window = summary.cycles // _STEPS + 1
    for rows in every_cycle(run.iter_cycles()):
        whole = ~flagged(rows, Flag.TAPER | Flag.INCOMPLETE) & (
            rows["force_max"] > rows["force_min"]
        )
        if len(rows := rows[whole & (rows["number"] < end)]):
            changes = np.diff([rows["block"], rows["number"] // window], prepend=-1).any(axis=0)
            starts = np.flatnonzero(changes)
            counts = np.diff(starts, append=len(rows))
            sums = (
                np.add.reduceat(rows[n].astype(float), starts) for n in ("force_max", "force_min")
            )
            steps.append([*(total / counts for total in sums), counts])
        if sum(len(step[0]) for step in steps) > MOST_BLOCKS:
            raise InputError(
                f"{run.path}: over {MOST_BLOCKS:,} changes of load are too many to replay"
            )
    if not steps:
        raise InputError(f"{run.path}: there is no whole cycle to replay")
    maximum, minimum, counts = np.hstack(steps)
    kind: Kind = (
        "turning-points"
        if run.setup.get("program", {}).get("kind") == "turning-points"
        else "blocks"
    )
    runout = summary.cycles * _BEYOND + 20 if summary.life_cycles else summary.cycles
    return Program(kind, maximum, minimum, counts.astype(np.int64), frequency, runout)
