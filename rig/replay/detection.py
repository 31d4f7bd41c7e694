"""The life that a run's own data gives, by its own failure criteria or by others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from acquisition.arrays import Records
from acquisition.errors import InputError
from acquisition.fracture import BreakDetector, FailureCriteria
from acquisition.imports.load_drop import fracture_in
from acquisition.runlog.entries import Ending, Outcome
from acquisition.runlog.reader import Run
from acquisition.runlog.summary import Summary
from acquisition.samples import NO_SAMPLES
from rig.planning.plan import Plan
from simulator.replay import Playback, play


@dataclass(frozen=True)
class Replay:
    summary: Summary
    """As the replay found it."""
    recorded: Summary
    playback: Playback


def replay_run(
    path: str | Path,
    *,
    stiffness_drop: float | None = None,
    displacement_growth: float | None = None,
    load_drop: float | None = None,
    speed: float | None = None,
    observer: Callable[[Records], None] | None = None,
) -> Replay:
    """Play a run through the cycle counter and the failure detectors.

    Any criterion given replaces the run's own: drops are shares of 1, and growth is in mm.
    `load_drop` is for imported runs. `observer` is given the rows as they are played.
    """
    if speed is not None and not speed > 0:
        raise InputError("a speed must be above zero")
    if not all(0 < drop < 1 for drop in (stiffness_drop, load_drop) if drop is not None):
        raise InputError("a drop must lie between 0 and 100 %")
    if displacement_growth is not None and not displacement_growth > 0:
        raise InputError("a growth of displacement must be above zero")
    given = {"stiffness_drop": stiffness_drop, "displacement_growth": displacement_growth}
    criteria, other = FailureCriteria().model_copy(update=given), any(given.values())
    with Run(path) as run:
        recorded = run.summary()
        if "program" not in run.setup:
            playback, ending = _imported(run, criteria, load_drop, speed, observer)
            cycles = recorded.cycles
        elif load_drop:
            raise InputError(f"{path}: peak control holds the load, so choose another criterion")
        else:
            plan = Plan.from_stored(run.setup, path)
            criteria = criteria if other else plan.test.failure
            playback = play(run, criteria, plan.gate, plan.program.frequency, speed, observer)
            ending, cycles = _how_it_ended(run, plan, recorded), playback.counted
    if other and not playback.judged:
        raise InputError(f"{path}: no cycle has a stiffness, so that criterion cannot be applied")
    if (failure := playback.failure) and failure.cycle <= (ending.life or failure.cycle):
        ending = Ending(Outcome.FRACTURE, failure.reason, failure.cycle)
    passes = (
        recorded.life_passes
        and recorded.life_cycles
        and ending.life
        and (recorded.life_passes * ending.life / recorded.life_cycles)
    )
    summary = replace(
        recorded,
        outcome=ending.outcome,
        reason=ending.reason,
        cycles=cycles,
        life_cycles=ending.life,
        life_passes=passes or None,
    )
    return Replay(summary, recorded, playback)


def _how_it_ended(run: Run, plan: Plan, recorded: Summary) -> Ending:
    """Whether the last samples show the force lost. A fault or a stop stays what it was."""
    if recorded.outcome is not Outcome.FRACTURE:
        return Ending(recorded.outcome, recorded.reason)
    last = recorded.cycles
    samples = run.waveform(last) if last in run.waveform_cycles() else NO_SAMPLES
    if BreakDetector(plan.protection.break_rule).feed(samples) is not None:
        return Ending(Outcome.FRACTURE, "the specimen lost its force", last)
    if recorded.reason.startswith(("stiffness", "displacement")):
        return Ending(Outcome.UNKNOWN, "the record ends before this criterion is met")
    reason = f"{recorded.reason} (as recorded; the stored samples cannot show it)"
    return Ending(Outcome.FRACTURE, reason, recorded.life_cycles)


def _imported(
    run: Run,
    criteria: FailureCriteria,
    drop: float | None,
    speed: float | None,
    observer: Callable[[Records], None] | None,
) -> tuple[Playback, Ending]:
    rows, source = run.cycles(), run.setup.get("import", {})
    gate = 0.1 * float(np.nanmedian(rows["force_max"] - rows["force_min"]))
    if speed and not source.get("frequency"):
        raise InputError(f"{run.path}: the export gave no times, so it has no speed")
    playback = play(run, criteria, gate, source.get("frequency") or 1.0, speed, observer)
    drop = drop or source.get("load_drop") or 0.5
    life = fracture_in(rows, drop)
    if life is None:
        return playback, Ending(Outcome.UNKNOWN, f"the peak load never fell by {100 * drop:g} %")
    return playback, Ending(Outcome.FRACTURE, f"the peak load fell by {100 * drop:g} %", life)
