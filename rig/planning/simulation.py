"""The simulated machine that a test file describes."""

import numpy as np

from rig.planning.plan import Plan
from simulator.machine import Machine
from simulator.specimen import Specimen


def simulated_machine(plan: Plan) -> Machine:
    """The plan's frame with its specimen in the grips. The program plays no part in it."""
    settings, piece = plan.test.simulation, plan.test.specimen
    luck = np.random.default_rng([settings.seed, 0xFA71]).standard_normal()
    specimen = Specimen(
        piece.section,
        piece.stiffness(plan.material),
        plan.life_model,
        plan.material.ultimate_strength,
        endurance=10 ** (settings.scatter * luck),
    )
    return Machine(plan.profile, specimen, plan.profile.controller.sample_rate, settings.seed)
