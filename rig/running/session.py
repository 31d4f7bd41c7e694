"""From a plan to a closed run file: connect, check, ask, run."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import numpy as np

from acquisition.counter import CycleCounter
from acquisition.errors import InputError
from acquisition.fracture import BreakDetector
from acquisition.rainflow import count_cycles
from acquisition.runlog.reader import Run, summarise
from acquisition.runlog.summary import Summary
from acquisition.runlog.writer import RunWriter, refuse_existing
from acquisition.samples import Samples
from drivers.calibration import Calibrated, Calibration
from drivers.frame import Capabilities, Frame
from rig.commissioning import admit, cautions, connected, take_tare
from rig.live.feed import Feed
from rig.live.server import serving
from rig.planning.plan import Plan, plan_test
from rig.planning.simulation import simulated_machine
from rig.running.recorder import Recorder
from rig.running.runner import Observer, Runner
from rig.running.signals import signals_to
from rig.running.states import Remote, Update
from simulator.frame import SimulatedFrame

Confirm = Callable[[Plan, Capabilities], bool]


def run_test(
    test: Plan | str | Path,
    output: str | Path,
    *,
    connect: Sequence[str] | str = (),
    confirm: Confirm | None = None,
    observer: Observer | None = None,
    remote: Remote | None = None,
    speed: float | None = None,
    tare: bool = False,
) -> Summary:
    """Run a test to its end and log it to `output`, which must not exist.

    Without `connect` it runs on the simulator, flat out or at `speed` times real time. On a
    connection, `confirm` is asked once all checks have passed and before anything moves;
    without it, you vouch for the limits on the frame's console. `tare` takes the present force
    for zero.
    `observer` is called after every poll and must return at once. In the main thread Ctrl-C
    stops the test in order, and a second one halts it.
    """
    plan = test if isinstance(test, Plan) else plan_test(test)
    output = Path(output)
    refuse_existing(output)
    with closing(frame_for(plan, connect, speed)) as frame:
        found = admit(plan, frame)
        calibration = frame.calibration if isinstance(frame, Calibrated) else Calibration()
        if tare and isinstance(frame, Calibrated):
            calibration = take_tare(frame, found.full_scale)
        ask(plan, found, confirm if connect else None)
        controller = asdict(found) | {"connected": bool(connect)}
        setup = plan.stored() | {"controller": controller, "calibration": calibration.stored()}
        writer = RunWriter.create(output, setup, simulated=found.simulated)
        drive(plan, frame, found, Recorder(plan, writer, {}), remote, observer)
    return summarise(output)


def frame_for(plan: Plan, connect: Sequence[str] | str, speed: float | None) -> Frame:
    if speed is not None and (connect or not speed > 0):
        raise InputError("a speed must be above zero, and is only for a run with no connection")
    _compile_kernels(plan)
    if connect:
        return connected(plan.profile, connect)
    return SimulatedFrame(simulated_machine(plan), speed)


def ask(plan: Plan, found: Capabilities, confirm: Confirm | None) -> None:
    if confirm and not confirm(plan, found):
        raise InputError("the test was not confirmed, so nothing has moved")


def drive(
    plan: Plan,
    frame: Frame,
    capabilities: Capabilities,
    recorder: Recorder,
    remote: Remote | None,
    observer: Observer | None,
) -> None:
    remote = remote or Remote()
    for caution in cautions(plan, capabilities):
        recorder.note("caution", caution)
    # Closing the frame is the last try at stopping it, so it waits for neither disk nor Ctrl-C.
    with signals_to(remote), closing(recorder.writer), closing(frame):
        with Run(recorder.writer.path) as run:
            feed = Feed(plan.program.frequency, run.overview(), run.events())

        def observe(update: Update) -> None:
            feed.observe(update)
            if observer:
                observer(update)

        with serving(run.id, feed, remote):
            Runner(plan, frame, capabilities, recorder, remote, observe).run()


def _compile_kernels(plan: Plan) -> None:
    """Compiling takes seconds, which must not fall while a frame is waiting for set points."""
    samples = Samples.of(np.arange(4), [0, 1, 0, 1])
    CycleCounter(0.5).feed(samples)
    BreakDetector(plan.protection.break_rule).feed(samples)
    count_cycles(samples.force)
