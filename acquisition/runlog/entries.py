"""What a run log holds besides its set-up."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import CYCLE
from acquisition.samples import Samples


class Outcome(StrEnum):
    FRACTURE = "fracture"
    RUNOUT = "runout"
    STOPPED = "stopped"
    LIMIT = "limit"
    FAULT = "fault"
    INTERRUPTED = "interrupted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Ending:
    outcome: Outcome
    reason: str
    life: int | None = None


def utc_now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Event:
    kind: str
    text: str
    cycle: int
    """The last cycle before it."""
    time: float
    """In s, on the clock of the cycles."""
    utc: str = field(default_factory=utc_now)


@dataclass
class Entries:
    """A stretch of the log. It reaches the disk whole or not at all."""

    rows: list[Records] = field(default_factory=list)
    waveforms: list[tuple[int, Samples]] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    checkpoint: dict[str, Any] | None = None
    """What a runner needs to go on from the last of these cycles."""
    ending: Ending | None = None

    def extend(self, later: "Entries") -> None:
        self.rows += later.rows
        self.waveforms += later.waveforms
        self.events += later.events
        self.checkpoint = later.checkpoint or self.checkpoint
        self.ending = later.ending or self.ending

    def cycles(self) -> Records:
        return np.frombuffer(b"".join(rows.tobytes() for rows in self.rows), CYCLE)

    def __bool__(self) -> bool:
        return any(vars(self).values())
