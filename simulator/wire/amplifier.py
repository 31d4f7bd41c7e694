"""A GSV-8 on the machine's load cell. It streams to a host from that host's first request."""

import math

import numpy as np

from acquisition.arrays import Floats
from acquisition.samples import NO_SAMPLES, Samples
from drivers.gsv import wire
from drivers.gsv.settings import GsvSettings
from simulator.machine import Machine
from simulator.wire.device import Peer

_SPOILT = 0.35  # s of samples that an overflow costs
_UNKNOWN_COMMAND = 0x40


class Amplifier:
    def __init__(self, machine: Machine, settings: GsvSettings, fast: bool = False) -> None:
        self._settings, self._fast = settings, fast
        self._full_scale = machine.profile.capacity
        self._requests: dict[Peer, bytearray] = {}
        self._last = NO_SAMPLES
        self._taken = int(machine.samples / machine.sample_rate * settings.sample_rate)
        self._to_spoil = 0.0  # bytes
        machine.taps.append(self._measure)

    def receive(self, peer: Peer, data: bytes) -> None:
        waiting = self._requests.setdefault(peer, bytearray())
        waiting += data
        while len(waiting) >= wire.MARKERS:
            size = wire.MARKERS + (waiting[1] & 0x0F)
            begins = (waiting[0], waiting[1] & 0xF0) == (wire.START, wire.REQUEST)
            if begins and len(waiting) < size:
                return
            if whole := begins and waiting[size - 1] == wire.END:
                peer.send(self._reply(waiting[2]))
            del waiting[: size if whole else 1]

    def hang_up(self, peer: Peer) -> None:
        self._requests.pop(peer, None)

    def tick(self, now: float) -> None:
        """Its time is the machine's."""

    def overflow(self) -> None:
        """Lose the next bytes, up to the middle of a frame."""
        frames = math.ceil(_SPOILT * self._settings.sample_rate) - 0.5
        self._to_spoil = frames * (wire.MARKERS + 4 * self._settings.channel)

    def starve(self) -> None:
        """Send no more measurements."""
        self._to_spoil = math.inf

    def _reply(self, command: int) -> bytes:
        error, data = _UNKNOWN_COMMAND, b""
        if command == wire.READ_RATE:
            clock = wire.FAST_CLOCK.pack(*[self._taken % 2**32] * 2)
            signature = clock if self._fast else wire.SIMULATED
            error, data = 0, wire.RATE.pack(self._settings.sample_rate) + signature
        return bytes((wire.START, wire.REPLY + len(data), error, *data, wire.END))

    def _measure(self, samples: Samples) -> None:
        if not len(samples):
            return
        known, self._last = Samples.join((self._last, samples)), samples[-1:].copy()
        places = np.round(known.time * self._settings.sample_rate, 6)
        first, self._taken = self._taken + 1, int(places[-1])
        data = self._frames(np.interp(np.arange(first, self._taken + 1), places, known.force))
        spoilt = int(min(self._to_spoil, len(data)))
        self._to_spoil -= spoilt
        if data := data[spoilt:]:
            for peer in list(self._requests):
                peer.send(data)

    def _frames(self, forces: Floats) -> bytes:
        """The load cell is on the last channel that is sent, and the others read zero."""
        channels = self._settings.channel
        rows = np.zeros((len(forces), wire.MARKERS + 4 * channels), np.uint8)
        rows[:, [0, 1, -1]] = wire.START, wire.MEASUREMENT + channels - 1, wire.END
        rows[:, 2] = wire.FLOATS + wire.OVERLOAD * (np.abs(forces) >= self._full_scale)
        rows[:, -5:-1] = (forces / self._settings.scale).astype(">f4").view(np.uint8).reshape(-1, 4)
        return rows.tobytes()
