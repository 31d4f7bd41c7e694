"""The states of a running test, and what people may ask of it and be told of it."""

from dataclasses import dataclass
from enum import StrEnum
from queue import SimpleQueue

from acquisition.arrays import Records
from acquisition.runlog.entries import Event
from acquisition.samples import Samples


class State(StrEnum):
    READY = "ready"
    LOADING = "loading"
    """Ramping to the mean and tapering in."""
    CYCLING = "cycling"
    UNLOADING = "unloading"
    """The last cycles have been ordered, and the ramp down follows them."""
    PAUSED = "paused"
    STOPPING = "stopping"
    FINISHED = "finished"


TRANSITIONS = {
    State.READY: {State.LOADING, State.STOPPING},
    State.LOADING: {State.CYCLING, State.UNLOADING, State.STOPPING},
    State.CYCLING: {State.UNLOADING, State.STOPPING},
    State.UNLOADING: {State.PAUSED, State.STOPPING},
    State.PAUSED: {State.LOADING, State.STOPPING},
    State.STOPPING: {State.FINISHED},
}
"""Stopping is the one way out, and it is open from everywhere."""


class Remote:
    """The operator's buttons. Any thread, or a signal handler, may press them."""

    def __init__(self) -> None:
        self.paused = False
        self.stopped = False
        self.halted = False
        self.notes: SimpleQueue[str] = SimpleQueue()

    def pause(self) -> None:
        """Unload at the next cycle boundary, and wait."""
        self.paused = True

    def proceed(self) -> None:
        """Go on after a pause, tapering back in."""
        self.paused = False

    def stop(self) -> None:
        """Unload at the next cycle boundary, and close the run."""
        self.stopped = True

    def halt(self) -> None:
        """Unload at once, in the middle of a cycle if need be, and close the run."""
        self.halted = True

    def note(self, text: str) -> None:
        """Add a remark to the run's events."""
        # HDF5 cannot store these, and one in a journal would keep it from ever being folded in.
        self.notes.put(text.replace("\0", " ").encode(errors="replace").decode())


@dataclass(frozen=True, eq=False)
class Update:
    """Where the test stands, and what is new since the last update."""

    state: State
    cycle: int
    damage: float
    """Miner's sum of the measured loads."""
    time_left: float
    """In s, until that sum reaches 1 or the test runs out."""
    samples: Samples
    rows: Records
    events: list[Event]
