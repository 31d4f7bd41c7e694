import queue
import threading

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
from simulator.wire.instron.controller import Controller

LIMITS = [Limit(value, Action.HOLD) for value in (30e3, -30e3, 5, -5)]
PROTECTION = Protection(*LIMITS, BreakRule(1e3, 0.1, 0.05), unload_rate=20e3)


@pytest.fixture
def machine():
    table = {"name": "bench", "capacity": "100 kN", "controller": {"protocol": "instron"}}
    specimen = Specimen(100.0, 70e3, life_model(load_material("al7075-t6")), None)
    return Machine(FrameProfile.from_table(table, "bench"), specimen, 500.0, seed=1)


@pytest.fixture
def host(machine):
    until, urls, threads, frames = threading.Event(), queue.Queue(), [], []

    def connect(listen=None, faults=()):
        if not threads:
            options = {"listen": listen, "fast": True, "announce": urls.put, "faults": faults}
            threads.append(
                threading.Thread(target=serve, args=(machine,), kwargs=options | {"until": until})
            )
            threads[0].start()
            connect.url = urls.get(timeout=30)
        frames.append(frame := open_frame(machine.profile, [connect.url]))
        assert frame.connect().simulated
        return frame

    yield connect
    for frame in frames:
        frame.close()
    until.set()
    threads[0].join()


def poll_until(frame, done):
    return next(reading for _ in range(20_000) if done(reading := frame.poll()))


def carry_out(frame, order):
    frame.send(order)
    return poll_until(frame, lambda reading: not reading.backlog)


def cycling(frame):
    frame.arm(PROTECTION)
    carry_out(frame, Ramp(10e3, 0.5))
    frame.send(Sine(10e3, 8e3, 5, 1000))
    poll_until(frame, lambda reading: reading.counted > 5)
    return frame


@pytest.mark.parametrize(
    ("listen", "faults"), [(":0", ()), (None, ()), (None, ("corrupt", "duplicate", "split"))]
)
def test_bursts_give_the_cycles_that_the_specimen_feels(host, machine, listen, faults):
    frame, total = host(listen, faults), 0
    frame.arm(PROTECTION)
    carry_out(frame, Ramp(10e3, 0.5))
    for frequency, cycles in (15, 2), (1, 3), (10, 41):
        total += cycles
        assert carry_out(frame, Sine(10e3, 8e3, frequency, cycles)).counted == total
    assert machine.cycles == total
    assert machine.set_point == pytest.approx(10e3)


def test_an_overrun_is_counted(host, machine):
    frame = host()
    frame.arm(PROTECTION)
    frame.send(Sine(0, 8e3, 10, 20))
    poll_until(frame, lambda reading: reading.counted > 5)
    frame._line.sleep_until(frame._line.now + 2)  # the host is held up
    assert poll_until(frame, lambda reading: not reading.backlog).counted == machine.cycles > 20


def test_unloading_and_arming_again(host, machine):
    frame = cycling(host())
    frame.stop(Action.UNLOAD)
    poll_until(frame, lambda reading: reading.at_rest)
    assert abs(machine.force) < 200
    frame.arm(PROTECTION)
    assert carry_out(frame, Sine(0, 8e3, 5, 2)).counted == 2


def test_a_hold_overrides_an_unloading(host, machine):
    frame = cycling(host())
    for action in Action.UNLOAD, Action.HOLD, Action.UNLOAD:
        frame.stop(action)
    poll_until(frame, lambda reading: reading.at_rest)
    assert not machine.following
    assert machine.force > 1e3


def test_an_emergency_stop_is_reported(host):
    frame = host(faults=["emergency-stop@9"])
    cycling(frame)
    assert poll_until(frame, lambda reading: reading.trip).trip is Trip.EMERGENCY_STOP


@pytest.mark.parametrize("order", [Ramp(31e3, 1), Sine(0, 31e3, 1, 2), Sine(9e3, 1e3, 1, 2)])
def test_unsafe_orders_are_refused(host, order):
    frame = host()
    frame.arm(PROTECTION)
    with pytest.raises(RigError, match=r"beyond the force limits|about the force"):
        frame.send(order)


def test_a_second_host_is_kept_off_and_a_dead_hosts_generator_is_refused(host):
    first = cycling(host(":0"))
    with pytest.raises(LinkError, match="another host"):
        host()
    first._lock.release()  # as its death would
    second = host()
    with pytest.raises(LinkError, match="generator is running"):
        second.arm(PROTECTION)
    with pytest.raises(LinkError, match="generator is running"):
        second.recall({"counted": 0, "burst": [0, 4]})  # another test's burst
    assert second.recall(first.checkpoint()) >= first.checkpoint()["counted"]
    second.arm(PROTECTION)


def test_the_count_is_recalled_once_the_generator_has_stopped(host, machine):
    first = cycling(host())
    checkpoint = first.checkpoint()
    poll_until(first, lambda reading: reading.counted > 20)
    first.close()
    assert host().recall(checkpoint) == pytest.approx(machine.cycles, abs=1)


def test_the_emulator_trips_the_hydraulics_on_an_unwrapped_write(machine):
    controller = Controller(machine, 0)
    assert controller.answer("Q22") == "7680"
    controller.answer("P909,1")  # undone at once, for want of a keep-alive
    assert "error" in controller.answer("C300,2")
    assert controller.answer("Q22") == "7688"


def test_the_emulators_counter_trips_and_its_generator_runs_on(machine):
    controller = Controller(machine, 0)
    for line in ("C904,0", "P909,1", "C300,2", "C202,2,1.0", "C209,4", "C212,2", "C200,1"):
        assert controller.answer(line) is None
    assert "error" in controller.answer("C203,2,1e-2")
    controller.advance(1000)
    assert [controller.answer(query) for query in ("Q212", "Q200")] == ["4", "1"]
