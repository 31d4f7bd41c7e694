"""The simulated machine that a test file describes."""

import numpy as np

from drivers.profile import FrameProfile
from planner.life import life_model
from planner.materials.material import load_material
from planner.programs.envelope import SAMPLES_A_CYCLE
from rig.planning.plan import Plan
from simulator.machine import Machine
from simulator.specimen import Specimen


def simulated_machine(plan: Plan) -> Machine:
    """The plan's frame with its specimen in the grips. The program plays no part in it."""
    settings, piece = plan.test.simulation, plan.test.specimen
    luck = np.random.default_rng([settings.seed, 0xFA71]).standard_normal()
    strength = plan.material.ultimate_strength
    specimen = Specimen(
        piece.section,
        piece.stiffness(plan.material),
        plan.life_model,
        strength and strength * piece.net_section / piece.section,
        endurance=10 ** (settings.scatter * luck),
    )
    return _machine(plan.profile, specimen, settings.seed)


def empty_machine(profile: FrameProfile) -> Machine:
    """A frame to look at, with a dummy bar in its grips."""
    return _machine(profile, Specimen(100, 100e3, life_model(load_material("al7075-t6"))), 1)


def _machine(profile: FrameProfile, specimen: Specimen, seed: int) -> Machine:
    rate = profile.sample_rate or max(1000.0, SAMPLES_A_CYCLE * profile.max_frequency)
    return Machine(profile, specimen, rate, seed)
