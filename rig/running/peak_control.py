"""Peak and valley control: what is still off at each block's peaks is taken off its targets."""

import numpy as np

from acquisition.arrays import Floats, Records
from acquisition.cycles import Flag, flagged

GAIN = 0.1  # the share of an error that one cycle corrects
LARGEST_GAIN = 0.6  # the share that any number of cycles correct at one go
LARGEST_TRIM = 0.1  # of the span


class PeakControl:
    """Remembers a trim for the peak and one for the valley of every block, from pass to pass."""

    def __init__(self, blocks: int, *, enabled: bool = True) -> None:
        self.enabled = enabled
        self._trims = np.zeros((2, blocks))
        self._seen = np.zeros(blocks, np.int64)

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
        if not self.enabled:
            return
        reach = LARGEST_TRIM * (rows["target_max"] - rows["target_min"])
        right = np.clip(aims - [rows["force_max"], rows["force_min"]], -reach, reach)
        average = np.array([np.bincount(index, trims) for trims in right]) / counts
        gain = np.maximum(1 - (1 - GAIN) ** counts, counts / (self._seen[blocks] + 1))
        self._trims[:, blocks] += np.minimum(gain, LARGEST_GAIN) * (
            average - self._trims[:, blocks]
        )
