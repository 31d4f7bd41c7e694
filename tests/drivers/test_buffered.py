"""The buffered driver against its emulator, through a loopback socket."""

import time
from dataclasses import replace

import numpy as np
import pytest

from acquisition.fracture import BreakRule
from acquisition.samples import Samples
from drivers.frame import Action, Limit, LinkError, Protection, SetPoints, Trip
from simulator.frame import SimulatedFrame

PROTECTION = Protection(
    Limit(30e3, Action.UNLOAD),
    Limit(-30e3, Action.UNLOAD),
    Limit(5.0, Action.HOLD),
    Limit(-5.0, Action.HOLD),
    BreakRule(floor=1e3, time=0.01),
    unload_rate=100e3,
)


def sine(count, peak=10e3):
    """From zero, and rounded as the wire rounds."""
    return (peak * np.sin(np.arange(count) * np.pi / 200) ** 2).astype("f4").astype("f8")


def wait_for(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def collect(frame, done):
    readings = []
    wait_for(lambda: readings.append(frame.poll()) or done(readings[-1]))
    assert not any(reading.lost for reading in readings)
    return Samples.join(reading.samples for reading in readings), readings[-1]


def play(frame, forces, protection=PROTECTION):
    frame.arm(protection)
    frame.send(SetPoints(forces))
    return collect(frame, lambda reading: reading.trip or not reading.backlog)


def rest(frame):
    return collect(frame, lambda reading: reading.at_rest)


def assert_as_in_process(samples, twin, forces, protection=PROTECTION, stop=None):
    """The twin idles as long as the emulator did, so that both draw the same noise."""
    twin.wait(round(samples.time[0] * twin.sample_rate) - 1 - twin.samples)
    frame = SimulatedFrame(twin)
    expected = play(frame, forces, protection)[0]
    if stop:
        frame.stop(stop)
    expected = Samples.join([expected, twin.wait(len(samples) - len(expected))])
    np.testing.assert_array_equal(samples.time, expected.time)
    np.testing.assert_array_equal(samples.step, expected.step)
    np.testing.assert_array_equal(samples.force, expected.force.astype("f4"))
    np.testing.assert_array_equal(samples.position, expected.position.astype("f4"))
    np.testing.assert_allclose(samples.command, expected.command, rtol=1e-6, atol=1e-6)


def test_watching_a_frame_leaves_it_unarmed(emulate, make_machine):
    emulator = emulate(make_machine())
    frame = emulator.host()
    found = emulator.capabilities
    assert (found.identity, found.full_scale, found.sample_rate) == ("simulated bench", 1e5, 1e3)
    assert (found.simulated, found.lead) == (True, 0)
    frame.stop(Action.UNLOAD)
    reading = frame.poll()
    assert len(reading.samples) and reading.at_rest and not reading.trip
    assert frame.checkpoint() == {"arming": 0, "token": 0, "applied": 0}


@pytest.mark.parametrize("age", [0, 2**32 - 5000])
def test_samples_are_those_of_the_frame_in_process_as_rings_and_counters_wrap(
    emulate, make_machine, age
):
    machine, twin, forces = make_machine(), make_machine(), sine(30_100)
    machine.samples = twin.samples = age
    frame = emulate(machine).host()
    running, _ = play(frame, forces)
    frame.stop(Action.UNLOAD)
    unloading, last = rest(frame)
    assert len(running) == len(forces) and unloading.command[-1] == 0 and not last.trip
    assert_as_in_process(Samples.join([running, unloading]), twin, forces, stop=Action.UNLOAD)


@pytest.mark.parametrize(
    ("peak", "change", "trip"),
    [
        (35e3, {}, Trip.FORCE_MAX),
        (-35e3, {}, Trip.FORCE_MIN),
        (20e3, {"travel_max": Limit(0.125, Action.HOLD)}, Trip.TRAVEL_MAX),
        (-20e3, {"travel_min": Limit(-0.125, Action.UNLOAD)}, Trip.TRAVEL_MIN),
    ],
)
def test_a_limit_stops_the_frame(emulate, make_machine, peak, change, trip):
    protection, forces = replace(PROTECTION, **change), sine(1000, peak)
    samples, last = play(emulate(make_machine()).host(), forces, protection)
    assert (last.trip, last.at_rest, last.backlog) == (trip, True, 0)
    assert (samples.command[-1] == 0) == (protection.limits()[trip].action == Action.UNLOAD)
    assert_as_in_process(samples, make_machine(), forces, protection)


def test_a_break_holds_the_actuator(emulate, make_machine):
    samples, last = play(emulate(make_machine(strength=80.0)).host(), sine(1000))
    assert last.trip == Trip.BREAK
    assert samples.step[-1] < 150 and samples.position.max() < 5


def test_a_hold_overrides_an_unloading_and_not_the_reverse(emulate, make_machine):
    frame = emulate(make_machine()).host()
    play(frame, sine(100))
    for action in (Action.UNLOAD, Action.HOLD, Action.UNLOAD):
        frame.stop(action)
    samples, _ = rest(frame)
    assert samples.command[0] > samples.command[-1] > 5e3
    assert set(samples.step) == {100}


def test_a_set_point_that_is_no_number_is_never_applied(emulate, make_machine):
    frame = emulate(make_machine()).host()
    samples, last = play(frame, np.append(sine(100), [np.nan, 1e3]))
    assert last.trip == Trip.CONTROLLER and samples.step[-1] == 100


def test_a_second_host_is_refused_and_the_first_goes_on(emulate, make_machine):
    emulator = emulate(make_machine(watchdog="0.1 s"))
    first, second = emulator.host(), emulator.host()
    play(first, sine(100))
    with pytest.raises(LinkError, match="another host is in control"):
        second.arm(PROTECTION)
    second.close()
    first.send(SetPoints(sine(200)[100:]))
    reading = first.poll()
    assert not reading.trip and list(reading.samples.step) == list(range(101, 201))
    first.close()
    assert play(emulator.host(), sine(50))[0].step[-1] == 50


def test_the_watchdog_unloads_and_the_next_host_learns_how_far_the_test_got(emulate, make_machine):
    emulator = emulate(machine := make_machine(watchdog="0.1 s"))
    first = emulator.host()
    play(first, sine(100))
    first._link.close()  # all that the frame sees of a host being killed
    wait_for(lambda: machine.at_rest)
    second = emulator.host()
    samples, last = rest(second)
    assert last.trip == Trip.WATCHDOG and abs(samples.force[-1]) < 100
    assert second.checkpoint() == first.checkpoint()
    assert second.checkpoint()["applied"] == 100

    second.arm(PROTECTION)
    first.send(SetPoints(sine(100)))
    with pytest.raises(LinkError, match="another host has taken"):
        first.stop(Action.HOLD)
    assert machine.following and second.checkpoint()["arming"] == 2


def test_in_real_time_a_frame_waits_for_its_first_set_points_and_trips_when_they_end(
    emulate, make_machine
):
    emulator = emulate(make_machine(watchdog="3 s"), fast=False)
    frame, forces = emulator.host(), sine(100)
    assert emulator.capabilities.lead == 0.6
    frame.arm(PROTECTION)
    waiting, last = collect(frame, lambda reading: len(reading.samples))
    assert not last.trip and not waiting.step.any()
    frame.send(SetPoints(forces))
    samples, last = rest(frame)
    assert last.trip == Trip.UNDERRUN
    start = np.argmax(samples.step > 0)
    np.testing.assert_array_equal(samples.command[start : start + 100], forces)
    assert samples.command[start + 100] == pytest.approx(forces[-1] - 100)
    assert samples.force.max() == pytest.approx(10e3, rel=0.05)


def test_overwritten_samples_are_counted(emulate, make_machine):
    emulator = emulate(machine := make_machine(sample_rate=20e3))
    frame, other = emulator.host(), emulator.host()
    before = frame.poll().samples
    while machine.samples < 70_000:  # further than a sequence number can tell
        other.poll()
    reading = frame.poll()
    assert reading.lost > 50_000 and len(reading.samples) > 10_000
    assert round((reading.samples.time[0] - before.time[-1]) * 20e3) == reading.lost + 1


def test_a_dropped_connection_is_opened_again_and_a_dead_one_is_an_error(emulate, make_machine):
    emulator = emulate(make_machine(watchdog="3 s"))
    frame = emulator.host()
    frame.arm(PROTECTION)
    frame._link._client.socket.shutdown(2)
    frame.send(SetPoints(sine(100)))
    assert list(frame.poll().samples.step) == list(range(1, 101))
    emulator.switch_off()
    with pytest.raises(LinkError, match=emulator.url):
        frame.poll()
