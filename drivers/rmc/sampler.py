"""Samples made by reading the axis's status, against the host's clock."""

import math
import statistics
import time

import numpy as np

from acquisition.samples import Samples
from drivers.rmc.axis import Axis, Status
from drivers.rmc.registers import FAST, FAST_INTERVAL, SIMULATED, Bit, pack

_TIMED_READS = 5
_HEADROOM = 1.5  # over a round trip, which leaves time to read the cycle count
_POLL, _FAST_POLL = 0.02, 0.06  # s
_LONGEST_GAP, _GAPS_A_CYCLE = 0.1, 20  # samples count as lost after 0.1 s, or 1/20 of a cycle
_WATCHED = sum(Bit)


class Sampler:
    """Every status read gives a sample, whatever it was made for."""

    def __init__(self, axis: Axis, capacity: float, shortest_interval: float) -> None:
        self._axis, self._capacity = axis, capacity
        self.latest = axis.agreed(axis.status, lambda status: pack(status.last_error))
        signature = self.latest.last_error
        self.simulated, self.fast = signature in (SIMULATED, FAST), signature == FAST
        self.round_trip = self.interval = FAST_INTERVAL
        if not self.fast:
            self.round_trip = statistics.median(self._timed() for _ in range(_TIMED_READS))
            self.interval = max(shortest_interval, _HEADROOM * self.round_trip)
        self.frequency = 0.0
        """Of the sine that is running, which decides how long a gap is a loss."""
        self.waiting = False
        """The last `take` stopped at a gap, and left samples behind."""
        self.now = 0.0
        self._epoch = self._due = time.monotonic()
        self._previous = math.inf
        self._gist: object = None
        self._runs: list[tuple[int, list[tuple[float, ...]]]] = []

    def read(self) -> Status:
        self.latest = status = self._axis.agreed(self._stamped, self._gist_of, self._gist)
        self._gist = self._gist_of(status)
        gap, self._previous = self.now - self._previous, self.now
        allowed = max(
            2.5 * self.interval, 1 / max(_GAPS_A_CYCLE * self.frequency, 1 / _LONGEST_GAP)
        )
        lost = round(gap / self.interval) - 1 if gap > allowed else 0
        if lost or not self._runs:
            self._runs.append((lost, []))
        target = status.target if status.in_force_control else math.nan
        self._runs[-1][1].append((self.now, status.force, status.position, target))
        return status

    def watch(self) -> Status:
        """Read for one poll's time."""
        for _ in range(round((_FAST_POLL if self.fast else _POLL) / self.interval) - 1):
            self.read()
        return self.read()

    def target(self) -> float:
        """The target force, sure enough to start a sine from though it may be moving."""
        return float(np.median(np.nan_to_num([self.read().target for _ in range(3)])))

    def take(self) -> tuple[Samples, int]:
        """The oldest unbroken run that is waiting, and how many samples were lost before it."""
        lost, rows = self._runs.pop(0)
        self.waiting = bool(self._runs)
        return Samples.of(*np.array(rows).T), lost

    def forget(self) -> None:
        self._runs.clear()
        self._previous, self.waiting = math.inf, False

    def _stamped(self) -> Status:
        if self.fast:
            self.now += self.interval
            return self._axis.status()
        time.sleep(max(self._due - time.monotonic(), 0.0))
        self._due = max(self._due + self.interval, time.monotonic() + self.interval / 2)
        status = self._axis.status()
        self.now = time.monotonic() - self._epoch
        return status

    def _gist_of(self, status: Status) -> object:
        """What must not change on the word of a single reply."""
        forces = abs(status.force) < self._capacity, abs(status.target) < self._capacity
        return status.bits & _WATCHED, status.errors, forces, abs(status.position) < 1e4

    def _timed(self) -> float:
        start = time.perf_counter()
        self._axis.status()
        return time.perf_counter() - start
