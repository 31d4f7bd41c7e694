"""Every route to a frame, whole, and with each fault that its emulator can make."""

import io
import queue
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from acquisition import Run
from acquisition.cycles import Flag, flagged
from acquisition.settings import locate, read_toml
from rig import plan_test, run_test
from rig.planning.simulation import simulated_machine
from simulator.wire import serve

# The frame file, whether it is on a serial port, and the frequency.
ROUTES = {
    "buffered-tcp": ("amsler-ha250", False, 10),
    "buffered-rtu": ("amsler-ha250", True, 10),
    "direct": ("instron-1343-direct", False, 1),
    "instron-gsv": ("instron-1343", True, 5),
    "instron-alone": ("instron-1343", False, 1),
    "rmc": ("delta-rmc", False, 5),
}
OF_REPLIES = ("drop", "delay", "split", "corrupt", "duplicate")
OF_THE_LINK = (*(f"{name}:0.004@12" for name in OF_REPLIES), "blink@20")
FATAL = ("disconnect", "pressure", "emergency-stop", "cell-dead", "cell-frozen", "cell-nan")
MATRIX = [
    *((route, fault) for route in ROUTES for fault in OF_THE_LINK),
    *((route, f"{fault}@20") for route in ROUTES for fault in (*FATAL, "cell-saturated")),
    *((r, f"{f}@20") for r in ("buffered-tcp", "buffered-rtu") for f in ("overflow", "starve")),
    *(("instron-gsv", f"amplifier-{fault}") for fault in OF_THE_LINK),
    *(("instron-gsv", f"amplifier-{f}@20") for f in ("overflow", "starve", "disconnect")),
]


@pytest.fixture
def route_test(write_test, write_toml):
    """A block test on a metal that lasts about 200 cycles of it."""

    def write(route, **loading):
        weak = read_toml(locate("al7075-t6", "materials"))
        weak["equivalent_stress"]["curves"][0]["a"] -= 2.1
        write_toml("weak.toml", weak)
        frame, _, frequency = ROUTES[route]
        return write_test(
            blocks=[(33, 30, 24), (33, 34, 16)],
            specimen={"material": "weak.toml", "area": "100 mm^2"},
            loading={"frequency": f"{frequency} Hz"} | loading,
            frame={"profile": frame},
        )

    return write


@contextmanager
def emulated(test, route, faults=(), fast=True):
    """The machine, the arguments that connect to it, and the extremes that it was commanded."""
    machine, commands = simulated_machine(plan_test(test)), []
    machine.taps.append(
        lambda s: commands.extend((s.command.min(), s.command.max()) if len(s) else ())
    )
    until, urls = threading.Event(), queue.Queue()
    options = {"fast": fast, "announce": urls.put, "until": until, "faults": faults}
    options["listen"] = None if ROUTES[route][1] else ":0"
    thread = threading.Thread(target=serve, args=(machine,), kwargs=options)
    thread.start()
    try:
        used = urls.get(timeout=30).split()[: 1 if route == "instron-alone" else 2]
        yield machine, [word for url in used for word in ("--connect", url)], commands
    finally:
        until.set()
        thread.join()


@pytest.mark.parametrize("route", ROUTES)
def test_a_block_test_runs_to_fracture(cli, route_test, tmp_path, route):
    test = route_test(route)
    with emulated(test, route) as (machine, connect, _):
        result = cli("run", test, "-o", tmp_path / "run.h5", *connect, "--yes", "--json")
    summary = result.json
    assert (result.status, summary["outcome"], summary["simulated"]) == (0, "fracture", True)
    assert summary["life_cycles"] == summary["cycles"]
    within_a_poll = route == "instron-alone"
    assert summary["cycles"] == pytest.approx(machine.cycles, abs=1 if within_a_poll else 0)
    assert summary["life_cycles"] == pytest.approx(plan_test(test).predicted_cycles + 6, rel=0.05)
    assert abs(machine.position) < 0.95 * machine.profile.stroke / 2
    with Run(tmp_path / "run.h5") as run:
        rows = run.cycles()
    if route == "instron-alone":
        assert summary["peak_error_percent"] is None
        assert flagged(rows, Flag.UNVERIFIED).all()
        assert np.isnan(rows["force_max"]).all()
    else:
        assert summary["unverified_cycles"] == 0
        assert np.median(np.abs(rows["force_max"] / rows["target_max"] - 1)) < 0.005


@pytest.mark.parametrize(("route", "fault"), MATRIX)
def test_a_fault_is_recovered_from_or_ends_the_test_in_order(
    cli, route_test, tmp_path, route, fault
):
    test = route_test(route, runout=30)
    with emulated(test, route, [fault]) as (machine, connect, commands):
        result = cli("run", test, "-o", tmp_path / "run.h5", *connect, "--yes", "--json")
    summary = result.json
    with Run(tmp_path / "run.h5") as run:
        rows, events = run.cycles(), run.events()
    assert np.array_equal(rows["number"], np.arange(1, summary["cycles"] + 1))
    if result.status == 0:
        assert summary["outcome"] == "runout"
        # A generator comes back to the mean before it unloads, which is one more peak.
        assert summary["cycles"] == machine.cycles - route.startswith(("instron", "rmc")) == 30
        assert not fault.startswith(FATAL)
    else:
        assert (result.status, summary["life_cycles"]) == (1, None)
        assert summary["outcome"] in ("fault", "limit")
        assert "stop" in [event.kind for event in events]
        assert events[-1].text == summary["reason"] != ""
    if "overflow" in fault:
        assert summary["unverified_cycles"] > 0
        assert "gap" in [event.kind for event in events]
    limits = plan_test(test).protection
    assert limits.force_min.value <= min(commands) <= max(commands) <= limits.force_max.value


