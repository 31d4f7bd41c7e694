import math

import numpy as np
import pytest

from drivers import load_profile
from planner import life_model, load_material
from simulator.machine import Machine
from simulator.specimen import Specimen

AREA, STIFFNESS, KSI = 37.5, 36e3, 6.894757


def armed(seed=1, strength=None):
    specimen = Specimen(AREA, STIFFNESS, life_model(load_material("al7075-t6")), strength)
    machine = Machine(load_profile("amsler-ha250"), specimen, 1000, seed)
    machine.arm(None)
    return machine


def sine(amplitude, frequency, cycles):
    return amplitude * np.sin(2 * np.pi * frequency * np.arange(1000 * cycles / frequency) / 1000)


@pytest.mark.parametrize("frequency", [1, 10, 25, 40])
def test_small_amplitudes_fall_off_as_the_linear_loop_says(frequency):
    force = armed().advance(sine(1000, frequency, 40)).force[-1000:]
    s, valve, loop = 2j * math.pi * frequency, 2 * math.pi * 120, 2 * math.pi * 25
    spool = 1 / (1 + 1.6 * s / valve + (s / valve) ** 2)
    gain = loop / s * spool * (1 + 1e-4 * s)
    expected = abs(gain / (1 + gain * (1 + 2e-4 * s)))
    assert force.std() * math.sqrt(2) / 1000 == pytest.approx(expected, rel=0.04)


def test_the_valve_limits_the_speed():
    machine = armed()
    speed = np.diff(machine.advance(sine(60e3, 40, 2)).position) * 1000
    assert 0.7 < speed.max() / machine.profile.top_speed < 1.05


def test_noise_is_seeded_and_quantised():
    first, again, other = (armed(seed).wait(2000).force for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert first.std() == pytest.approx(5, rel=0.15)
    assert np.allclose(first / (500e3 / 2**20), np.rint(first / (500e3 / 2**20)))


def test_damage_comes_from_the_force_felt_not_the_command():
    machine = armed()
    force = machine.advance(sine(50 * KSI * AREA, 20, 500)).force
    felt = force[-5000:].reshape(-1, 50).max(axis=1).mean() / AREA / KSI
    assert felt < 46
    life = 10 ** (14.86 - 5.8 * math.log10(felt * 2**0.49))
    assert machine.damage == pytest.approx(500 / life, rel=0.02)


def test_a_broken_specimen_lets_the_actuator_run_to_its_end_stop():
    machine = armed(strength=300)
    samples = machine.advance(np.linspace(0, 40e3, 3000))
    assert machine.broken
    assert samples.force.max() == pytest.approx(300 * AREA, rel=0.01)
    assert np.abs(samples.force[-1000:]).max() < 30
    assert samples.position[-1] == pytest.approx(75, abs=0.1)
