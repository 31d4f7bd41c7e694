"""Fracture on a frame that does not report its command: the load cell has fallen silent."""

import numpy as np

from drivers.frame import Reading

QUIET = 0.03  # of a burst's largest force
QUIET_SAMPLES = 20  # so many, that slow polls do not all land on the sine's zeros


class SilenceWatch:
    def __init__(self, frequency: float) -> None:
        self.felt = 0.0
        """The generator's count when the specimen last carried force."""
        self._period = 1 / frequency
        self._samples, self._since, self._duration = 0, 0.0, 0.0
        self._first_count: float | None = None

    @property
    def quiet(self) -> bool:
        """For longer than any sine takes to pass through zero."""
        return self._samples > 1 and self._duration > 0.3 * self._period

    def force_lost(self, reading: Reading, band: float, mean: float) -> bool:
        """`mean` is the force that the frame is known to hold or cycle about."""
        samples = reading.samples
        if not len(samples):
            return False
        loud = np.flatnonzero(~(np.abs(samples.force) < band))
        if len(loud):
            self.felt, self._first_count = reading.counted, None
            self._samples, self._since = len(samples) - 1 - loud[-1], samples.time[loud[-1]]
        else:
            self._samples += len(samples)
        self._duration = samples.time[-1] - self._since
        # The count may be some polls old, so only a change from its next new value is sure to
        # lie within the silence.
        if self._first_count is None and reading.counted > self.felt:
            self._first_count = reading.counted
        cycled = self._first_count is not None and reading.counted - self._first_count >= 1
        return self._samples >= QUIET_SAMPLES and self.quiet and (cycled or abs(mean) > 3 * band)
