"""What goes wrong at awkward moments: on the way out, in a pause, in a dip of the oil supply."""

import os
import signal
import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition import Run, summarise
from acquisition.cycles import Flag, flagged, peak_errors
from acquisition.errors import InputError
from acquisition.runlog.entries import Ending, Outcome
from acquisition.runlog.journal import journals_of
from acquisition.runlog.writer import RESERVE, RunWriter
from drivers.frame import Trip
from drivers.instron.frame import InstronFrame
from rig import Remote, plan_test, resume_test, run_test
from rig.commissioning import cautions
from rig.planning.simulation import simulated_machine
from rig.running import session
from rig.running.recorder import Recorder
from rig.running.states import State
from rig.running.streaming import StreamedSpell
from simulator.frame import SimulatedFrame
from tests.rig.test_routes import emulated

TENSION = {"mean": "35 ksi", "amplitude": "25 ksi", "runout": 150}


@pytest.fixture
def rigged(write_test, tmp_path, monkeypatch):
    """Run on a simulated frame that `meddle(update, machine, remote)` may interfere with."""

    def run(meddle, **changes):
        plan, remote = plan_test(write_test(**{"loading": TENSION} | changes)), Remote()
        machine = simulated_machine(plan)
        monkeypatch.setattr(session, "simulated_machine", lambda _: machine)
        summary = run_test(
            plan, tmp_path / "run.h5", remote=remote, observer=lambda u: meddle(u, machine, remote)
        )
        with Run(tmp_path / "run.h5") as logged:
            return summary, logged.cycles(), machine

    return run


def leave_alone(*_):
    pass


@pytest.mark.parametrize("pressure", [0.4, 0.7])
def test_a_dip_of_the_oil_supply_is_not_followed_by_an_overload(rigged, pressure):
    def dip(update, machine, _):
        machine._set(pressure=pressure if 40 < update.cycle < 90 else 1.0)

    summary, rows, _ = rigged(dip)
    errors = peak_errors(rows)[0]
    assert errors.min() < -0.01
    assert errors.max() < 0.01
    assert summary.outcome == "runout"


def test_a_lasting_loss_of_pressure_is_made_good(rigged):
    def weaken(update, machine, _):
        machine._set(pressure=0.7 if update.cycle > 40 else 1.0)

    _, rows, _ = rigged(weaken, loading=TENSION | {"runout": 800})
    assert np.abs(peak_errors(rows[-50:])).max() < 0.005


def test_clipped_set_points_are_noted_and_their_trim_is_not_held(rigged, tmp_path):
    loading = {"amplitude": "40 ksi", "frequency": "20 Hz", "runout": 100}
    limits = {"force_max": "10.5 kN", "force_min": "-10.5 kN"}
    summary, rows, _ = rigged(leave_alone, loading=loading, limits=limits)
    assert summary.outcome == "runout"
    assert peak_errors(rows)[1].min() > -0.002
    with Run(tmp_path / "run.h5") as run:
        assert sum("clipped" in event.text for event in run.events()) == 1


def test_cycles_too_small_to_count_are_refused_before_they_stop_a_test(cli, write_test, tmp_path):
    test = write_test(blocks=[(20, 20, 20), (20, 0.08, 5)])
    assert "cannot be counted" in cli("run", test, "-o", tmp_path / "run.h5").err
    assert not (tmp_path / "run.h5").exists()


@pytest.mark.parametrize(("mishap", "outcome"), [("fracture", "fracture"), ("button", "fault")])
def test_what_happens_during_an_unloading_is_the_outcome(rigged, mishap, outcome):
    def halt(update, machine, remote):
        if update.cycle > 30 and not remote.halted:
            remote.halt()
            stop = machine.stop

            def stop_and_fail(*arguments):
                machine.stop = stop
                stop(*arguments)
                if mishap == "fracture":
                    machine._specimen["broken"] = True
                else:
                    machine.lose_oil(Trip.EMERGENCY_STOP)

            machine.stop = stop_and_fail

    summary, _, _ = rigged(halt, loading={"mean": "50 ksi", "amplitude": "10 ksi"})
    assert summary.outcome == outcome


def test_a_hold_says_that_the_specimen_may_be_loaded(rigged):
    summary, _, machine = rigged(leave_alone, limits={"travel_max": "0.3 mm"})
    assert machine.force > 5e3
    assert "may still be loaded" in summary.reason


def test_a_fault_in_a_pause_ends_the_test(rigged):
    def pause(update, machine, remote):
        if update.state is State.PAUSED:
            machine.lose_oil(Trip.PRESSURE)
        elif update.cycle > 20:
            remote.pause()

    summary, _, machine = rigged(pause)
    assert (summary.outcome, summary.cycles) == ("fault", machine.cycles)


@pytest.mark.parametrize("button", ["stop", "halt"])
@pytest.mark.parametrize("cycle", [0, 4])
def test_a_stop_on_the_way_in_can_be_resumed(rigged, tmp_path, monkeypatch, button, cycle):
    rigged(lambda update, _, remote: update.cycle >= cycle and getattr(remote, button)())
    monkeypatch.undo()
    assert resume_test(tmp_path / "run.h5").outcome == "runout"
    with Run(tmp_path / "run.h5") as run:
        rows = run.cycles()
    assert np.array_equal(rows["number"], np.arange(1, 151))
    assert peak_errors(rows[~flagged(rows, Flag.INCOMPLETE)])[0].max() < 0.01


