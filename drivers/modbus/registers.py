"""The buffered register map, shared by driver and emulator. See docs/modbus-map.md."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, IntFlag
from typing import ClassVar, Self

import numpy as np

from acquisition.fracture import BreakRule
from drivers.frame import Action, Limit, Protection, Trip

MAGIC = b"FRIG"
VERSION = 1
RING = 1000
"""Where both rings start: samples in the input registers, set points in the holding registers."""
SAMPLE = np.dtype([("sequence", ">u2"), ("force", ">f4"), ("position", ">f4")])
SET_POINT = np.dtype(">f4")
SEQUENCES = 2**16

ACTIONS = {1: Action.UNLOAD, 2: Action.HOLD}
ACTION_CODES = {action: code for code, action in ACTIONS.items()}
TRIPS = {
    1: Trip.FORCE_MAX,
    2: Trip.FORCE_MIN,
    3: Trip.TRAVEL_MAX,
    4: Trip.TRAVEL_MIN,
    5: Trip.BREAK,
    6: Trip.WATCHDOG,
    7: Trip.UNDERRUN,
    8: Trip.EMERGENCY_STOP,
    9: Trip.PRESSURE,
    10: Trip.LOAD_CELL,
    11: Trip.CONTROLLER,
}
TRIP_CODES = {trip: code for code, trip in TRIPS.items()}


class Feature(IntFlag):
    SIMULATED = 1
    FAST = 2


class Mode(IntEnum):
    AT_REST = 0
    FOLLOWING = 1
    UNLOADING = 2


class Block:
    """Neighbouring registers that always travel in one request, high word first."""

    ADDRESS: ClassVar[int]
    LAYOUT: ClassVar[struct.Struct]

    @classmethod
    def registers(cls) -> int:
        return cls.LAYOUT.size // 2

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(*cls.LAYOUT.unpack(data))

    def pack(self) -> bytes:
        return self.LAYOUT.pack(*vars(self).values())


@dataclass(frozen=True)
class Identity(Block):
    ADDRESS = 0
    LAYOUT = struct.Struct(">4s2H2f2H48s")

    magic: bytes
    version: int
    features: int
    full_scale: float
    sample_rate: float
    set_point_slots: int
    sample_slots: int
    name: bytes


@dataclass(frozen=True)
class Status(Block):
    """Counters have 64 bits, so that none wraps in the life of a frame."""

    ADDRESS = 100
    LAYOUT = struct.Struct(">3H2I4Q2f")

    mode: int
    trip: int
    owned: int
    token: int
    arming: int
    produced: int
    """Samples taken since power-on, and so the number of the next one."""
    armed_at: int
    """The number of the first sample after arming."""
    followed_to: int
    """The number of the sample after the last one that was taken while following."""
    applied: int
    """Set points applied since arming."""
    armed_force: float
    set_point: float


@dataclass(frozen=True)
class Command(Block):
    """It states totals and never increments, so it is safe to repeat."""

    ADDRESS = 0
    LAYOUT = struct.Struct(">2I3H2Q")

    token: int
    arming: int
    heartbeat: int
    stop: int
    release: int
    written: int
    collected: int


@dataclass(frozen=True)
class Arming(Block):
    """It acts only if `arming` is the frame's next number, so it is safe to repeat."""

    ADDRESS = 100
    LAYOUT = struct.Struct(">2I5f" + 4 * "fH")

    token: int
    arming: int
    watchdog: float
    unload_rate: float
    break_floor: float
    break_time: float
    break_ratio: float
    force_max: float
    force_max_action: int
    force_min: float
    force_min_action: int
    travel_max: float
    travel_max_action: int
    travel_min: float
    travel_min_action: int

    @classmethod
    def of(cls, token: int, arming: int, watchdog: float, protection: Protection) -> Self:
        rule = protection.break_rule
        return cls(
            *(token, arming, watchdog, protection.unload_rate, rule.floor, rule.time, rule.ratio),
            *_coded(protection.force_max),
            *_coded(protection.force_min),
            *_coded(protection.travel_max),
            *_coded(protection.travel_min),
        )

    def protection(self) -> Protection:
        """An unknown action code is a KeyError."""
        return Protection(
            Limit(self.force_max, ACTIONS[self.force_max_action]),
            Limit(self.force_min, ACTIONS[self.force_min_action]),
            Limit(self.travel_max, ACTIONS[self.travel_max_action]),
            Limit(self.travel_min, ACTIONS[self.travel_min_action]),
            BreakRule(self.break_floor, self.break_time, self.break_ratio),
            self.unload_rate,
        )


def _coded(limit: Limit) -> tuple[float, int]:
    return limit.value, ACTION_CODES[limit.action]


def spans(start: int, end: int, slots: int, most: int) -> Iterator[tuple[int, int]]:
    """Cut ring entries into (first, count): at most `most` each, and none across the ring's end."""
    while start < end:
        count = min(end - start, slots - start % slots, most)
        yield start, count
        start += count
