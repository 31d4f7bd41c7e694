"""What the set point is to be at each tick of one arming. It does no input or output."""

import math
from collections import deque

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import RigError
from drivers.direct.module import Feedback
from drivers.direct.settings import Signal
from drivers.frame import Action, Protection

_BLEND_TIME = 0.5  # s
_SURPRISE = 0.03  # of the span between the force limits


class Course:
    def __init__(
        self, protection: Protection, output: Signal, rate: float, found: float, force: float
    ) -> None:
        """`found` is what the set-point register holds while the load cell reads `force`."""
        self._low, self._high = protection.force_min.value, protection.force_max.value
        if not min(output.range) <= self._low < self._high <= max(output.range):
            raise RigError(
                f"the force limits of {_span(self._low, self._high)} do not fit the set-point "
                f"register's range of {_span(*sorted(output.range))}"
            )
        self._refuse_beyond_limits(np.array([found]))
        self.command, self.step = found, 0
        """The latest set point written, and how many have come from the queue."""
        self.stop: Action | None = None
        self.queue: deque[float] = deque()
        self._travel = protection.travel_min.value, protection.travel_max.value
        self._stride = protection.unload_rate / rate
        self._resolution, self._blend_ticks = output.resolution, _BLEND_TIME * rate
        self._offset = found - force
        self._aim = found
        self._errors = (-self._offset, -self._offset)

    @property
    def at_rest(self) -> bool:
        return self.stop is Action.HOLD or (self.stop is Action.UNLOAD and not self._aim)

    def extend(self, forces: Floats) -> None:
        self._refuse_beyond_limits(forces)
        if not self.stop:
            self.queue.extend(forces.tolist())

    def unload(self) -> None:
        self.queue.clear()
        self.stop = self.stop or Action.UNLOAD

    def hold(self, feedback: Feedback | None) -> None:
        """Ask for the force that is there, which leaves the loop no error to chase."""
        self.queue.clear()
        self.stop = Action.HOLD
        self._aim = feedback.force + self._offset if feedback and feedback.sound else 0.0

    def doubts(self, feedback: Feedback) -> bool:
        """Whether a reading is so unlike those before it that it should be taken again."""
        before, last = self._errors
        surprise = abs(feedback.force - self.command - (2 * last - before))
        strayed = feedback.position < self._travel[0] or feedback.position > self._travel[1]
        return bool(feedback.trip or strayed or surprise > _SURPRISE * (self._high - self._low))

    def observe(self, feedback: Feedback) -> None:
        self._errors = self._errors[1], feedback.force - self.command
        # A specimen can part under a hold, and the actuator would then chase the force held.
        if self.stop is Action.HOLD and abs(feedback.force) < abs(self._aim - self._offset) / 2:
            self.hold(feedback)

    def advance(self) -> float:
        """The next set point. Rounding it to the register cannot take it over a limit."""
        if self.stop is Action.UNLOAD:
            self._aim -= math.copysign(min(abs(self._aim), self._stride), self._aim)
        elif self.queue:
            # Set points start from the measured force, which is not quite the command found.
            blend = max(1 - self.step / self._blend_ticks, 0.0)
            self._aim = self.queue.popleft() + blend * self._offset
            self.step += 1
        return min(max(self._aim, self._low + self._resolution), self._high - self._resolution)

    def _refuse_beyond_limits(self, forces: Floats) -> None:
        beyond = forces[~((forces >= self._low) & (forces <= self._high))]
        if len(beyond):
            raise RigError(
                f"a set point of {beyond[0] / 1e3:.4g} kN is beyond the force limits of "
                f"{_span(self._low, self._high)}"
            )


def _span(low: float, high: float) -> str:
    return f"{low / 1e3:.4g} to {high / 1e3:.4g} kN"
