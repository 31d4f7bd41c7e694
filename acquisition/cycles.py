"""What is recorded of every cycle."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from acquisition.arrays import Floats, Integers, Mask, Records
from acquisition.samples import NO_SAMPLES, Samples

COLUMNS = {
    "number": ("<i8", "1"),
    "time": ("<f8", "s"),
    "force_max": ("<f4", "N"),
    "force_min": ("<f4", "N"),
    "position_max": ("<f4", "mm"),
    "position_min": ("<f4", "mm"),
    "strain_max": ("<f4", "1"),
    "strain_min": ("<f4", "1"),
    "stiffness": ("<f4", "N/mm"),
    "energy": ("<f4", "N*mm"),
    "target_max": ("<f4", "N"),
    "target_min": ("<f4", "N"),
    "block": ("<i4", "1"),
    "pass": ("<i4", "1"),
    "flags": ("<u2", "1"),
}
"""The type and unit of each column."""

MEASURED = ("force_max", "force_min", "position_max", "position_min", "stiffness", "energy")
CYCLE = np.dtype([(name, kind) for name, (kind, _) in COLUMNS.items()])
_BLANK = np.array(tuple(np.nan if "f" in kind else 0 for kind, _ in COLUMNS.values()), CYCLE)


class Flag(IntFlag):
    """The bits of the `flags` column. A cycle with none set is settled."""

    TAPER = 1
    """Applied below full amplitude on the way in, and not part of any block's count."""
    SETTLING = 2
    """Commanded before peak control had seen a cycle of this block."""
    INCOMPLETE = 4
    """Cut short by a fracture or a stop."""
    UNVERIFIED = 8
    """Counted by the frame but not seen on the load cell, so its peaks are NaN."""
    OVERRUN = 16
    """Made by a generator that stopped late, beyond its block's count."""


def blank_rows(count: int) -> Records:
    return np.frombuffer(bytearray(_BLANK.tobytes() * count), CYCLE)


def flagged(rows: Records, flags: Flag) -> Mask:
    return np.asarray(rows["flags"] & int(flags) != 0)


def peak_errors(rows: Records) -> Floats:
    """Measured less target, over the target's span: one row for peaks and one for valleys."""
    errors = [rows["force_max"] - rows["target_max"], rows["force_min"] - rows["target_min"]]
    return np.asarray(np.array(errors, np.float64) / (rows["target_max"] - rows["target_min"]))


@dataclass(frozen=True, slots=True, eq=False)
class Cycles:
    """Rows of dtype CYCLE, with the samples that they were measured from."""

    rows: Records
    samples: Samples
    bounds: Integers
    """For each row, where in `samples` it starts, peaks and ends; -1 if it has no samples."""

    @classmethod
    def without_samples(cls, rows: Records) -> "Cycles":
        return cls(rows, NO_SAMPLES, np.full((len(rows), 3), -1))

    def waveform(self, row: int) -> Samples:
        start, _, end = self.bounds[row]
        return self.samples[start : end + 1]

    def __len__(self) -> int:
        return len(self.rows)


NO_CYCLES = Cycles.without_samples(blank_rows(0))
