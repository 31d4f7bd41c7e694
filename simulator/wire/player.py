"""The cyclic task of a buffered controller: a set point out of one ring, a sample into another."""

import numpy as np

from acquisition.arrays import Floats
from drivers.frame import Action, Protection, Trip
from drivers.modbus.registers import SAMPLE, SEQUENCES, SET_POINT
from simulator.machine import Machine

SET_POINT_SLOTS = 12_000
SAMPLE_SLOTS = 12_000


class Player:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.set_points = np.zeros(SET_POINT_SLOTS, SET_POINT)
        self.samples = np.zeros(SAMPLE_SLOTS, SAMPLE)
        self.written = self.applied = self.armed_at = self.followed_to = 0
        self.armed_force = 0.0
        self.to_spoil = 0

    def arm(self, protection: Protection) -> None:
        self.machine.arm(protection)
        self.written = self.applied = 0
        self.armed_at = self.followed_to = self.machine.samples
        self.armed_force = self.machine.set_point

    @property
    def backlog(self) -> int:
        return self.written - self.applied if self.machine.following else 0

    def play(self, count: int) -> None:
        """Take `count` samples, with the set points that there are."""
        machine = self.machine
        if fed := min(count, self.backlog):
            forces = self.set_points[np.arange(self.applied, self.applied + fed) % SET_POINT_SLOTS]
            fed = int(np.argmin(np.append(np.isfinite(forces), False)))
            self.applied += self._advance(forces[:fed].astype(np.float64))
        if count > fed:
            if machine.following and self.written:
                machine.stop(Action.UNLOAD, Trip.CONTROLLER if self.backlog else Trip.UNDERRUN)
            self._advance(np.full(count - fed, machine.set_point))

    def _advance(self, forces: Floats) -> int:
        """Returns how many of the samples were taken while following."""
        machine = self.machine
        first, steps = machine.samples, machine.steps
        samples = machine.advance(forces)[-SAMPLE_SLOTS:]
        numbers = np.arange(machine.samples - len(samples), machine.samples)
        slots = numbers % SAMPLE_SLOTS
        numbers[: self.to_spoil] += SAMPLE_SLOTS  # as if the ring had come round to them again
        self.to_spoil = max(self.to_spoil - len(numbers), 0)
        self.samples["sequence"][slots] = numbers % SEQUENCES
        self.samples["force"][slots] = samples.force
        self.samples["position"][slots] = samples.position
        if followed := machine.steps - steps:
            self.followed_to = first + followed
        return followed
