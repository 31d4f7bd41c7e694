"""The driver for a controller that implements the buffered register map."""

import time
import timeit
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from acquisition.arrays import Floats, Records
from acquisition.samples import Samples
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
from drivers.modbus import registers
from drivers.modbus.lease import Lease, read_status
from drivers.modbus.link import MOST_READ, MOST_WRITTEN, Link
from drivers.modbus.registers import RING, SAMPLE, SET_POINT, Feature, Identity, Mode, Status, spans
from drivers.modbus.stream import Stream

_POLL = 0.0125  # s; with the break rule, a stop then follows a fracture within half a 10 Hz cycle
_IDLE = 0.002  # s; the wait when a frame whose clock waits for the host has nothing new
_LEAD = 0.6  # s; over the usual watchdog time, so that a dead host is not taken for an underrun
_LONGEST_WATCHDOG = 3.5  # s
_USABLE = 0.7  # of a link's throughput; status and heartbeat need the rest
_SAMPLE_WORDS, _SET_POINT_WORDS = SAMPLE.itemsize // 2, SET_POINT.itemsize // 2


class BufferedFrame(Frame):
    """Streams set points into one ring and collects samples from another."""

    _identity: Identity
    _status: Status

    def __init__(self, link: Link, watchdog: float) -> None:
        self._link = link
        self._lease = Lease(link, watchdog)
        self._stream: Stream | None = None  # until armed, nothing is written
        self._stop = 0
        self._collected = 0
        self._due = 0.0

    def connect(self) -> Capabilities:
        self._identity = identity = _identify(self._link)
        self._status = read_status(self._link)
        self._collected = self._status.produced
        round_trip = _quickest(lambda: read_status(self._link))
        if not self._fast:
            self._refuse_slow_link()
        lead = min(_LEAD, identity.set_point_slots / identity.sample_rate)
        return Capabilities(
            identity.name.rstrip(b"\0").decode(errors="replace"),
            identity.full_scale,
            identity.sample_rate,
            simulated=bool(identity.features & Feature.SIMULATED),
            lead=0.0 if self._fast else lead,
            round_trip=round_trip,
        )

    def arm(self, protection: Protection) -> None:
        self._status = status = self._lease.take(protection)
        stride = protection.unload_rate / self._identity.sample_rate
        self._stream, self._stop = Stream(status.armed_force, stride), 0
        self._collected = status.armed_at

    def send(self, order: Order) -> None:
        assert isinstance(order, SetPoints)
        if self._stream and self._following:
            self._stream.extend(order.forces)

    def poll(self) -> Reading:
        time.sleep(max(self._due - time.monotonic(), 0.0))
        self._due = time.monotonic() + (0.0 if self._fast else _POLL)
        if self._stream:
            self._feed(self._stream)
            self._renew(written=self._stream.written, collected=self._collected)
        else:
            self._status = read_status(self._link)
        status, expected = self._status, self._collected
        records = self._collect(status)
        first = self._collected - len(records)
        if self._fast and not len(records):
            self._due += _IDLE
        time_ = (first + 1 + np.arange(len(records))) / self._identity.sample_rate
        driven = self._driven(first, len(records), status)
        whole = self._collected == status.produced
        return Reading(
            Samples.of(time_, records["force"], records["position"], *driven),
            lost=first - expected,
            backlog=self._stream.sent - status.applied if self._stream and self._following else 0,
            trip=registers.TRIPS.get(status.trip, Trip.CONTROLLER)
            if whole and status.trip
            else None,
            at_rest=whole and status.mode == Mode.AT_REST,
        )

    def stop(self, action: Action) -> None:
        if self._stream:
            self._stop = max(self._stop, registers.ACTION_CODES[action])
            self._renew(stop=self._stop)

    def close(self) -> None:
        self._link.patient = False
        if self._stream:
            with suppress(LinkError):  # the watchdog then does the same, a little later
                self._renew(release=1)
        self._stream = None
        self._link.close()

    def checkpoint(self) -> dict[str, Any]:
        """The frame's latest arming, which is an earlier host's until this one has armed."""
        status = self._status
        return {"arming": status.arming, "token": status.token, "applied": status.applied}

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        deadline = time.monotonic() + _LONGEST_WATCHDOG
        while (status := read_status(self._link)).mode == Mode.FOLLOWING:
            if time.monotonic() > deadline:
                raise LinkError(f"{self._link.name}: another host is in control of the frame")
            time.sleep(_POLL)
        ours = (status.arming, status.token) == (checkpoint.get("arming"), checkpoint.get("token"))
        return status.applied if ours else None

    def _refuse_slow_link(self) -> None:
        """A serial line may be too slow for the controller's rate, which the host cannot change."""
        count = min(MOST_READ, self._identity.sample_slots * _SAMPLE_WORDS)
        words_a_second = count / _quickest(lambda: self._link.read_inputs(RING, count))
        most = _USABLE * words_a_second / (_SAMPLE_WORDS + _SET_POINT_WORDS)
        if self._identity.sample_rate > most:
            raise LinkError(
                f"{self._link.name}: the controller takes {self._identity.sample_rate:g} samples a "
                f"second, but the link carries only {most:.0f}"
            )

    @property
    def _fast(self) -> bool:
        return bool(self._identity.features & Feature.FAST)

    @property
    def _following(self) -> bool:
        return not self._stop and self._status.mode == Mode.FOLLOWING

    def _renew(self, **changes: int) -> None:
        status = self._lease.renew(**changes)
        if not _follows_on(self._status, status):
            status = self._lease.renew()  # news is confirmed, in case a gateway garbled it
        written = self._stream.written if self._stream else 0
        if not self._status.applied <= status.applied <= written:
            raise LinkError(
                f"{self._link.name}: the controller's count of set points is impossible"
            )
        self._status = status

    def _keep_alive(self) -> None:
        """Long transfers must not starve the watchdog, nor a stalled host write on blindly."""
        if self._stream and self._lease.due:
            self._renew()

    def _feed(self, stream: Stream) -> None:
        slots = self._identity.set_point_slots
        end = min(stream.sent, self._status.applied + slots)
        for first, count in spans(stream.written, end, slots, MOST_WRITTEN // _SET_POINT_WORDS):
            if not self._following:
                return
            data = stream.take(first, count).astype(SET_POINT).tobytes()
            self._link.write(RING + first % slots * _SET_POINT_WORDS, data, self._keep_alive)
            stream.written = first + count

    def _collect(self, status: Status) -> Records:
        """The next unbroken run of samples that are still in the ring."""
        slots, start = self._identity.sample_slots, self._collected
        if status.produced < start:
            raise LinkError(f"{self._link.name}: the controller restarted")
        if status.produced - start > slots:
            start = status.produced - slots + slots // 8  # the oldest would go while being read
        data = bytearray()
        for first, count in spans(start, status.produced, slots, MOST_READ // _SAMPLE_WORDS):
            self._keep_alive()
            address = RING + first % slots * _SAMPLE_WORDS
            data += self._link.read_inputs(address, count * _SAMPLE_WORDS)
        records = np.frombuffer(data, SAMPLE)
        sound = records["sequence"] == np.arange(start, status.produced) % registers.SEQUENCES
        begin = int(np.argmax(np.append(sound, True)))
        end = begin + int(np.argmin(np.append(sound[begin:], False)))
        self._collected = start + end
        return records[begin:end]

    def _driven(self, first: int, count: int, status: Status) -> tuple[Floats | float, ...]:
        """The command and step of samples. Another host's set points are not known."""
        if self._stream:
            return self._stream.rebuild(first, count, status)
        at_rest = status.mode == Mode.AT_REST
        return (status.set_point, status.applied) if at_rest else (np.nan, np.nan)


def _quickest(request: Callable[[], object]) -> float:
    return min(timeit.repeat(request, number=1, repeat=5))


def _follows_on(before: Status, now: Status) -> bool:
    """Whether nothing has happened but that time has passed."""
    passed = now.produced - before.produced
    followed = passed * (before.mode == Mode.FOLLOWING)
    return passed >= 0 and (now.mode, now.trip, now.applied, now.followed_to) == (
        (before.mode, before.trip, before.applied + followed, before.followed_to + followed)
    )


def _identify(link: Link) -> Identity:
    identity = Identity.unpack(link.read_inputs(Identity.ADDRESS, Identity.registers()))
    if identity.magic != registers.MAGIC:
        raise LinkError(f"{link.name}: the device does not have the buffered register map")
    if identity.version != registers.VERSION:
        raise LinkError(
            f"{link.name}: the register map is version {identity.version}, not {registers.VERSION}"
        )
    rings = identity.set_point_slots * _SET_POINT_WORDS, identity.sample_slots * _SAMPLE_WORDS
    figures = identity.full_scale, identity.sample_rate
    if not (all(0 < r <= 2**16 - RING for r in rings) and all(0 < f < np.inf for f in figures)):
        raise LinkError(f"{link.name}: the full scale, sample rate or a ring size is impossible")
    return identity
