"""Peak and valley control: what is still off at each block's peaks is taken off its targets."""

import numpy as np

from acquisition.arrays import Floats, Records
from acquisition.cycles import Flag, flagged

GAIN = 0.1  # the share of an error that one cycle corrects
LARGEST_GAIN = 0.6  # the share that any number of cycles correct at one go
LARGEST_TRIM = 0.1  # of the span
ON_TARGET, SAG = 0.01, 0.02  # of the span, by which a cycle's own span may differ from it
LONGEST_SAG = 60.0  # s; one that lasts longer is how the frame now is


class PeakControl:
    """Remembers a trim for the peak and one for the valley of every block, from pass to pass."""

    def __init__(self, blocks: int, noise: float, *, enabled: bool = True) -> None:
        self.enabled = enabled
        self._noise = noise
        self._on_target = np.zeros(blocks, bool)
        self._sagging_since: float | None = None
        self._trims = np.zeros((2, blocks))
        self._seen = np.zeros(blocks, np.int64)

    @property
    def learning(self) -> bool:
        """Making up for a dip of the oil supply would overload the specimen once it is over."""
        return self.enabled and self._sagging_since is None

    def aim(self, rows: Records) -> Floats:
        """The peaks and valleys to ask for. Cycles of a block not yet seen are flagged."""
        block, full = rows["block"] - 1, ~flagged(rows, Flag.TAPER)
        rows["flags"][full & (self._seen[block] == 0)] |= int(Flag.SETTLING)
        return np.asarray([rows["target_max"], rows["target_min"]] + self._trims[:, block] * full)

    def learn(self, rows: Records, aims: Floats) -> None:
        """Take measured cycles, with what was asked for them.

        A cycle shows the trim that would have been right for it, whatever has been changed
        since it was sent. So set points may be queued far ahead without the control hunting.
        """
        sound = ~flagged(rows, Flag.TAPER | Flag.INCOMPLETE | Flag.UNVERIFIED)
        if not sound.all():
            rows, aims = rows[sound], aims[:, sound]
        blocks, index, counts = np.unique(
            rows["block"] - 1, return_inverse=True, return_counts=True
        )
        self._seen[blocks] += counts
        if len(rows):
            self._watch_for_sag(rows)
        if not self.learning:
            return
        reach = LARGEST_TRIM * (rows["target_max"] - rows["target_min"])
        right = np.clip(aims - [rows["force_max"], rows["force_min"]], -reach, reach)
        average = np.array([np.bincount(index, trims) for trims in right]) / counts
        gain = np.maximum(1 - (1 - GAIN) ** counts, counts / (self._seen[blocks] + 1))
        self._trims[:, blocks] += np.minimum(gain, LARGEST_GAIN) * (
            average - self._trims[:, blocks]
        )

    def _watch_for_sag(self, rows: Records) -> None:
        """A sag is a block that had been on target falling short, too suddenly to be followed."""
        block, now = rows["block"] - 1, float(rows["time"][-1])
        span = rows["target_max"] - rows["target_min"]
        short = span - (rows["force_max"] - rows["force_min"])
        if not (self._on_target[block] & (short > SAG * span + self._noise)).any():
            self._on_target[block[np.abs(short) < ON_TARGET * span]] = True
            self._sagging_since = None
        elif self._sagging_since is None:
            self._sagging_since = now
        elif now - self._sagging_since > LONGEST_SAG:
            self._on_target[:], self._sagging_since = False, None
