"""The amplifier's bytes. They have no checksum and no escaping, so frames are cut by length."""

import struct
from dataclasses import dataclass

import numpy as np

from acquisition.arrays import Floats

START, END = 0xAA, 0x85
MEASUREMENT, REPLY, REQUEST = 0x10, 0x50, 0x90
FLOATS, OVERLOAD = 0xB0, 0x01
READ_RATE = 0x8A
RATE_REQUEST = bytes((START, REQUEST, READ_RATE, END))
MARKERS = 4  # the bytes of a frame that are not its data

RATE = struct.Struct(">f")
SIMULATED = b"sim"
"""What an emulator adds to its rate. A fast one adds its clock, twice over, instead."""
FAST_CLOCK = struct.Struct(">II")

LOST = np.inf
"""Holds the place of a sample that did not arrive."""

_SETTLED = 3  # frames of one size, after which no other is believed
_WIDTHS = {0x90: 2, 0xA0: 3, FLOATS: 4}  # of a value, by the top half of the status byte


@dataclass(frozen=True)
class Reply:
    error: int
    data: bytes


class Parser:
    """Turns bytes, cut anywhere, into replies and the forces of one channel."""

    def __init__(self, channel: int, scale: float, full_scale: float) -> None:
        self._channel, self._scale, self._full_scale = channel, scale, full_scale
        self._buffer, self._skipped, self._alike = b"", 0, 0
        self.frame_size = MARKERS + 4 * channel
        self.unusable: str | None = None
        """Why a well-formed measurement could not be used."""

    def feed(self, data: bytes) -> list[Floats | Reply]:
        buffer, at = self._buffer + data, 0
        found: list[Floats | Reply] = []
        while len(buffer) - at >= MARKERS:
            size = _size(*buffer[at : at + 3])
            if size and buffer[at + 1] < REPLY and self._alike >= _SETTLED:
                # A flipped bit in the number of channels would swallow the frames that follow.
                size *= size == self.frame_size
            if at + size > len(buffer):
                break
            whole = size and buffer[at + size - 1] == END
            if whole and buffer[at + 1] & 0xF0 == REPLY:
                found += [*self._gap(), Reply(buffer[at + 2], buffer[at + 3 : at + size - 1])]
                at += size
            elif whole and self._usable(*buffer[at + 1 : at + 3]):
                alike = self._alike if size == self.frame_size else 0
                self.frame_size = size
                forces = self._forces(memoryview(buffer)[at:])
                self._alike = alike + len(forces)
                found += [*self._gap(), forces]
                at += size * len(forces)
            else:
                self._skipped += 1
                at += 1
        self._buffer = buffer[at:]
        return found

    def _usable(self, header: int, status: int) -> bool:
        if status & 0xF0 != FLOATS:
            self.unusable = "sends integers; set it to send floats"
        elif (channels := header - MEASUREMENT + 1) < self._channel:
            self.unusable = f"sends {channels} channel(s), and so no channel {self._channel}"
        else:
            return True
        return False

    def _gap(self) -> list[Floats]:
        skipped, self._skipped = self._skipped, 0
        return [np.full(max(round(skipped / self.frame_size), 1), LOST)] if skipped else []

    def _forces(self, data: memoryview) -> Floats:
        """Of the first frame, and of all like it that follow without a break."""
        size, first = self.frame_size, 4 * self._channel - 1
        rows = np.frombuffer(data, np.uint8, len(data) // size * size).reshape(-1, size)
        alike = (rows[:, [0, 1, -1]] == rows[0, [0, 1, -1]]).all(axis=1)
        rows = rows[: np.argmin(np.append(alike & (rows[:, 2] & 0xF0 == FLOATS), False))]
        values = rows[:, first : first + 4].copy().view(">f4")[:, 0]
        with np.errstate(invalid="ignore"):  # a signalling NaN
            forces = values.astype(np.float64) * self._scale
        forces = forces.clip(-self._full_scale, self._full_scale)
        return np.where(rows[:, 2] & OVERLOAD, np.copysign(self._full_scale, forces), forces)


def _size(start: int, header: int, status: int) -> int:
    """Of the frame that begins with these bytes; 0 if none does."""
    kind, count = header & 0xF0, header & 0x0F
    if start == START and kind == REPLY:
        return MARKERS + count
    if start == START and kind == MEASUREMENT and status & 0xF0 in _WIDTHS:
        return MARKERS + (count + 1) * _WIDTHS[status & 0xF0]
    return 0
