"""The set points of one arming, kept until the samples that they caused have come back."""

import numpy as np

from acquisition.arrays import Floats
from drivers.modbus.registers import Status


class Stream:
    """A following frame applies one set point a sample, so samples need not carry them back."""

    def __init__(self, armed_force: float, unload_stride: float) -> None:
        """`unload_stride` is how far an unloading moves the set point in one sample, in N."""
        self.written = 0
        """How many set points are in the frame's hands."""
        self._stride = unload_stride
        self._commands: Floats = np.array([armed_force])
        self._step = 0  # at which the first of the commands was in force

    @property
    def sent(self) -> int:
        return self._step + len(self._commands) - 1

    def extend(self, forces: Floats) -> None:
        self._commands = np.concatenate((self._commands, forces))

    def take(self, first: int, count: int) -> Floats:
        start = first + 1 - self._step
        return self._commands[start : start + count]

    def rebuild(self, first: int, count: int, status: Status) -> tuple[Floats, Floats]:
        """The command and step of `count` samples from number `first`. Older ones are forgotten."""
        since_followed = np.arange(count) + (first + 1 - status.followed_to)
        step = np.clip(status.applied + since_followed, 0, status.applied)
        command = self._commands[step - self._step]
        # An unloading runs at its known rate, as far as the set point that the frame now reports.
        left = np.abs(command) - self._stride * since_followed
        unloading = np.copysign(np.maximum(left, abs(status.set_point)), command)
        if count:
            self._commands, self._step = self._commands[step[-1] - self._step :], int(step[-1])
        return np.where(since_followed > 0, unloading, command), step.astype(np.float64)
