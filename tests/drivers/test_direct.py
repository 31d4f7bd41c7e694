"""The direct driver against scripts of bytes, written from the Modbus specification."""

import socket
import threading
from collections import deque

import numpy as np
import pytest

from acquisition.errors import InputError, RigError
from acquisition.fracture import BreakRule
from drivers.direct import pace
from drivers.direct.frame import DirectFrame
from drivers.direct.settings import DirectSettings
from drivers.frame import Action, Limit, LinkError, Protection, SetPoints, Trip

# One count is 1 N, or 1 µm.
NEWTONS = {"type": "int16", "raw": [-30000, 30000], "range": ["-30 kN", "30 kN"]}
MAP = {
    "unit": 7,
    "timeout": "5 s",
    "max_sample_rate": "10 Hz",
    "set_point": NEWTONS | {"address": 0x10, "function": 6},
    "force": NEWTONS | {"address": 0x20, "function": 4},
    "position": NEWTONS | {"address": 0x21, "function": 4, "range": ["-30 mm", "30 mm"]},
    "status": {"address": 0x22, "function": 4, "healthy": 1, "emergency_stop": 1, "pressure": 4},
    "stop": {"address": 0x11, "function": 6, "stop": 0xFF},
}
RUN, STOP = ("06 0011 0000",) * 2, ("06 0011 00ff",) * 2


def look(force, position="0000", status="0001"):
    return "04 0020 0003", f"04 06 {force} {position} {status}"


def holds(word):
    return "03 0010 0001", f"03 02 {word}"


def write(word):
    return (f"06 0010 {word}",) * 2


UNLOADED, ZERO = (look("0000"),), holds("0000")


def protection(high=20e3):
    limits = (Limit(value, Action.HOLD) for value in (high, -20e3, 5, -5))
    return Protection(*limits, BreakRule(100, 0.1), unload_rate=4000)


