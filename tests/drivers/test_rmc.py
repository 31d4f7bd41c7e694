"""The driver against the emulator, where the specimen keeps a count of its own."""

import queue
import threading
from contextlib import ExitStack

import pytest

from acquisition.errors import RigError
from acquisition.fracture import BreakRule
from drivers.connect import open_frame
from drivers.frame import Action, Limit, LinkError, Protection, Ramp, Sine, Trip
from drivers.profile import FrameProfile
from planner.life import life_model
from planner.materials.material import load_material
from simulator.machine import Machine
from simulator.specimen import Specimen
from simulator.wire import serve

PROTECTION = Protection(
    *(Limit(value, Action.UNLOAD) for value in (30e3, -30e3, 5.0, -5.0)),
    BreakRule(1e3, 0.1, 0.01),
    unload_rate=20e3,
)


class Bench:
    def __init__(self, stack, listen=":0", faults=(), **keys):
        table = {"name": "bench", "capacity": "100 kN", "controller": {"protocol": "delta-rmc"}}
        table["controller"] |= keys
        specimen = Specimen(100.0, 70e3, life_model(load_material("al7075-t6")), None)
        self.machine = Machine(FrameProfile.from_table(table, "bench"), specimen, 1000.0, seed=1)
        until, urls = threading.Event(), queue.Queue()
        options = {"listen": listen, "faults": faults, "announce": urls.put, "until": until}
        thread = threading.Thread(
            target=serve, args=[self.machine], kwargs=options | {"fast": True}
        )
        thread.start()
        stack.callback(thread.join)
        stack.callback(until.set)
        self._stack, self._url = stack, urls.get(timeout=30)
        self.frame = self.host()
        self.frame.arm(PROTECTION)

    def host(self):
        frame = open_frame(self.machine.profile, [self._url])
        self._stack.callback(frame.close)
        assert frame.connect().simulated
        return frame

    def until(self, condition):
        for _ in range(500):
            if condition(reading := self.frame.poll()):
                return reading
        raise AssertionError("it never happened")

    def play(self, *orders):
        for order in orders:
            self.frame.send(order)
        return self.until(lambda reading: not reading.backlog)

    def begin_burst(self, frequency=10.0, cycles=2.3):
        self.play(Ramp(10e3, 0.2))
        self.frame.send(Sine(10e3, 8e3, frequency, 50))
        self.until(lambda reading: reading.counted > cycles)


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield lambda **options: Bench(stack, **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"listen": None},
        {"axis": 2, "word_order": "high-first", "force_unit": "lbf", "first_variable": 100},
        {"axis_type": "force", "known_register": "%MD12.93"},
        {"faults": ["drop:0.02", "duplicate:0.02", "split:0.05"]},
    ],
)
def test_bursts_are_counted_as_the_specimen_felt_them(bench, options):
    rig = bench(**options)
    reading = rig.play(Ramp(10e3, 0.2), Sine(10e3, 8e3, 10, 4), Sine(10e3, 9e3, 10, 3))
    assert reading.counted == rig.machine.cycles == 7
    assert rig.machine.force == pytest.approx(10e3, rel=0.2)


@pytest.mark.parametrize(("frequency", "cycles"), [(10.0, 2.3), (0.1, 0.1)])
def test_an_unloading_from_mid_burst_can_be_armed_again(bench, frequency, cycles):
    rig = bench()
    rig.begin_burst(frequency, cycles)
    rig.frame.stop(Action.UNLOAD)
    reading = rig.until(lambda reading: reading.at_rest)
    assert cycles < reading.counted < cycles + 2
    assert (reading.trip, abs(rig.machine.force) < 100) == (None, True)
    rig.frame.arm(PROTECTION)
    assert rig.play(Sine(0, 5e3, 10, 2)).counted == 2


@pytest.mark.parametrize("axis_type", ["position-force", "force"])
def test_a_hold_overrides_an_unloading(bench, axis_type):
    rig = bench(axis_type=axis_type)
    rig.begin_burst()
    for action in Action.UNLOAD, Action.HOLD, Action.UNLOAD:
        rig.frame.stop(action)
    assert rig.until(lambda reading: reading.at_rest).trip is None
    assert not rig.machine.following
    assert rig.machine.force > 1e3


def test_an_emergency_stop_is_reported(bench):
    rig = bench(faults=["emergency-stop@3"])
    rig.frame.send(Sine(0, 8e3, 10, 50))
    reading = rig.until(lambda reading: reading.trip)
    assert (reading.trip, 2 < reading.counted < 4) == (Trip.CONTROLLER, True)


def test_a_later_host_recalls_the_count_once_the_sine_has_ended(bench, monkeypatch):
    monkeypatch.setattr("simulator.wire.rmc._ABANDONED", 1e3)
    rig = bench()
    checkpoint = rig.frame.checkpoint()
    rig.play(Sine(0, 5e3, 10, 2), Sine(0, 5e3, 10, 3))
    rig.frame.send(Sine(0, 5e3, 10, 6))
    rig.frame.poll()
    with pytest.raises(LinkError, match="another host"):
        rig.host()
    monkeypatch.setattr(rig.frame, "stop", lambda _: None)  # as if it had died
    rig.frame.close()
    rig.frame = rig.host()
    with pytest.raises(RigError, match="still running"):
        rig.frame.recall(checkpoint)
    rig.until(lambda reading: reading.at_rest)
    assert rig.frame.recall(checkpoint) == rig.machine.cycles == 11
    assert rig.frame.recall({"arming": -1}) is None
