"""Force accuracy: every cycle is either judged against a tolerance or left out for a reason."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import Flag, flagged, peak_errors

_LEFT_OUT = {
    Flag.UNVERIFIED: "Unverified: not seen on the load cell",
    Flag.INCOMPLETE: "Incomplete: cut short by a fracture or a stop",
    Flag.TAPER: "Taper: below full amplitude on purpose",
}
_NO_TARGET = "No target or no peak on record"


@dataclass
class Judged:
    cycles: int = 0
    outside: int = 0
    """Cycles whose peak, valley or both are further from the target than the tolerance."""
    worst: float = 0.0
    """The largest error, as a share of its cycle's span."""
    worst_cycle: int | None = None

    def add(self, rows: Records, tolerance: float) -> None:
        errors = np.abs(peak_errors(rows)).max(axis=0)
        self.cycles += len(rows)
        self.outside += int((errors > tolerance).sum())
        if len(rows) and errors.max() >= self.worst:
            self.worst, self.worst_cycle = float(errors.max()), int(rows["number"][errors.argmax()])


@dataclass
class Accuracy:
    settled: Judged = field(default_factory=Judged)
    unsettled: Judged = field(default_factory=Judged)
    """Settling and overrun cycles. The specimen felt them, so they are judged too, but apart."""
    left_out: Counter[str] = field(default_factory=Counter)
    """A cycle with several reasons counts under the first."""


def force_accuracy(chunks: Iterable[Records], tolerance: float) -> Accuracy:
    """`tolerance` is a share of each cycle's target span."""
    accuracy = Accuracy()
    for rows in chunks:
        reasons = {reason: flagged(rows, flag) for flag, reason in _LEFT_OUT.items()}
        reasons[_NO_TARGET] = ~np.isfinite(peak_errors(rows).sum(axis=0))
        judged = np.ones(len(rows), bool)
        for reason, applies in reasons.items():
            accuracy.left_out += Counter({reason: int((judged & applies).sum())})
            judged &= ~applies
        accuracy.settled.add(rows[judged & (rows["flags"] == 0)], tolerance)
        accuracy.unsettled.add(rows[judged & (rows["flags"] != 0)], tolerance)
    return accuracy
