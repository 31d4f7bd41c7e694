"""A program: the forces that a test applies. It is plain data, expanded only as it runs."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from acquisition.arrays import Floats, Integers, Records
from acquisition.cycles import blank_rows
from acquisition.errors import InputError
from planner.programs.sequence import rainflow_of
from planner.spectra.block_table import MOST_BLOCKS
from planner.spectra.spectrum import Spectrum

Kind = Literal["blocks", "constant-amplitude", "equivalent", "turning-points"]


@dataclass(frozen=True, eq=False)
class Program:
    """Blocks of sine cycles, repeated pass after pass until fracture or the run-out.

    A cycle rises to its peak and falls to its valley, where the next one starts.
    """

    kind: Kind
    maximum: Floats
    """Of each block, in N."""
    minimum: Floats
    counts: Integers
    frequency: float
    runout: int
    channel: Literal["force"] = "force"

    @classmethod
    def of(cls, kind: Kind, stress: Spectrum, area: float, frequency: float, runout: int) -> Self:
        for wrong, cause in (
            (stress.counts % 1 != 0, "a frame applies only whole cycles; scale up the counts"),
            (stress.amplitude <= 0, "its amplitude is zero"),
        ):
            if wrong.any():
                raise InputError(f"loading: block {wrong.argmax() + 1} cannot be run: {cause}")
        if not 0 < len(stress.counts) <= MOST_BLOCKS or not 0 < stress.cycles < 1e18:
            raise InputError(f"loading: a program has 1 to {MOST_BLOCKS:,} blocks of some cycles")
        counts = stress.counts.astype(np.int64)
        return cls(kind, stress.maximum * area, stress.minimum * area, counts, frequency, runout)

    def spectrum(self, area: float) -> Spectrum:
        """The cycles of a pass as the specimen feels them, in MPa."""
        blocks = Spectrum(self.maximum / area, self.minimum / area, self.counts.astype(float))
        return rainflow_of(blocks) if self.kind == "turning-points" else blocks

    @property
    def cycles_per_pass(self) -> int:
        return int(self._ends[-1])

    @cached_property
    def peak(self) -> float:
        """The largest magnitude of force."""
        return float(max(self.maximum.max(), -self.minimum.min()))

    @cached_property
    def strokes(self) -> tuple[Floats, Floats]:
        """The top and bottom of every rise and fall, those between blocks included."""
        tops = (self.maximum, self.maximum, np.roll(self.maximum, -1))
        bottoms = (self.minimum, self._last_valleys, self._last_valleys)
        return np.concatenate(tops), np.concatenate(bottoms)

    @cached_property
    def smallest_range(self) -> float:
        tops, bottoms = self.strokes
        return float((tops - bottoms).min())

    @cached_property
    def digest(self) -> str:
        """It changes with anything that the specimen would feel."""
        figures = np.concatenate((self.maximum, self.minimum, self.counts, [self.frequency]))
        return hashlib.sha256(figures.astype("<f8").tobytes()).hexdigest()[:16]

    def cycles(self, applied: int, count: int) -> Records:
        """The target, block and pass of the `count` cycles that follow the first `applied`."""
        passes, within = np.divmod(applied + np.arange(count), self.cycles_per_pass)
        block = np.searchsorted(self._ends, within, side="right")
        rows = blank_rows(count)
        rows["target_max"] = self.maximum[block]
        last = within + 1 == self._ends[block]
        rows["target_min"] = np.where(last, self._last_valleys[block], self.minimum[block])
        rows["block"], rows["pass"] = block + 1, (passes + 1 if len(self.counts) > 1 else 1)
        return rows

    def stored(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "channel": self.channel,
            "force_max": self.maximum.tolist(),
            "force_min": self.minimum.tolist(),
            "cycles": self.counts.tolist(),
            "frequency": self.frequency,
            "runout": self.runout,
        }

    @classmethod
    def from_stored(cls, data: dict[str, Any]) -> Self:
        columns = (np.array(data[name]) for name in ("force_max", "force_min", "cycles"))
        maximum, minimum, counts = columns
        return cls(data["kind"], maximum, minimum, counts, data["frequency"], data["runout"])

    @cached_property
    def _ends(self) -> Integers:
        return np.cumsum(self.counts)

    @cached_property
    def _last_valleys(self) -> Floats:
        """Where each block ends.

        That is its own valley, unless the next block lies so low that the force could not rise
        from there to a clear peak. Then the last fall goes on down to the next block's valley.
        """
        if self.kind == "turning-points":
            return self.minimum
        next_max, next_min = np.roll(self.maximum, -1), np.roll(self.minimum, -1)
        smaller = np.minimum(self.maximum - self.minimum, next_max - next_min)
        return np.where(next_max - self.minimum < smaller / 2, next_min, self.minimum)
