"""A run in a few figures, kept up as cycles arrive so that no reader has to go through them."""

from dataclasses import dataclass, field

import numpy as np

from acquisition.arrays import Integers, Records
from acquisition.cycles import Flag, flagged, peak_errors
from acquisition.runlog.entries import Outcome
from acquisition.runlog.overview import Overview

# Bin i of the histogram holds errors up to 10^(i/1000 − 6) of the span: steps of 0.23 %.
_BINS_A_DECADE, _SMALLEST, _BINS = 1000, 1e-6, 8001


@dataclass(frozen=True)
class Summary:
    """What `rig info` reports."""

    specimen: str | None
    outcome: Outcome
    reason: str
    cycles: int
    """The last cycle number."""
    life_cycles: int | None
    """The cycle in which the specimen failed; None without a fracture."""
    life_passes: float | None
    """The same in passes of the block table or spectrum."""
    simulated: bool
    peak_error_percent: float | None
    """The 99th percentile of settled peak and valley error, as a share of the span."""
    unverified_cycles: int
    count_uncertain: bool
    """A frame with no counter may have applied cycles while its host was gone."""
    duration_s: float
    running: bool


@dataclass
class Tally:
    cycles: int = 0
    unverified: int = 0
    time: float = 0.0
    errors: Integers = field(default_factory=lambda: np.zeros(_BINS, np.int64))
    overview: Overview = field(default_factory=Overview)

    def add(self, rows: Records) -> None:
        if not len(rows):
            return
        self.overview.add(rows)
        self.cycles = int(rows["number"][-1])
        self.unverified += int(flagged(rows, Flag.UNVERIFIED).sum())
        self.time = float(np.fmax.reduce(rows["time"], initial=self.time))
        errors = np.abs(peak_errors(rows[rows["flags"] == 0]))
        errors = np.maximum(errors[np.isfinite(errors)], _SMALLEST)
        bins = np.ceil(np.log10(errors / _SMALLEST) * _BINS_A_DECADE).astype(np.int64)
        self.errors += np.bincount(np.minimum(bins, _BINS - 1), minlength=_BINS)

    def peak_error_percent(self) -> float | None:
        counted = np.cumsum(self.errors)
        if not counted[-1]:
            return None
        index = int(np.searchsorted(counted, 0.99 * counted[-1]))
        return float(100 * _SMALLEST * 10 ** (index / _BINS_A_DECADE))
