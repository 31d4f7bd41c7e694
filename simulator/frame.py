"""The simulated machine as a frame in the host's own process."""

import time
from typing import Any

import numpy as np

from acquisition.arrays import Floats
from drivers.frame import Action, Capabilities, Frame, Order, Protection, Reading, SetPoints
from simulator.machine import Machine

_TICK = 0.02  # s


class SimulatedFrame(Frame):
    """Its clock runs as fast as it is fed, or at most `speed` times real time."""

    def __init__(self, machine: Machine, speed: float | None = None) -> None:
        self.machine = machine
        self._speed = speed
        self._queue: Floats = np.empty(0)
        self._due = time.monotonic()

    def connect(self) -> Capabilities:
        profile = self.machine.profile
        identity = f"simulated {profile.name}"
        return Capabilities(
            identity, profile.capacity, self.machine.sample_rate, simulated=True, pace=self._speed
        )

    def arm(self, protection: Protection) -> None:
        self.machine.arm(protection)

    def send(self, order: Order) -> None:
        assert isinstance(order, SetPoints)
        self._queue = np.concatenate((self._queue, order.forces))

    def poll(self) -> Reading:
        machine = self.machine
        tick = max(round(_TICK * machine.sample_rate * (self._speed or 1)), 1)
        if machine.following and len(self._queue):
            count = tick if self._speed else len(self._queue)
            samples, self._queue = machine.advance(self._queue[:count]), self._queue[count:]
        else:
            samples = machine.wait(0 if machine.following else tick)
        if self._speed:
            now = time.monotonic()
            self._due = max(self._due + len(samples) / machine.sample_rate / self._speed, now)
            time.sleep(self._due - now)
        return Reading(samples, 0, len(self._queue), machine.trip, machine.at_rest)

    def stop(self, action: Action) -> None:
        self._queue = np.empty(0)
        self.machine.stop(action)

    def close(self) -> None:
        """There is no link to let go of."""

    def checkpoint(self) -> dict[str, Any]:
        machine = self.machine
        return {"damage": machine.damage, "cycles": machine.cycles, "steps": machine.steps}

    def restore(self, checkpoint: dict[str, Any]) -> None:
        """The specimen died with its host, and is put back as the checkpoint found it."""
        self.machine.wear(checkpoint.get("damage", 0.0), checkpoint.get("cycles", 0))

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        return checkpoint.get("steps")