def test_a_bug_that_persists_on_the_way_out_still_ends_the_log(rigged, tmp_path, monkeypatch):
    def spoil(update, *_):
        if update.cycle > 20:
            monkeypatch.setattr(StreamedSpell, "measure", lambda *_: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        rigged(spoil)
    assert summarise(tmp_path / "run.h5").outcome == "fault"


def test_a_frame_that_refuses_an_order_is_stopped(rigged, monkeypatch):
    def refuse(*_):
        raise InputError("refused")

    summary, _, machine = rigged(
        lambda update, *_: update.cycle > 20 and monkeypatch.setattr(SimulatedFrame, "send", refuse)
    )
    assert (summary.outcome, summary.reason, machine.set_point) == ("fault", "refused", 0)


def test_the_frame_is_let_go_before_the_log_and_out_of_reach_of_ctrl_c(rigged, monkeypatch):
    closed, close = [], RunWriter.close

    def let_go(_):
        closed.append(signal.getsignal(signal.SIGINT) is not signal.default_int_handler)

    monkeypatch.setattr(SimulatedFrame, "close", let_go)
    monkeypatch.setattr(RunWriter, "close", lambda self: (closed.append("log"), close(self)))
    rigged(leave_alone)
    assert closed[:2] == [True, "log"]


@pytest.mark.skipif(os.name != "posix", reason="Ctrl-Z")
def test_ctrl_z_cannot_suspend_a_host(rigged):
    handlers = set()
    rigged(lambda *_: handlers.add(signal.getsignal(signal.SIGTSTP)))
    assert handlers == {signal.SIG_IGN}


def test_a_host_that_was_held_up_does_not_blame_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr("acquisition.runlog.writer.SYNC_INTERVAL", 60)
    monkeypatch.setattr("acquisition.runlog.writer.STALL_LIMIT", 0.05)
    writer, deadline = RunWriter.create(tmp_path / "run.h5", {}, simulated=True), time.time() + 2
    time.sleep(0.3)
    while (problem := writer.problem()) and time.time() < deadline:
        time.sleep(0.05)  # its first write may really be slow
    writer.close()
    assert problem is None


def test_a_run_is_not_copied_onto_a_disk_with_no_room_for_it(tmp_path, monkeypatch):
    monkeypatch.setattr("acquisition.runlog.writer.JOURNAL_SIZE", 0)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=RESERVE + 1000))
    path, deadline = tmp_path / "run.h5", time.time() + 10
    with closing(RunWriter.create(path, {}, simulated=True)):
        while 2 not in journals_of(path) and time.time() < deadline:
            time.sleep(0.02)
        time.sleep(0.3)
        assert list(journals_of(path)) == [1, 2]


def generator_test(write_test, **changes):
    loading = {"mean": "20 ksi", "amplitude": "15 ksi", "frequency": "5 Hz", "runout": 20}
    frame, specimen = {"profile": "instron-1343"}, {"area": "100 mm^2"}
    return write_test(loading=loading, frame=frame, specimen=specimen, **changes)


def test_a_pause_that_is_taken_back_waits_for_the_frame_to_rest(write_test, tmp_path):
    test, remote, states = generator_test(write_test), Remote(), set()

    def operator(update):
        states.add(update.state)
        remote.paused = update.cycle > 0 and State.PAUSED not in states

    with emulated(test, "instron-gsv") as (_, connect, _):
        summary = run_test(
            test, tmp_path / "run.h5", connect=connect[1::2], remote=remote, observer=operator
        )
    assert (summary.outcome, summary.cycles) == ("runout", 20), summary.reason
    assert State.PAUSED in states


def test_a_generator_that_overruns_the_run_out_still_runs_out(write_test, tmp_path, monkeypatch):
    send = InstronFrame.send

    def late(self, order):
        last = getattr(order, "cycles", 0) == 10
        send(self, replace(order, cycles=11) if last else order)

    monkeypatch.setattr(InstronFrame, "send", late)
    test = generator_test(write_test)
    with emulated(test, "instron-gsv") as (_, connect, _):
        summary = run_test(test, tmp_path / "run.h5", connect=connect[1::2])
    assert (summary.outcome, summary.cycles) == ("runout", 21), summary.reason


def test_slow_readings_never_keep_step_with_the_sine(write_test, tmp_path):
    """At this frequency even readings would creep through the valley, which is at zero force."""
    loading = {"mean": "15 ksi", "amplitude": "15 ksi", "frequency": "4.979 Hz", "runout": 600}
    frame, specimen = {"profile": "instron-1343"}, {"area": "100 mm^2"}
    test = write_test(loading=loading, frame=frame, specimen=specimen)
    with emulated(test, "instron-alone") as (_, connect, _):
        assert run_test(test, tmp_path / "run.h5", connect=connect[1]).outcome == "runout"


def test_endless_gaps_are_summed_up(write_test, tmp_path):
    with closing(RunWriter.create(tmp_path / "run.h5", {}, simulated=True)) as writer:
        recorder = Recorder(plan_test(write_test()), writer, {})
        for recorder.time in range(5000):
            recorder.lose(1)
        recorder.end(Ending(Outcome.STOPPED, "stopped"))
        gaps = [event.text for event in recorder.commit().events if event.kind == "gap"]
    assert len(gaps) < 120
    assert sum(int(text.split()[0]) for text in gaps) == 5000


def test_a_criterion_that_the_link_cannot_measure_is_pointed_out(write_test):
    plan = plan_test(generator_test(write_test, failure={"stiffness_drop": "10 %"}))
    found = SimulatedFrame(simulated_machine(plan)).connect()
    assert not any("stiffness" in caution for caution in cautions(plan, found))
    assert any("stiffness" in caution for caution in cautions(plan, replace(found, generator=True)))
