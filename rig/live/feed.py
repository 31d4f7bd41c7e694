"""What a console is shown of a running test: always a picture of now, never a backlog."""

import threading
from collections import deque
from dataclasses import asdict
from typing import Any

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.runlog.entries import Event
from acquisition.runlog.overview import Overview
from acquisition.samples import Samples
from rig.running.states import Update

WINDOW = 4  # cycles
POINTS = 400  # stretches of a curve, each drawn by its lowest and highest sample
MOST_EVENTS = 500


def extremes(values: Floats, stretches: int = POINTS) -> Integers:
    """The indices of few enough samples to draw, with no peak left out."""
    size = -(-len(values) // stretches)
    if size <= 2:
        return np.arange(len(values))
    padded = np.pad(np.nan_to_num(values), (0, -len(values) % size), "edge").reshape(-1, size)
    found = np.stack((padded.argmin(axis=1), padded.argmax(axis=1)), axis=1)
    return np.asarray(np.sort(found, axis=1) + size * np.arange(len(padded))[:, None]).ravel()


class Feed:
    """The runner only drops things here. The work of drawing them up is the channel's thread's."""

    def __init__(self, frequency: float, overview: Overview, events: list[Event]) -> None:
        self._period, self._overview = 1 / frequency, overview
        self._events, self._event_count = deque(events, MOST_EVENTS), len(events)
        self._blocks: deque[Samples] = deque()
        self._update: Update | None = None
        self._row: np.void | None = None
        self._guard = threading.Lock()

    def observe(self, update: Update) -> None:
        with self._guard:
            self._update = update
            if len(update.samples):
                self._blocks.append(update.samples)
                while self._blocks[0].time[-1] < update.samples.time[-1] - WINDOW * self._period:
                    self._blocks.popleft()
            if len(update.rows):
                self._row = update.rows[-1]
                self._overview.add(update.rows)
            self._events.extend(update.events)
            self._event_count += len(update.events)

    def status(self, events_seen: int, *, trends: bool) -> dict[str, Any] | None:
        with self._guard:
            update, row, blocks, count = (
                self._update,
                self._row,
                list(self._blocks),
                self._event_count,
            )
            events = list(self._events)[max(len(self._events) - count + events_seen, 0) :]
            lines = self._overview.trends() if trends else {}
        if not update:
            return None
        samples = Samples.join(blocks)
        age = samples.time - (samples.time[-1] if len(samples) else 0)
        recent, loop = (
            age >= -WINDOW * self._period,
            samples[int(np.searchsorted(age, -self._period)) :],
        )
        return {
            "state": update.state,
            "cycle": update.cycle,
            "damage": update.damage,
            "time_left": update.time_left,
            "row": {} if row is None else dict(zip(row.dtype.names or (), row.item(), strict=True)),
            "force": _curve(age[recent], samples.force[recent]),
            "command": _curve(age[recent], samples.command[recent]),
            "loop": _curve(loop.position, loop.force),
            "events": [asdict(event) for event in events],
            "event_count": count,
            "trends": {name: [x.tolist(), y.tolist()] for name, (x, y) in lines.items()},
        }


def _curve(x: Floats, y: Floats) -> list[list[float]]:
    kept = extremes(y)
    return [x[kept].round(5).tolist(), y[kept].round(1).tolist()]
