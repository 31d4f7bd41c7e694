"""What the frame's force loop does to a command, learnt from the load cell, and its inverse.

    command = F + lag·F′/√(1 − sign(F′)·F/stall) + inertia·F″ + offset

A prime is a derivative by the cycle's angle. The root is the valve's law: the more of the supply
pressure the load takes, the less oil passes.
"""

import numpy as np

from acquisition.arrays import Floats
from acquisition.samples import Samples

MEMORY = 6  # cycles
_POINTS = 50  # a cycle is averaged down to about so many
_BOUNDS = np.array([[0.0, -1.0, -np.inf], [4.0, 2.0, np.inf]])


class LoopModel:
    """It starts as a perfect loop, which errs on the low side of any frame that lags."""

    def __init__(self, samples_a_cycle: float, stall_force: float) -> None:
        self._stall_force = stall_force
        self._per_cycle = samples_a_cycle
        self._stride = max(int(samples_a_cycle / _POINTS), 1)
        self._angle = 2 * np.pi * self._stride / samples_a_cycle
        self._window = np.bartlett(2 * max(round(samples_a_cycle / self._stride / 12), 1) + 1)
        self._window /= self._window.sum()
        self._moments = np.zeros((3, 4))
        self._constants = np.zeros(3)

    def command(self, force: Floats, slope: Floats, curvature: Floats) -> Floats:
        lag, inertia, offset = self._constants
        return np.asarray(force + lag * self._opening(force, slope) + inertia * curvature + offset)

    def learn(self, samples: Samples) -> None:
        """Least squares over the latest cycles, the older ones fading."""
        age = len(samples) / self._per_cycle
        usable = min(len(samples), int(MEMORY * self._per_cycle)) // self._stride * self._stride
        if usable < self._stride * (len(self._window) + 4):
            return
        # The same smoothing on both sides leaves the equation true, and takes the noise out.
        force, command = (
            self._smooth(samples.force[-usable:]),
            self._smooth(samples.command[-usable:]),
        )
        before, now, after = force[:-2], force[1:-1], force[2:]
        # These divisors make the differences exact for a sine, however coarsely it is sampled.
        slope = (after - before) / (2 * np.sin(self._angle))
        curvature = (after - 2 * now + before) / (2 - 2 * np.cos(self._angle))
        terms = np.array(
            [self._opening(now, slope), curvature, np.ones_like(now), command[1:-1] - now]
        )
        moments = self._moments * np.exp(-age / MEMORY) + terms[:3] @ terms.T
        if np.isfinite(moments).all() and np.linalg.det(moments[:, :3]) > 0:
            self._moments = moments
            self._constants = np.clip(np.linalg.solve(moments[:, :3], moments[:, 3]), *_BOUNDS)

    def _smooth(self, values: Floats) -> Floats:
        return np.convolve(values.reshape(-1, self._stride).mean(axis=1), self._window, "valid")

    def _opening(self, force: Floats, slope: Floats) -> Floats:
        return np.asarray(slope / np.sqrt(1 - np.sign(slope) * force / self._stall_force))
