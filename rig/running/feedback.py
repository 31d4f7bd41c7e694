"""Whether the load cell can be believed."""

from collections.abc import Callable

import numpy as np

from acquisition.samples import Samples
from drivers.frame import SATURATED

STALE_TIME = 3.0  # s; an Instron console is known to stall for up to 2.5
FROZEN_SAMPLES = 5
DEAD_SAMPLES = 20  # a noisy cell repeats a reading so often less than once in a million


class FeedbackWatch:
    """Looks for readings that are absent, not numbers, at the end of their range or frozen."""

    def __init__(
        self, full_scale: float, movement: float, at_rest: Samples, clock: Callable[[], float]
    ) -> None:
        """A reading is frozen if it stays the same while the command moves by `movement`."""
        self._full_scale, self._movement, self._clock = full_scale, movement, clock
        self._noisy = bool(np.count_nonzero(np.diff(at_rest.force)) >= len(at_rest) / 2 > 5)
        self._last_heard, self._empty_polls = clock(), 0
        self._reading, self._repeats, self._commands = np.nan, 0, (np.inf, -np.inf)

    @property
    def dead(self) -> bool:
        """The cell has lost even the noise that it had at rest."""
        return self._noisy and self._repeats >= DEAD_SAMPLES

    def fault(self, samples: Samples) -> str | None:
        if not len(samples):
            self._empty_polls += 1
            # A host that was held up must not blame the frame before it has asked again.
            stale = self._empty_polls > 2 and self._clock() - self._last_heard > STALE_TIME
            return f"stale feedback: no sample for {STALE_TIME:g} s" if stale else None
        self._last_heard, self._empty_polls = self._clock(), 0
        self._count_repeats(samples)
        largest = np.abs(samples.force).max()
        if not np.isfinite(largest):
            return "the load cell's reading is not a number"
        if largest >= SATURATED * self._full_scale:
            return "the load cell's reading is saturated"
        low, high = self._commands
        # A steady zero may as well be a fracture; the break rule stops the frame for both.
        loaded = abs(self._reading) > 0.1 * max(abs(low), abs(high))
        if loaded and self._repeats >= FROZEN_SAMPLES and high - low > self._movement:
            return f"the load cell's reading is frozen at {self._reading / 1e3:.4g} kN"
        return None

    def _count_repeats(self, samples: Samples) -> None:
        reading = samples.force[-1]
        differs = samples.force[::-1] != reading
        repeats = max(int(differs.argmax()), 1) if differs.any() else len(samples)
        if repeats < len(samples) or reading != self._reading:
            self._reading, self._repeats, self._commands = reading, 0, (np.inf, -np.inf)
        commands, (low, high) = samples.command[-repeats:], self._commands
        self._repeats += repeats
        self._commands = (
            np.fmin.reduce(commands, initial=low),
            np.fmax.reduce(commands, initial=high),
        )