@pytest.mark.parametrize("route", ROUTES)
def test_a_check_reports_and_moves_nothing(cli, route_test, route):
    with emulated(route_test(route), route) as (machine, connect, commands):
        found = cli("check", "--frame", ROUTES[route][0], *connect, "--json").json
    assert found["full_scale"] == pytest.approx(machine.profile.capacity)
    assert (found["simulated"], found["problems"], found["status"]) == (True, [], "at rest")
    assert 0 < found["noise"] < 1e-4 * found["full_scale"]
    assert found["max_frequency"] >= ROUTES[route][2]
    assert max(map(abs, commands)) < 1e-3 * found["full_scale"]


def test_nothing_moves_until_the_operator_agrees(cli, route_test, tmp_path, monkeypatch):
    test = route_test("instron-alone")
    with emulated(test, "instron-alone") as (machine, connect, _):
        for answer in ("", "no\n"):
            monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
            result = cli("run", test, "-o", tmp_path / "run.h5", *connect)
            assert result.status == 2
            assert "Are the limits set on the console?" in result.err
    assert machine.set_point == 0
    assert not (tmp_path / "run.h5").exists()


def test_a_frame_of_another_full_scale_is_refused(
    cli, route_test, write_test, write_toml, tmp_path
):
    write_toml("small.toml", {"capacity": "100 kN"})
    other = write_test("other.toml", frame={"profile": "small.toml"})
    with emulated(route_test("buffered-tcp"), "buffered-tcp") as (_, connect, _):
        assert "is 250 kN" in cli("run", other, "-o", tmp_path / "run.h5", *connect, "-y").refusal
        assert cli("check", "--frame", tmp_path / "small.toml", *connect).status == 1


def test_a_frequency_that_the_link_cannot_serve_is_refused(
    cli, route_test, write_test, write_toml, tmp_path
):
    frame = read_toml(locate("instron-1343-direct", "frames"))
    frame["controller"]["max_sample_rate"] = "200 Hz"
    write_toml("hopeful.toml", frame)
    test = write_test("fast.toml", loading={"frequency": "8 Hz"}, frame={"profile": "hopeful.toml"})
    with emulated(route_test("direct"), "direct", ["split:1"], fast=False) as (_, connect, _):
        result = cli("run", test, "-o", tmp_path / "run.h5", *connect, "-y")
    assert (
        "on this link, 8 Hz is too fast: the need for 20 samples a cycle allows" in result.refusal
    )


def test_calibration_and_tare_are_applied_and_stored(write_test, write_toml, tmp_path):
    calibration = {"gain": 1.1, "offset": "300 N", "serial_number": "LC 7", "date": "2026-03-01"}
    write_toml("frame.toml", {"capacity": "250 kN", "calibration": calibration})
    test = write_test(
        loading={"runout": 30, "amplitude": "40 ksi"}, frame={"profile": "frame.toml"}
    )
    with emulated(test, "buffered-tcp") as (machine, connect, _):
        readings = []
        machine.taps.append(lambda samples: readings.extend(samples.force))
        run_test(test, tmp_path / "run.h5", connect=connect[1], tare=True)
    with Run(tmp_path / "run.h5") as run:
        stored, last = run.setup["calibration"], run.cycles()[-1]
    assert (stored["serial_number"], stored["date"]) == ("LC 7", "2026-03-01")
    assert float(stored["tare"].split()[0]) == pytest.approx(300, abs=5)
    assert last["force_max"] == pytest.approx(last["target_max"], rel=0.003)
    assert 1.1 * max(readings) == pytest.approx(last["target_max"], rel=0.005)


def test_the_watchdog_unloads_within_a_second_of_the_hosts_death(route_test, tmp_path):
    test = route_test("buffered-tcp")
    with emulated(test, "buffered-tcp", fast=False) as (machine, connect, _):
        command = [
            sys.executable,
            "-m",
            "rig",
            "run",
            test,
            "-o",
            tmp_path / "run.h5",
            *connect,
            "-y",
        ]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as host:
            while machine.cycles < 25 and host.poll() is None:
                time.sleep(0.02)
            host.kill()
        killed, unloaded = machine.samples, []
        machine.taps.append(
            lambda s: unloaded.extend(s.time[(s.command == 0) & (np.abs(s.force) < 500)])
        )
        while not unloaded and machine.samples < killed + 5000:
            time.sleep(0.02)
    assert machine.trip == "watchdog"
    assert unloaded[0] - killed / machine.sample_rate < 1  # on the frame's own clock