class Clock:
    """Stands in for the `time` module."""

    now = 0.0

    def perf_counter(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


class Device:
    """It answers the requests of its script, in order, and notes any other."""

    def __init__(self):
        self.script, self.surprises = deque(), []
        self.server = socket.create_server(("127.0.0.1", 0))
        self.server.settimeout(10)
        self.url = f"tcp://127.0.0.1:{self.server.getsockname()[1]}"
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def expect(self, *exchanges):
        assert not self.script and not self.surprises
        self.script.extend(exchanges)

    def serve(self):
        with self.server, self.server.accept()[0] as line:
            while got := line.recv(300):
                request, reply = map(
                    bytes.fromhex, self.script.popleft() if self.script else ("", "")
                )
                if got[2:] != bytes([0, 0, 0, len(request) + 1, 7]) + request:
                    self.surprises.append(got.hex(" "))
                    reply = bytes([got[7] | 0x80, 4])
                line.sendall(got[:2] + bytes([0, 0, 0, len(reply) + 1, 7]) + reply)


class Bench:
    def __init__(self, clock):
        self.clock, self.device = clock, Device()
        self.expect = self.device.expect

    def connect(self, table=MAP, looks=UNLOADED, held=ZERO):
        self.frame = DirectFrame(self.device.url, DirectSettings.from_table(table, "map"), 30e3)
        function = table["force"]["function"]
        self.expect(*looks * 20, *[held] * 20, (f"0{function} fff8 0008", f"8{function} 02"))
        return self.frame.connect()

    def arm(self, found="03e8", force="03e8"):
        self.connect()
        self.expect(*[holds(found), look(force)] * 9, RUN)
        self.frame.arm(protection())

    def tick(self, *exchanges):
        self.expect(*exchanges)
        return self.frame.poll()


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(pace, "time", clock := Clock())
    yield (bench := Bench(clock))
    left = list(bench.device.script), list(bench.device.surprises)
    bench.frame.close()
    bench.device.thread.join()
    assert left == ([], [])


def test_an_unarmed_frame_only_reads(bench):
    found = bench.connect()
    assert (found.sample_rate, found.simulated, found.watchdog) == (10, False, False)
    reading = bench.tick(look("fc18", "05dc"))
    assert (reading.samples.force[0], reading.samples.position[0]) == pytest.approx((-1000, 1.5))
    assert reading.at_rest and reading.trip is None
    bench.frame.stop(Action.HOLD)
    bench.frame.close()
    bench.expect()


def test_floats_low_word_first_in_holding_registers(bench):
    floats = {"type": "float32", "word_order": "low-first", "raw": [-30, 30]}
    table = {key: MAP[key] for key in ("unit", "timeout", "max_sample_rate")} | {
        "set_point": NEWTONS | floats | {"address": 100, "function": 16},
        "force": NEWTONS | floats | {"address": 200, "function": 3},
    }
    force, held = ("03 00c8 0002", "03 04 0000 3fc0"), ("03 0064 0002", "03 04 0000 3fc0")
    bench.connect(table, (force,), held)
    bench.expect(*[held, force] * 9)
    bench.frame.arm(protection())
    bench.frame.send(SetPoints(np.array([-2500.0])))
    reading = bench.tick(force, ("10 0064 0002 04 0000 c020", "10 0064 0002"))
    assert reading.samples.force[0] == 1500


def test_set_points_start_from_the_register_and_go_one_a_tick(bench):
    bench.arm(found="041a")  # 1050 N, with 1000 N measured
    bench.frame.send(SetPoints(np.full(6, 1000.0)))
    words = "041a", "0410", "0406", "03fc", "03f2", "03e8", "03e8"
    readings = [bench.tick(look("03e8"), write(word)) for word in words]
    assert [r.samples.step[0] for r in readings] == [0, 1, 2, 3, 4, 5, 6]
    assert [r.samples.command[0] for r in readings[1:4]] == [1050, 1040, 1030]
    assert [r.backlog for r in readings] == [5, 4, 3, 2, 1, 0, 0]


def test_a_stall_is_followed_by_no_jump_and_no_rush(bench):
    bench.arm()
    bench.frame.send(SetPoints(np.array([1001.0, 1002, 1003, 1004])))
    times = []
    for word, stall in (("03e9", 60), ("03ea", 0), ("03eb", 0), ("03ec", 0)):
        times.append(bench.tick(look("03e8"), write(word)).samples.time[0])
        bench.clock.now += stall
    assert np.diff(times) == pytest.approx([60, 0.1, 0.1])
    assert bench.frame.checkpoint() == pytest.approx({"stalls": 1, "longest_stall": 59.9})


@pytest.mark.parametrize(
    ("script", "high", "cause"),
    [
        ([holds("1388"), look("0000")] * 9, 20e3, "set point is 5 kN but the force is 0 kN"),
        ([holds("0001"), look("0000"), *[holds("0002"), look("0000")] * 8], 20e3, "something else"),
        ([holds("0000"), look("0000")] * 9, 31e3, "do not fit the set-point register"),
        ([holds("0000"), look("0000", status="0000")], 20e3, "emergency stop"),
    ],
)
def test_arming_is_refused_with_nothing_written(bench, script, high, cause):
    bench.connect()
    bench.expect(*script)
    with pytest.raises(RigError, match=cause):
        bench.frame.arm(protection(high))


def test_no_set_point_passes_the_limits(bench):
    bench.arm()
    for force in (20_001, np.nan):
        with pytest.raises(RigError, match="beyond the force limits"):
            bench.frame.send(SetPoints(np.array([0.0, force])))
    assert bench.tick(look("03e8"), write("03e8")).backlog == 0


@pytest.mark.parametrize(
    ("answer", "trip"),
    [
        (look("7fff"), Trip.LOAD_CELL),
        (look("8000"), Trip.LOAD_CELL),
        (look("03e8", position="8000"), Trip.TRAVEL_MIN),
        (look("03e8", status="0005"), Trip.PRESSURE),
        (look("03e8", status="0000"), Trip.EMERGENCY_STOP),
    ],
)
def test_a_trip_is_confirmed_and_no_set_point_follows_it(bench, answer, trip):
    bench.arm()
    bench.frame.send(SetPoints(np.array([2000.0])))
    assert bench.tick(answer, answer).trip is trip


def test_one_wild_reading_is_taken_again(bench):
    bench.arm()
    assert bench.tick(look("23e8"), look("03e8"), write("03e8")).samples.force[0] == 1000


def test_unloading_is_a_ramp_which_closing_finishes(bench):
    bench.arm()
    bench.expect(write("0258"))
    bench.frame.stop(Action.UNLOAD)
    assert not bench.tick(look("0258"), write("00c8")).at_rest
    bench.expect(write("0000"))
    bench.frame.close()


def test_a_hold_asks_for_the_force_that_is_there_even_if_it_then_goes(bench):
    bench.arm(found="041a")
    bench.expect(STOP, look("0320"), write("0352"))  # 800 N, and the 50 N of offset
    bench.frame.stop(Action.HOLD)
    bench.expect(write("0352"))
    bench.frame.stop(Action.UNLOAD)
    assert bench.tick(look("0000"), write("0032")).at_rest


def test_a_hold_with_a_bad_reading_asks_for_zero_though_the_stop_output_fails(bench):
    bench.arm()
    bench.expect((STOP[0], "86 04"), look("7fff"), look("7fff"), write("0000"))
    with pytest.raises(LinkError, match="device failure"):
        bench.frame.stop(Action.HOLD)


def test_a_second_host_is_kept_off(bench):
    bench.connect()
    with pytest.raises(LinkError, match="another host"):
        DirectFrame(bench.device.url, DirectSettings.from_table(MAP, "map"), 30e3).connect()


def test_a_slow_reply_is_not_made_up_for(monkeypatch):
    monkeypatch.setattr(pace, "time", clock := Clock())
    ticks = pace.Pace(10)
    ticks.wait()
    clock.now += 0.09
    ticks.allow_for_link()
    ticks.wait()
    assert ticks.now() == pytest.approx(0.14)


def test_the_rate_leaves_half_of_each_tick_free():
    times = 0.0005, 0.002, 0.008, 0.009, 0.4, 0.5
    assert [pace.rate_for(time) for time in times] == [200, 100, 50, 20, 1, None]


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [
        ("force", {"type": "int32"}, "needs a word_order"),
        ("set_point", {"type": "int32", "word_order": "high-first"}, "needs function 16"),
        ("force", {"raw": [-40000, 40000]}, "does not fit the type int16"),
        ("force", {"range": ["0 kN", "30 kN"]}, "both sides of zero"),
        ("stop", {"address": 0x10}, "set_point and stop share a register"),
        ("status", {"emergency_stop": 0, "pressure": 0}, "give a mask"),
    ],
)
def test_a_bad_map_is_named(table, change, cause):
    with pytest.raises(InputError, match=cause):
        DirectSettings.from_table(MAP | {table: MAP[table] | change}, "map")
