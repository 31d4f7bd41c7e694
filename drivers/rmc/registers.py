"""An RMC's registers and commands. docs/delta-rmc.md names the sources."""

import struct
from enum import IntEnum

from drivers.rmc.settings import RmcSettings

STATUS_FILE = 8  # of axis 0
STATUS_LENGTH = 62
COMMAND_AREA = 1024  # the alias that both models share; their own files differ
COMMAND_LENGTH = 10
BLOCK_LENGTH = 6  # a sine's status block: cycles, fraction, angle, amplitude, frequency, offset
END_OF_CYCLE = 0  # where a sine is stopped
KEEP_OUTPUT = 0  # how a position is held
SUPERIMPOSED = 2  # the transition that adds nothing to a sine that starts in the right place

SIMULATED, FAST = -7001.0, -7002.0
"""What the emulator gives as its last error number."""
FAST_INTERVAL = 0.004
"""What a status read takes, in s, on the clock of a fast emulator."""


class Element(IntEnum):
    """Of an axis's status file."""

    BITS = 0
    ERRORS = 1
    LAST_ERROR = 2
    PRIMARY = 8
    """The position, or on a force-only axis the force."""
    FORCE = 23
    TARGET_FORCE = 60


class Bit(IntEnum):
    OPEN_LOOP = 1 << 2
    ENABLED = 1 << 13
    EXTERNAL_HALT = 1 << 14
    HALTED = 1 << 15
    FORCE_CONTROL = 1 << 16
    GENERATOR_DONE = 1 << 21


class Command(IntEnum):
    OPEN_LOOP_HALT = 2
    HOLD_POSITION = 5
    FORCE_TRANSITION = 64
    FORCE_SINE = 76
    STOP_FORCE_SINE = 77


class Start(IntEnum):
    """Where on its wave a sine begins."""

    RISING = 1
    TOP = 2
    FALLING = 3
    BOTTOM = 4


def address(file: int, element: int = 0) -> int:
    """Of %MDfile.element, on the wire."""
    return 2 * (256 * file + element)


def command_address(axis: int) -> int:
    return COMMAND_AREA + 2 * COMMAND_LENGTH * axis


def pointer(file: int, element: int) -> int:
    """A register as a command's parameter names it."""
    return 4096 * file + element


def reorder(data: bytes, settings: RmcSettings) -> bytes:
    """From big-endian registers to the wire's word order, or back."""
    if settings.word_order == "high-first":
        return data
    swapped = bytearray(data)
    for byte in range(4):
        swapped[byte::4] = data[byte ^ 2 :: 4]
    return bytes(swapped)


def pack(*values: float) -> bytes:
    return struct.pack(f">{len(values)}f", *values)


def unpack(data: bytes) -> tuple[float, ...]:
    return struct.unpack(f">{len(data) // 4}f", data)
