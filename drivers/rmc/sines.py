"""Finite force sines, each started once and counted by the controller.

They take turns at two slots of variables. A slot is a status block followed by the host's note
of the arming and of the cycles so far, from which a later host can tell how far this one got.
"""

import math
import secrets
from typing import NamedTuple, Self

from drivers.frame import Ramp, Sine
from drivers.rmc.axis import Axis
from drivers.rmc.registers import BLOCK_LENGTH, Command, Start, pack, pointer, unpack
from drivers.rmc.settings import VARIABLE_FILE, VARIABLES

_SLOT = VARIABLES // 2
_UNSTARTED = -1.0  # in place of the cycle count, until the controller overwrites it
_MILLION = 1_000_000  # a count is split in two, since a float32 holds only seven digits
_SHORTEST_RAMP = 0.05  # s


class Wave(NamedTuple):
    offset: float
    amplitude: float
    frequency: float
    cycles: float
    start: Start

    @classmethod
    def of(cls, order: Ramp | Sine, held: float) -> Self:
        """A ramp is half a cycle, from one peak to the other."""
        if isinstance(order, Sine):
            return cls(order.mean, order.amplitude, order.frequency, order.cycles, Start.RISING)
        start = Start.BOTTOM if order.to > held else Start.TOP
        frequency = 0.5 / max(order.duration, _SHORTEST_RAMP)
        return cls((held + order.to) / 2, abs(order.to - held) / 2, frequency, 0.5, start)

    @property
    def is_burst(self) -> bool:
        return self.start is Start.RISING


class Sines:
    def __init__(self, axis: Axis, first_variable: int) -> None:
        self.arming = 0
        self.counted = 0.0
        self.wave: Wave | None = None
        """What was sent last, until it has been seen to end."""
        self.started = False
        self._axis, self._first = axis, first_variable
        self._slot, self._before = first_variable, 0.0
        self._whole: bytes | None = None

    def reset(self) -> None:
        self.arming, self.counted, self.wave = 1 + secrets.randbelow(2**24 - 1), 0.0, None
        self._prepare(counts=False)

    def start(self, wave: Wave) -> None:
        """It takes the place of any sine that is running. `follow` tells whether it began."""
        self._prepare(wave.is_burst)
        self.wave, self.started, self._whole = wave, False, None
        unit = self._axis.newtons
        self._axis.command_once(
            Command.FORCE_SINE,
            *(wave.offset / unit, wave.amplitude / unit, wave.frequency, wave.cycles, wave.start),
            pointer(VARIABLE_FILE, self._slot),
        )

    def follow(self) -> None:
        """Count a sine that may be moving. Its angle vouches for its fraction of a cycle."""
        block = self._axis.agreed(self._block, lambda data: data[:4], self._whole)
        whole, fraction, angle = unpack(block)[:3]
        self._whole, self.started = pack(whole), whole >= 0
        vouched = 0 <= fraction < 1 and abs(fraction - angle / 360) < 1e-3
        self._count(whole + (math.floor(100 * fraction) / 100 if vouched else 0))

    def finish(self) -> bool:
        """Count a sine that has stopped, and say whether it ran to its end."""
        assert self.wave
        cycles = _cycles(unpack(self._axis.agreed(self._block, lambda data: data[:8])))
        self._count(cycles)
        complete, self.wave = cycles == self.wave.cycles, None
        return complete

    def recall(self, arming: object) -> float | None:
        """The cycles of an arming that has stopped, if the variables are still its own."""
        data = self._axis.agreed(
            lambda: self._axis.read(VARIABLE_FILE, self._first, VARIABLES), bytes
        )
        totals = []
        for slot in unpack(data)[:_SLOT], unpack(data)[_SLOT:]:
            owner, millions, units, counts = slot[BLOCK_LENGTH:]
            if arming and owner == arming:
                totals.append(millions * _MILLION + units + counts * _cycles(slot))
        return max(totals, default=None)

    def _prepare(self, counts: bool) -> None:
        """The last sine may still be writing to its block, so the next gets the other."""
        slot = self._first + _SLOT * (self._slot == self._first)
        block = [_UNSTARTED] + [0.0] * (BLOCK_LENGTH - 1)
        note = self.arming, *divmod(self.counted, _MILLION), counts
        self._axis.write(VARIABLE_FILE, slot, *block, *note)
        self._slot, self._before = slot, self.counted

    def _block(self) -> bytes:
        return self._axis.read(VARIABLE_FILE, self._slot, BLOCK_LENGTH)

    def _count(self, cycles: float) -> None:
        if self.wave and self.wave.is_burst and cycles <= self.wave.cycles:
            self.counted = max(self.counted, self._before + cycles)


def _cycles(block: tuple[float, ...]) -> float:
    return max(round(block[0] + block[1], 3), 0.0)
