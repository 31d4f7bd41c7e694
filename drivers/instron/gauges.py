"""The round of readings that is taken whether or not the frame is moving."""

import math
from itertools import count

from acquisition.samples import Samples
from drivers.frame import LinkError, Trip
from drivers.instron.codes import LOAD, POSITION, trip_of
from drivers.instron.link import Job, Link

_DITHER = 0.25  # of the interval
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall evenly, and never in a pattern


class Gauges:
    def __init__(self, link: Link, interval: float) -> None:
        self._link, self._interval = link, interval
        self.full_scale = {channel: self._scale(channel) for channel in (LOAD, POSITION)}
        """In N and m."""
        self.samples: list[Samples] = []
        self.trip: Trip | None = None
        self.channel = 0
        """The one in control."""
        self._status = -1
        self._seen = dict.fromkeys((LOAD, POSITION), (math.inf, -math.inf))

    def watch(self) -> Job[None]:
        """Evenly spaced, they could keep step with the sine's zeros and look like a fracture."""
        line = self._link.line
        for turn in count():
            began = line.now
            force = yield from self.feedback(LOAD)
            position = yield from self.feedback(POSITION)
            sample = Samples.of(line.now, force, 1000 * position)
            yield from self.check()
            self.samples.append(sample)
            dither = _DITHER * (turn * _GOLDEN % 1) * self._interval
            yield max(began + self._interval, line.now) + dither

    def check(self) -> Job[None]:
        self._status = yield from self._link.expect("Q22", self._status)
        self.channel = yield from self._link.expect("Q300", self.channel)
        self.trip = trip_of(self._status)

    def feedback(self, channel: int) -> Job[float]:
        """A new extreme may be a damaged digit, so it is the middle one of three readings."""
        query, (low, high) = f"Q134,{channel},0", self._seen[channel]
        value = yield from self._link.ask(query)
        if not low <= value <= high:
            second = yield from self._link.ask(query)
            third = yield from self._link.ask(query)
            value = sorted((value, second, third))[1]
            self._seen[channel] = min(low, value), max(high, value)
        return value * self.full_scale[channel]

    def _scale(self, channel: int) -> float:
        scale = self._link.run(self._link.confirm(f"Q308,{channel}"))
        if scale <= 0:
            raise LinkError(f"{self._link.line.url}: channel {channel} has no full scale")
        return scale
