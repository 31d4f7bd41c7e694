"""What the numbers in commands and replies mean."""

from enum import IntEnum

from drivers.frame import Trip

POSITION, LOAD = 1, 2
"""Channels."""
RELATIVE, ABSOLUTE = 0, 3
"""Types of ramp."""
ACTUATOR_OFF = 1 << 3
CONDITION_SHIFT = 9

SIMULATED, FAST = 77, 88
"""Our emulator's kinds of transducer, where a real controller says 0 or 1."""
FAST_LINE_TIME = 0.002
"""In s. A fast emulator lets this pass for each line, an empty one too."""

_CONDITIONS = {
    0: None,
    15: None,
    3: Trip.EMERGENCY_STOP,
    6: Trip.EMERGENCY_STOP,
    11: Trip.PRESSURE,
    14: Trip.PRESSURE,
}


class Wave(IntEnum):
    """Replies to Q200."""

    STOPPED = 0
    RUNNING = 1
    FINISHING = 3
    ABORTED = 4


WAVE_IDLE = (Wave.STOPPED, Wave.ABORTED)
RAMP_IDLE = (0, 2)
"""Replies to Q1: stopped, and holding."""


def trip_of(status: int) -> Trip | None:
    """From the reply to Q22."""
    condition = _CONDITIONS.get(status >> CONDITION_SHIFT & 15, Trip.CONTROLLER)
    return condition or (Trip.PRESSURE if status & ACTUATOR_OFF else None)
