"""The direct driver with the emulator and the simulated machine behind it."""

import numpy as np
import pytest

from acquisition.fracture import BreakRule
from acquisition.samples import Samples
from drivers.frame import Action, Limit, Protection, SetPoints, Trip
from drivers.profile import load_profile
from planner.life import life_model
from planner.materials.material import load_material
from simulator.machine import Machine
from simulator.specimen import Specimen

LIMITS = (Limit(value, Action.HOLD) for value in (150e3, -150e3, 10, -10))
PROTECTION = Protection(*LIMITS, BreakRule(5e3, 0.2), unload_rate=400e3)


@pytest.fixture
def armed(emulate):
    def start(strength=None, **changes):
        profile = load_profile("instron-1343-direct")
        controller = profile.controller.model_copy(update=changes)
        profile = profile.model_copy(update={"controller": controller})
        specimen = Specimen(300.0, 200e3, life_model(load_material("al7075-t6")), strength)
        emulator = emulate(Machine(profile, specimen, 1000.0, seed=1))
        frame = emulator.host()
        assert emulator.capabilities.simulated and emulator.capabilities.lead == 0
        frame.arm(PROTECTION)
        return frame, emulator.machine

    return start


def watch(frame, polls):
    return Samples.join(frame.poll().samples for _ in range(polls))


def test_the_specimen_feels_each_cycle_in_the_time_that_the_host_counts(armed):
    frame, machine = armed()
    frame.poll()
    start = machine.samples
    frame.send(SetPoints(100e3 * np.sin(2 * np.pi * np.arange(250) / 50)))
    samples = watch(frame, 50)
    assert machine.cycles == 5
    assert samples.force.max() == pytest.approx(100e3, rel=0.01)
    assert np.diff(samples.time) == pytest.approx(0.02)
    assert machine.samples - start == 5000


def speeds_about_a_hold(frame, machine):
    """Of the actuator in mm/s, after a fracture: running away, and once it has been held."""
    frame.send(SetPoints(np.linspace(0, 100e3, 50)))
    before = watch(frame, 8).position
    assert machine.broken
    frame.stop(Action.HOLD)
    after = watch(frame, 30).position
    return (before[-1] - before[-2]) * 50, after[-1] - after[-51]


def test_the_stop_output_ends_the_runaway_after_a_fracture(armed):
    running, held = speeds_about_a_hold(*armed(strength=200.0))
    assert running > 20 and abs(held) < 0.01


def test_without_it_only_the_creep_of_the_integral_term_is_left(armed):
    running, held = speeds_about_a_hold(*armed(strength=200.0, stop=None))
    assert abs(held) < running / 10


def test_the_status_word_tells_of_the_emergency_stop(armed):
    frame, machine = armed()
    machine.lose_oil(Trip.EMERGENCY_STOP)
    assert frame.poll().trip is Trip.EMERGENCY_STOP
