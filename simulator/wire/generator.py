"""The function generator of a controller that makes its own ramps and sines."""

import math
from collections.abc import Callable

import numpy as np

from acquisition.arrays import Floats
from simulator.machine import Machine


class Generator:
    """It plays one shape at a time, and holds the last value of the last."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.progress = 0.0
        """Cycles of the latest sine, or the share of the latest ramp."""
        self._end = self._stride = 0.0
        self._shape: Callable[[Floats], Floats] = np.zeros_like

    @property
    def running(self) -> bool:
        return self.progress < self._end and self.machine.following

    def ramp(self, to: float, duration: float) -> None:
        start = self.machine.set_point
        self._play(lambda share: start + (to - start) * share, 1 / max(duration, 1e-6), 1)

    def sine(
        self,
        offset: float,
        amplitude: float,
        frequency: float,
        cycles: float = math.inf,
        phase: float = 0.0,
    ) -> None:
        """`phase` is where it starts, in cycles from the middle, rising."""
        self._play(
            lambda c: offset + amplitude * np.sin(2 * np.pi * (c + phase)), frequency, cycles
        )

    def end_at(self, progress: float) -> None:
        """End early; at once, if that point is passed."""
        self._end = min(self._end, max(progress, self.progress))

    def advance(self, samples: int) -> None:
        machine = self.machine
        if not (self.running and samples):
            machine.wait(samples)
            return
        progress = np.minimum(self.progress + self._stride * np.arange(1, samples + 1), self._end)
        before = machine.steps
        machine.advance(self._shape(progress))
        self.progress = float(progress[machine.steps - before - 1])

    def _play(self, shape: Callable[[Floats], Floats], rate: float, end: float) -> None:
        self._shape, self._stride, self._end = shape, rate / self.machine.sample_rate, end
        self.progress = 0.0
