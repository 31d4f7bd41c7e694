"""A controller and an amplifier, as one frame."""

import math
import time
from collections import deque
from dataclasses import replace
from typing import Any

from drivers.frame import (
    Action,
    Capabilities,
    Frame,
    LinkError,
    Order,
    Protection,
    Reading,
    SetPoints,
    Trip,
)
from drivers.gsv.aligned import Aligned
from drivers.gsv.amplifier import Amplifier
from drivers.gsv.leading import Leading
from drivers.gsv.merger import Disagreement, Merger
from drivers.gsv.settings import GsvSettings
from drivers.gsv.wire import LOST

_MARK_INTERVAL = 0.04  # s, at least
_WAIT = 0.05  # s for the amplifier, beside a generator; a streaming controller cannot be kept
_FAST_WAIT = 0.2  # s; under a watchdog's time
_GIVE_UP = 1.5  # s of silence, after a stop


def pair(controller: Frame, url: str, settings: GsvSettings) -> Frame:
    """The controller, with its force measured by the amplifier at `url`."""
    return PairedFrame(controller, url, settings)


class PairedFrame(Frame):
    """Each of the controller's readings is held until the amplifier has caught up with it."""

    _merger: Merger

    def __init__(self, controller: Frame, url: str, settings: GsvSettings) -> None:
        self._controller, self._url, self._settings = controller, url, settings
        self._amplifier: Amplifier | None = None
        self._readings: list[Reading] = []
        self._marked: int | None = None  # how many of them came before the mark that is awaited
        self._merged: deque[Reading] = deque()
        self._failure: LinkError | None = None
        self._generator = self._stopped = False
        self._unheard_of = False  # a disagreement that came up during a stop, and was not raised
        self._backlog, self._counted = 0, 0.0
        self._next_mark, self._silent_since = 0.0, math.inf

    def connect(self) -> Capabilities:
        own, settings = self._controller.connect(), self._settings
        self._amplifier = amplifier = Amplifier(self._url, settings, own.full_scale)
        if amplifier.simulated != own.simulated:
            raise LinkError("of the controller and the amplifier, only one is simulated")
        self._generator = own.generator
        self._merger = (Leading if own.generator else Aligned)(settings, own.full_scale)
        both = replace(own, identity=f"{own.identity} with a GSV-8")
        if own.generator:
            return replace(both, sample_rate=settings.sample_rate, sees_peaks=True)
        return both

    def poll(self) -> Reading:
        if not self._merged:
            self._readings.append(reading := self._controller.poll())
            self._backlog = reading.backlog
            self._catch_up()
        if self._generator:
            reading = self._merged.popleft() if self._merged else Reading(backlog=1)
            self._counted = max(self._counted, reading.counted)
            return replace(reading, counted=self._counted)
        # Set points must flow on, however late the amplifier is.
        return replace(self._merged.popleft() if self._merged else Reading(), backlog=self._backlog)

    def arm(self, protection: Protection) -> None:
        if self._failure:
            raise self._failure
        self._controller.arm(protection)
        self._stopped, self._backlog, self._counted = False, 0, 0.0
        self._merger.expect(None)
        self._merged.clear()
        self._readings, self._marked = [], None
        if self._generator and self._amplifier:
            self._amplifier.mark()
            if (forces := self._amplifier.collect(_FAST_WAIT)) is not None:
                self._merger.skip(len(forces), lost=False)

    def send(self, order: Order) -> None:
        self._controller.send(order)
        self._merger.expect(order)
        if isinstance(order, SetPoints):
            self._backlog += len(order.forces)
        else:  # what is still held knows nothing of this order
            self._readings = [replace(r, backlog=1, at_rest=False) for r in self._readings]
            self._merged = deque(replace(r, backlog=1, at_rest=False) for r in self._merged)

    def stop(self, action: Action) -> None:
        self._stopped = True
        self._controller.stop(action)

    def close(self) -> None:
        self._controller.close()
        if self._amplifier:
            self._amplifier.close()
        self._amplifier = None

    def checkpoint(self) -> dict[str, Any]:
        return self._controller.checkpoint()

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        return self._controller.recall(checkpoint)

    def _catch_up(self) -> None:
        """Polls may be what carries out a stop, so after one the amplifier cannot fail them."""
        try:
            if not self._failure:
                self._merge()
        except LinkError as error:
            self._failure = error
            self._unheard_of = self._stopped and isinstance(error, Disagreement)
        if self._stopped and not self._failure and time.monotonic() > self._silent_since + _GIVE_UP:
            self._failure = LinkError(f"{self._url}: the amplifier has fallen silent")
        if self._failure:
            if not self._stopped:
                raise self._failure
            for reading in self._merger.alone(self._readings):
                doubt = Trip.LOAD_CELL if reading.at_rest and self._unheard_of else None
                self._merged.append(replace(reading, trip=reading.trip or doubt))
            self._readings = []

    def _merge(self) -> None:
        amplifier = self._amplifier
        assert amplifier
        if self._marked is None:
            due = amplifier.fast or time.monotonic() >= self._next_mark
            if not (due and any(len(reading.samples) for reading in self._readings)):
                return
            self._marked, self._next_mark = len(self._readings), time.monotonic() + _MARK_INTERVAL
            self._silent_since = min(self._silent_since, time.monotonic())
            amplifier.mark()
        forces = amplifier.collect(_FAST_WAIT if amplifier.fast else _WAIT * self._generator)
        if forces is None:
            return
        marked, self._marked = self._marked, None
        if (forces != LOST).any():
            self._silent_since = math.inf
            self._merged += self._merger.merge(self._readings[:marked], forces)
            del self._readings[:marked]
        else:
            self._merger.skip(len(forces), lost=True)
            if amplifier.fast and len(forces):
                time.sleep(_FAST_WAIT)  # or the frame would race on unwatched
