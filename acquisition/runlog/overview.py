"""A whole test at a fixed size, for plots: the extremes of each stretch of cycles."""

from dataclasses import dataclass, field

import numpy as np

from acquisition.arrays import Floats, Records

BINS = 2048
TRENDS = ("force_max", "force_min", "stiffness")


@dataclass
class Overview:
    """When the bins are full, neighbours merge. No peak is lost, and the cost never grows."""

    width: int = 1
    """Cycles in a bin."""
    extremes: Floats = field(default_factory=lambda: np.full((len(TRENDS), 2, BINS), np.nan))
    """For each trend, the lowest and the highest value of each bin."""
    first: int = 1
    """The number of the first bin's first cycle."""

    def add(self, rows: Records) -> None:
        if not len(rows):
            return
        while rows["number"][-1] - self.first >= BINS * self.width:
            self._merge()
        bins = np.maximum(rows["number"] - self.first, 0) // self.width
        starts = np.flatnonzero(np.diff(bins, prepend=-1))
        values, bins = np.array([rows[name] for name in TRENDS]), bins[starts]
        for side, pick in enumerate((np.fmin, np.fmax)):
            new = pick.reduceat(values, starts, axis=1)
            self.extremes[:, side, bins] = pick(self.extremes[:, side, bins], new)

    def trend(self, name: str) -> tuple[Floats, Floats]:
        """Cycle numbers and values, for a line that visits both extremes of every bin."""
        values = self.extremes[TRENDS.index(name)].T.ravel()
        cycles = (self.first + self.width * np.arange(BINS) + (self.width - 1) / 2).repeat(2)
        known = np.isfinite(values)
        return cycles[known], values[known]

    def trends(self) -> dict[str, tuple[Floats, Floats]]:
        return {name: self.trend(name) for name in TRENDS}

    def _merge(self) -> None:
        pairs, merged = (
            self.extremes.reshape(-1, 2, BINS // 2, 2),
            np.full_like(self.extremes, np.nan),
        )
        for side, pick in enumerate((np.fmin, np.fmax)):
            merged[:, side, : BINS // 2] = pick.reduce(pairs[:, side], axis=-1)
        self.extremes, self.width = merged, 2 * self.width
