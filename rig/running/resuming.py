"""Going on with a test after a stop or a crash."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from acquisition.cycles import Cycles
from acquisition.errors import InputError
from acquisition.runlog.entries import Ending, Outcome
from acquisition.runlog.reader import Run, summarise
from acquisition.runlog.summary import Summary
from acquisition.runlog.writer import RunWriter
from drivers.calibration import Calibrated, Calibration
from drivers.frame import Capabilities, Trip
from rig.commissioning import admit, watch
from rig.planning.plan import Plan, plan_test
from rig.running.catch_up import doubt, unlogged_cycles
from rig.running.recorder import Recorder
from rig.running.runner import Observer
from rig.running.session import Confirm, ask, drive, frame_for
from rig.running.states import Remote
from simulator.frame import SimulatedFrame


def resumable_plan(path: str | Path) -> Plan:
    """The plan stored in a run, or an InputError that says why the run cannot go on."""
    return _read(Path(path))[0]


def resume_test(
    path: str | Path,
    *,
    connect: Sequence[str] | str = (),
    confirm: Confirm | None = None,
    observer: Observer | None = None,
    remote: Remote | None = None,
    speed: float | None = None,
    test: str | Path | None = None,
) -> Summary:
    """Go on with a run in the same file, from the same place in its program.

    The program is the one stored in the run; a `test` file is only checked to give the same.
    The other arguments are those of `run_test`. A refusal leaves the run as it was.
    """
    path = Path(path)
    plan, setup, checkpoint = _read(path)
    if test is not None:
        _refuse_other_test(path, plan, plan_test(test))
    if setup["controller"]["connected"] != bool(connect):
        where = "the simulator; leave out --connect" if connect else "a connection; give --connect"
        raise InputError(f"{path}: this test was run on {where}")
    with closing(frame_for(plan, connect, speed)) as frame:
        if isinstance(frame, Calibrated):
            frame.calibration = Calibration.from_table(setup["calibration"], path)
        if isinstance(frame, SimulatedFrame):
            frame.restore(checkpoint.get("frame", {}))
        found = admit(plan, frame)
        _refuse_other_frame(path, setup["controller"], found)
        ask(plan, found, confirm if connect else None)
        spell = checkpoint.get("spell")
        progress = frame.recall(checkpoint["frame"]) if spell else None
        broke = progress is not None and watch(frame.poll)[1].trip is Trip.BREAK

        recorder = Recorder(plan, RunWriter.reopen(path, checkpoint), checkpoint)
        if spell and progress is None:
            recorder.note("uncertain", doubt(plan.program, spell, recorder.place, found.lead))
        elif spell and progress is not None:
            rows = unlogged_cycles(plan.program, spell, recorder.place, progress)
            if len(rows):
                recorder.add(Cycles.without_samples(rows))
                recorder.note("gap", f"{len(rows):,} cycles were taken from the frame's counter")
        if broke:
            reason = "the frame's break detector tripped while the host was away"
            recorder.end(Ending(Outcome.FRACTURE, reason, recorder.place.number))
            recorder.commit()
            recorder.writer.close()
        else:
            recorder.note("resume", "the test was resumed")
            drive(plan, frame, found, recorder, remote, observer)
    return summarise(path)


def _read(path: Path) -> tuple[Plan, dict[str, Any], dict[str, Any]]:
    with Run(path) as run:
        summary, setup, checkpoint = run.summary(), run.setup, run._checkpoint()
    for refused, cause in (
        (summary.running, "another program is still running this test"),
        ("program" not in setup, "an imported run has no program to go on with"),
        (summary.outcome is Outcome.FRACTURE, f"the specimen broke at cycle {summary.life_cycles}"),
        (summary.outcome is Outcome.RUNOUT, "the test has reached its run-out"),
    ):
        if refused:
            raise InputError(f"{path}: cannot be resumed: {cause}")
    plan = Plan.from_stored(setup, path)
    if checkpoint.get("program", plan.program.digest) != plan.program.digest:
        raise InputError(f"{path}: cannot be resumed: its program has been changed since it ran")
    return plan, setup, checkpoint


def _refuse_other_test(path: Path, plan: Plan, given: Plan) -> None:
    for part, same in (
        ("program", plan.program.digest == given.program.digest),
        ("frame", plan.profile == given.profile),
    ):
        if not same:
            raise InputError(f"{path}: the test file gives another {part} than this run's")


def _refuse_other_frame(path: Path, before: dict[str, Any], found: Capabilities) -> None:
    if (before["identity"], before["simulated"]) != (found.identity, found.simulated):
        raise InputError(f"{path}: this test ran on {before['identity']!r}, not {found.identity!r}")
