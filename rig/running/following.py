"""Whether the force is doing what it is told."""

import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import Flag, flagged
from acquisition.fracture import PERSISTENCE
from acquisition.samples import Samples
from planner.programs.program import Program

SHORTEST_DRIFT = 0.5  # s


class FollowingWatch:
    """`tolerance` is a share of a cycle's span for peaks, and else of the largest force."""

    def __init__(self, program: Program, tolerance: float) -> None:
        self._tolerance, self._peak = tolerance, program.peak
        self._patience = max(1 / program.frequency, SHORTEST_DRIFT)
        self._side, self._since = 0.0, 0.0
        self._recent = b""

    def drift(self, samples: Samples) -> str | None:
        """Lag alone changes sign twice a cycle. An error that keeps its sign is a fault."""
        if not len(samples):
            return None
        error = np.nan_to_num(samples.command - samples.force)
        side = np.sign(error) * (np.abs(error) > self._tolerance * self._peak)
        changes = np.flatnonzero(np.diff(side, prepend=self._side))
        if len(changes):
            self._side, self._since = side[-1], samples.time[changes[-1]]
        if self._side and samples.time[-1] - self._since > self._patience:
            return f"following error: the force stays {abs(error[-1]) / 1e3:.3g} kN off its command"
        return None

    def peaks(self, rows: Records) -> str | None:
        rows = rows[~flagged(rows, Flag.TAPER | Flag.INCOMPLETE | Flag.UNVERIFIED)]
        errors = (rows[f"force_{end}"] - rows[f"target_{end}"] for end in ("max", "min"))
        # A small cycle among large ones is not held to its own small span.
        span = np.maximum(rows["target_max"] - rows["target_min"], 0.25 * self._peak)
        off = self._recent + (np.maximum(*map(np.abs, errors)) > self._tolerance * span).tobytes()
        self._recent = off[-PERSISTENCE:]
        if b"\1" * PERSISTENCE in off:
            return f"following error: peaks are off by over {100 * self._tolerance:g} % of the span"
        return None
