"""Specimen failure: the force vanishing, and stiffness or displacement leaving their reference."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from acquisition.arrays import Floats, Records, compiled
from acquisition.cycles import Flag, flagged
from acquisition.samples import Samples
from acquisition.settings import POSITIVE, Length, Settings, Share, Time

_Drop = Annotated[Share, Field(gt=0, lt=1)]

REFERENCE_CYCLES = 20
PERSISTENCE = 3  # cycles in a row, so that one noisy loop never ends a test


class FailureCriteria(Settings):
    """The `[failure]` table of a test file. Loss of force is always watched for."""

    break_time: Annotated[Time, POSITIVE] | None = None
    stiffness_drop: _Drop | None = None
    displacement_growth: Annotated[Length, POSITIVE] | None = None


@dataclass(frozen=True)
class BreakRule:
    """The specimen has parted once the force has been missing for `time` (s).

    The force is missing while it is under `ratio` of the command. Commands under `floor` (N)
    prove nothing, so they neither run the timer nor reset it.
    """

    floor: float
    time: float
    ratio: float = 0.1


@compiled
def missing_time(
    so_far: float, force: float, command: float, interval: float, floor: float, ratio: float
) -> float:
    """The break rule's timer, one sample on."""
    if not abs(force) < ratio * max(abs(command), floor):
        return 0.0
    return so_far + interval if abs(command) > floor else so_far


@compiled
def _scan(data: Floats, state: Floats, floor: float, ratio: float, time: float) -> int:
    """`state` is the timer, the previous time, and the extreme positions while it ran."""
    for i in range(data.shape[1]):
        now, force, position, command = data[0, i], data[1, i], data[2, i], data[3, i]
        before = state[0]
        interval = 0.0 if np.isnan(state[1]) else now - state[1]
        # One sample after a long wait is no proof that the force was missing all along.
        state[0] = missing_time(before, force, command, min(interval, time / 4), floor, ratio)
        state[1] = now
        if state[0] > 0:
            state[2] = min(state[2], position) if before > 0 else position
            state[3] = max(state[3], position) if before > 0 else position
        if state[0] >= time:
            return i
    return -1


class BreakDetector:
    """Applies a break rule sample by sample, so a fracture is seen within part of a cycle."""

    def __init__(self, rule: BreakRule) -> None:
        self._rule = rule
        self._state = np.array([0.0, np.nan, np.nan, np.nan])

    def feed(self, samples: Samples) -> int | None:
        """The index of the sample at which the rule is met, if it is."""
        rule, data = self._rule, np.ascontiguousarray(samples.data)
        index = _scan(data, self._state, rule.floor, rule.ratio, rule.time)
        return index if index >= 0 else None

    @property
    def positions(self) -> tuple[float, float]:
        """How far the actuator went each way while the force was missing."""
        return float(self._state[2]), float(self._state[3])


@dataclass(frozen=True)
class Reference:
    """The sound specimen's load line: position = origin + force / stiffness."""

    stiffness: float
    origin: float


@dataclass(frozen=True)
class Failure:
    cycle: int
    reason: str


class FailureDetector:
    """Compares each cycle with the median of the first full cycles.

    Both criteria are taken against the reference load line, so they hold across block changes.
    """

    def __init__(self, criteria: FailureCriteria, reference: Reference | None = None) -> None:
        self._criteria = criteria
        self.reference = reference
        self._kept: Records | None = None

    def feed(self, rows: Records) -> Failure | None:
        """The first of PERSISTENCE cycles in a row that meet a criterion."""
        drop, growth = self._criteria.stiffness_drop, self._criteria.displacement_growth
        if self.reference and drop is None and growth is None:
            return None
        rows = rows[~flagged(rows, Flag.TAPER) & np.isfinite(rows["stiffness"])]
        if self._kept is not None:
            rows = np.concatenate((self._kept, rows))
        if self.reference is None:
            if len(rows) < REFERENCE_CYCLES:
                self._kept = rows
                return None
            first, rows = rows[:REFERENCE_CYCLES], rows[REFERENCE_CYCLES:]
            stiffness = float(np.median(first["stiffness"]))
            origin = np.median(first["position_max"] - first["force_max"] / stiffness)
            self.reference = Reference(stiffness, float(origin))
        self._kept = rows[1 - PERSISTENCE :]

        line, met = self.reference, {}
        if drop is not None:
            softened = rows["stiffness"] / line.stiffness < 1 - drop
            met[f"stiffness fell by {100 * drop:g} %"] = softened
        if growth is not None:
            high = rows["position_max"] - rows["force_max"] / line.stiffness - line.origin
            low = rows["position_min"] - rows["force_min"] / line.stiffness - line.origin
            met[f"displacement grew by {growth:g} mm"] = np.maximum(high, -low) > growth
        failures = [
            Failure(int(rows["number"][row]), reason)
            for reason, meets in met.items()
            if (row := meets.tobytes().find(b"\1" * PERSISTENCE)) >= 0
        ]
        return min(failures, key=lambda failure: failure.cycle, default=None)
