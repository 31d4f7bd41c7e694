"""An emulator's time."""

from simulator.machine import Machine

_LONGEST_STEP = 1.0  # s; after a longer stall it catches up over several ticks


class RealTime:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._epoch: float | None = None

    def due(self, now: float) -> int:
        """The samples by which the machine is behind a monotonic clock."""
        taken, rate = self._machine.samples, self._machine.sample_rate
        if self._epoch is None:
            self._epoch = now - taken / rate
        return max(min(int((now - self._epoch) * rate) - taken, int(_LONGEST_STEP * rate)), 0)
