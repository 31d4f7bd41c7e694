"""Which cycle comes next: a taper, and then the program from where it was left."""

from dataclasses import dataclass

import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import Flag, flagged, peak_errors
from planner.programs.program import Program

TAPER_CYCLES = 10
TAPER_START = 0.3  # of the amplitude
_REACHED = 0.02  # of the span; a cycle cut short this near its peak has done its damage


@dataclass(frozen=True)
class Place:
    """How far a test has come."""

    number: int = 0
    """Of the last cycle, tapers included."""
    applied: int = 0
    """Cycles of the program."""

    def after(self, rows: Records) -> "Place":
        counts = ~flagged(rows, Flag.TAPER | Flag.OVERRUN)
        if (cut := flagged(rows, Flag.INCOMPLETE)).any():
            counts &= ~cut | (peak_errors(rows)[0] > -_REACHED)
        return Place(int(rows["number"][-1]), self.applied + int(counts.sum()))


@dataclass(frozen=True)
class Schedule:
    """The cycles of one spell: from an unloaded start to the run-out."""

    program: Program
    start: Place
    taper: int = TAPER_CYCLES
    taper_step: int = 1
    """Cycles at each amplitude of the taper."""

    def __len__(self) -> int:
        return max(self.program.runout - self.start.number, 0)

    @property
    def level(self) -> tuple[float, float]:
        """The mean and amplitude that the taper leads into."""
        block = self.program.cycles(self.start.applied, 1)["block"][0] - 1
        high, low = self.program.maximum[block], self.program.minimum[block]
        span = high - low
        if self.program.counts[block] < self.taper:  # or the taper would outweigh a short block
            span = min(span, np.median(self.program.maximum - self.program.minimum))
        return float(high + low) / 2, float(span) / 2

    def rows(self, first: int, count: int) -> Records:
        """The number, target, block and pass of cycles, counted from 0 in this spell."""
        tapered = min(max(self.taper - first, 0), count)
        rows = self.program.cycles(self.start.applied + max(first - self.taper, 0), count - tapered)
        if tapered:
            mean, amplitude = self.level
            steps = (first + np.arange(tapered)) // self.taper_step * self.taper_step
            rise = np.sin(np.pi / 2 * steps / self.taper)
            amplitudes = amplitude * (TAPER_START + (1 - TAPER_START) * rise)
            taper = np.repeat(self.program.cycles(self.start.applied, 1), tapered)
            taper["target_max"], taper["target_min"] = mean + amplitudes, mean - amplitudes
            taper["flags"] = Flag.TAPER
            rows = np.concatenate((taper, rows))
        rows["number"] = self.start.number + first + 1 + np.arange(count)
        return rows
