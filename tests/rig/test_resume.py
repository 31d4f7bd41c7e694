import errno
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

from acquisition import Run, summarise
from acquisition.cycles import Flag, flagged
from acquisition.runlog import writer
from benchmarks.crashes import crash
from rig import Remote, plan_test, resume_test, run_test
from rig.running.states import State

BLOCKS = [(0, 60, 70), (20, 40, 45)]


def stop_at(cycle, button="stop"):
    remote = Remote()

    def observer(update):
        if update.cycle >= cycle:
            getattr(remote, button)()

    return {"remote": remote, "observer": observer}


def in_program_order(run, test):
    rows = run.cycles()
    assert np.array_equal(rows["number"], np.arange(1, len(rows) + 1))
    blocks = rows["block"][~flagged(rows, Flag.TAPER)]
    return np.array_equal(blocks, plan_test(test).program.cycles(0, len(blocks))["block"])


def test_a_resumed_test_keeps_its_place_and_its_damage(cli, write_test, tmp_path):
    test, path = write_test(blocks=BLOCKS), tmp_path / "run.h5"
    assert run_test(test, path, **stop_at(2000)).outcome == "stopped"
    assert resume_test(path, **stop_at(4000, "halt")).outcome == "stopped"
    summary = cli("resume", path, "--test", test, "--json").json
    whole = run_test(test, tmp_path / "whole.h5")
    assert summary["life_cycles"] == pytest.approx(whole.life_cycles, rel=0.01)
    with Run(path) as run:
        assert in_program_order(run, test)
        assert run._checkpoint()["frame"]["cycles"] == summary["cycles"]
        assert np.all(np.diff(run.cycles()["time"]) > 0)
        assert [event.kind for event in run.events()].count("resume") == 2
    assert "the specimen broke" in cli("resume", path).refusal


def test_a_refused_resume_leaves_the_run_as_it_was(cli, write_test, tmp_path):
    path = tmp_path / "run.h5"
    run_test(write_test(), path, **stop_at(30))
    before, other = path.read_bytes(), write_test("other.toml", loading={"amplitude": "70 ksi"})
    assert "another program than" in cli("resume", path, "--test", other).refusal
    assert "run on the simulator" in cli("resume", path, "--connect", "tcp://127.0.0.1:1").refusal
    assert path.read_bytes() == before
    with h5py.File(path, "r+") as file:
        program = json.loads(file["setup/program"][()]) | {"force_max": [20e3]}
        file["setup/program"][()] = json.dumps(program)
    assert "program has been changed" in cli("resume", path).refusal


def test_kills_and_power_cuts_lose_nothing_that_was_synced(write_test, tmp_path):
    test = write_test(blocks=BLOCKS)
    crashed = crash(test, tmp_path / "run.h5", kills=3, speed=50, seed=4, start="spawn")
    assert crashed.life == pytest.approx(
        run_test(test, tmp_path / "whole.h5").life_cycles, rel=0.01
    )


def test_a_live_run_can_be_read_but_not_written_by_a_second_program(cli, write_test, tmp_path):
    test, path, remote = write_test(), tmp_path / "run.h5", Remote()
    thread = threading.Thread(
        target=run_test, args=(test, path), kwargs={"remote": remote, "speed": 3}
    )
    thread.start()
    try:
        while thread.is_alive() and not (path.exists() and summarise(path).cycles > 5):
            time.sleep(0.05)
        assert cli("info", path, "--json").json["running"]
        assert "still running" in cli("resume", path).refusal
        assert "already exists" in cli("run", test, "-o", path).refusal
    finally:
        remote.stop()
        thread.join()
    with Run(path) as run:
        assert [event.kind for event in run.events()] == ["start", "stop", "stopped"]


@pytest.mark.parametrize("trouble", ["nearly full", "failing", "stalled"])
def test_disk_trouble_stops_the_test_in_order(write_test, tmp_path, monkeypatch, trouble):
    path, sync, stopped = tmp_path / "run.h5", os.fsync, threading.Event()
    monkeypatch.setattr(writer, "STALL_LIMIT", 0.6 if trouble == "stalled" else 60)

    def bad_sync(descriptor):
        if trouble == "failing" and not stopped.is_set():
            raise OSError(errno.EIO, "Input/output error")
        stopped.wait(30)
        sync(descriptor)

    def observer(update):
        if update.state is State.FINISHED:
            stopped.set()
        elif update.cycle > 15 and trouble == "nearly full":
            monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**6))
        elif update.cycle > 15:
            monkeypatch.setattr(os, "fsync", bad_sync)

    summary = run_test(write_test(), path, speed=4, observer=observer)
    assert summary.outcome == "fault"
    assert "disk" in summary.reason or "cannot be written" in summary.reason
    with Run(path) as run:
        assert summary.cycles == run._checkpoint()["frame"]["cycles"] > 16  # it did not wait


def kill_at(cycle, path, *arguments):
    command = [sys.executable, "-m", "rig", "run", *arguments, "-o", path, "--yes"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as host:
        while host.poll() is None and not (path.exists() and summarise(path).cycles >= cycle):
            time.sleep(0.03)
        host.kill()


def test_cycles_that_the_frame_ran_alone_come_from_its_counter(cli, served, write_test, tmp_path):
    test, path = (
        write_test(blocks=[(0, 50, 7), (20, 30, 5)], loading={"runout": 65}),
        tmp_path / "run.h5",
    )
    (url,) = served(test, "--listen", ":0")
    kill_at(25, path, test, "--connect", url)
    assert summarise(path).outcome == "interrupted"
    assert "give --connect" in cli("resume", path).refusal
    summary = cli("resume", path, "--connect", url, "--yes", "--json").json
    assert (summary["outcome"], summary["cycles"], summary["count_uncertain"]) == (
        "runout",
        65,
        False,
    )
    assert summary["unverified_cycles"] >= 4  # the watchdog's half second, at 10 Hz
    with Run(path) as run:
        assert in_program_order(run, test)


def test_a_frame_with_no_counter_leaves_a_stated_doubt(cli, served, write_test, tmp_path):
    loading = {"mean": "0 ksi", "amplitude": "50 ksi", "frequency": "1 Hz", "runout": 120}
    test = write_test(loading=loading, frame={"profile": "instron-1343-direct"})
    (url,), path = served(test, "--listen", ":0", "--fast"), tmp_path / "run.h5"
    kill_at(12, path, test, "--connect", url)
    assert cli("resume", path, "--connect", url, "--yes", "--json").json["count_uncertain"]
    with Run(path) as run:
        assert any("up to 2 cycles" in event.text for event in run.events())
