"""The host's clock: how fast a link can be driven, and when each tick falls."""

import time
from collections.abc import Callable

RATES = (200, 100, 50, 20, 10, 5, 2, 1)  # Hz; coarse, so that a link gets the same one each time
_TRIALS = 20
_MARGIN = 2.0
_HOST_TIME = 0.003  # s in each tick, for all that is not the link
_JITTER = 0.25  # of a tick; no more lateness than this is ever made up


def time_taken(work: Callable[[], object]) -> float:
    """In s: the upper quartile of several trials, which one lost reply does not change."""
    times = []
    for _ in range(_TRIALS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[3 * _TRIALS // 4]


def rate_for(link_time: float) -> int | None:
    """The rate that can be kept if the requests of a tick take so many seconds."""
    return next((rate for rate in RATES if rate * (_MARGIN * link_time + _HOST_TIME) <= 1), None)


class Pace:
    """A late tick moves all later ones, so that a stall is never followed by a rush."""

    def __init__(self, rate: float, fast: bool = False) -> None:
        self.rate, self.fast = rate, fast
        self.stalls, self.longest_stall = 0, 0.0
        self._ticks = 0
        self._epoch = self._due = time.perf_counter()

    def now(self) -> float:
        """In s. A fast emulator's time is counted in ticks."""
        return self._ticks / self.rate if self.fast else time.perf_counter() - self._epoch

    def wait(self) -> None:
        """Until the next tick is due."""
        self._ticks += 1
        if self.fast:
            return
        time.sleep(max(self._due - time.perf_counter(), 0.0))
        if (late := time.perf_counter() - self._due) > _JITTER / self.rate:
            self._postpone(late)
        self._due += 1 / self.rate

    def allow_for_link(self) -> None:
        """After a tick's requests. However slow they were, half a tick is left before the next."""
        late = time.perf_counter() + 1 / (_MARGIN * self.rate) - self._due
        if late > 0 and not self.fast:
            self._postpone(late)

    def _postpone(self, late: float) -> None:
        self._due += late
        self.stalls, self.longest_stall = self.stalls + 1, max(self.longest_stall, late)
