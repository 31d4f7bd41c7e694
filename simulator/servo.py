"""The frame's inner loop: controller, valve, actuator and load cell, sample by sample.

    valve      spool'' + 2·ζ·ω·spool' + ω²·spool = ω²·drive,  |drive| ≤ 1
    flow       q' = top_speed · spool · √(1 − F·sign(spool)/stall_force) − leakage·F/k
    force      F = k·(q + τ·q'),  with oil column, frame and specimen in series in k
    position   x = q − F/k_oil

q is the oil that has passed the valve, as piston travel.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from acquisition.arrays import Floats, Records, compiled
from acquisition.fracture import missing_time
from simulator.specimen import feel

VALVE_DAMPING = 0.8
LEAKAGE = 0.2  # 1/s; the integral term is tuned to cancel it
DERIVATIVE_TIME = 2e-4  # s
RETARDATION = 1e-4  # s; τ, which gives the loop its area
BLEED = 20.0  # 1/s; how fast force decays without pressure
POSITION_NOISE = 2e-4  # mm


class Mode(IntEnum):
    FOLLOW = 0
    UNLOAD = 1
    HOLD = 2


class Cell(IntEnum):
    """The health of the load cell."""

    SOUND = 0
    FROZEN = 1
    DEAD = 2
    SATURATED = 3
    NAN = 4


LIMITS = 4
BREAK, LOAD_CELL = LIMITS + 1, LIMITS + 2
"""Values of `trip`. Below them, 1 to 4 are the limits: force and travel, upper and lower."""

_FIGURES = (
    *("interval", "top_speed", "stall_force", "oil_stiffness", "frame_stiffness", "half_stroke"),
    *("valve_rate", "loop_rate", "tuned_stiffness", "noise", "resolution", "full_scale"),
    *("break_floor", "break_ratio", "break_time", "unload_rate", "pressure"),
)
_VARIABLES = (
    *("set_point", "held_at", "integral", "spool", "spool_speed", "travel", "force", "position"),
    *("reading", "missing"),
)
STATE = np.dtype(
    [
        *((name, "f8") for name in _FIGURES + _VARIABLES),
        *((name, "i8") for name in ("substeps", "mode", "trip", "armed", "cell")),
        ("limits", "f8", LIMITS),
        ("actions", "i8", LIMITS),
    ],
    align=True,
)


@compiled
def _move(frame: Any, stiffness: float, set_point: float, noise: float) -> tuple[float, float]:
    """One sample interval, in which the set point moves in a line to its new value.

    Returns the highest and lowest force on the way, which the samples may miss.
    """
    dt = frame.interval / frame.substeps
    gain = frame.loop_rate / (frame.tuned_stiffness * frame.top_speed)
    force, position, travel = frame.force, frame.position, frame.travel
    spool, spool_speed, integral = frame.spool, frame.spool_speed, frame.integral
    target, slope = frame.set_point, (set_point - frame.set_point) / frame.substeps
    rate, give, leak = 0.0, 1 / frame.oil_stiffness, LEAKAGE if stiffness > 0 else 0.0
    high = low = force
    for _ in range(frame.substeps):
        target += slope
        if frame.mode == Mode.HOLD:
            drive = (frame.held_at - position) * frame.loop_rate / frame.top_speed
        else:
            error = target - (force + noise if frame.cell == Cell.SOUND else frame.reading)
            rate = stiffness * frame.top_speed * spool
            drive = gain * (error + LEAKAGE * integral - DERIVATIVE_TIME * rate)
            if abs(drive) < 1:
                integral += error * dt
        pull = frame.valve_rate * (min(max(drive, -1.0), 1.0) - spool)
        spool_speed += frame.valve_rate * (pull - 2 * VALVE_DAMPING * spool_speed) * dt
        spool += spool_speed * dt

        head = math.sqrt(max(1 - math.copysign(1, spool) * force / frame.stall_force, 0.0))
        speed = frame.pressure * frame.top_speed * spool * head - leak * travel
        if stiffness > 0 and not frame.pressure:
            speed = -BLEED * travel
        if abs(position) >= frame.half_stroke and speed * position > 0:
            speed = 0.0
        travel += speed * dt
        force = stiffness * (travel + RETARDATION * speed)
        position = travel - force * give
        high, low = max(high, force), min(low, force)
    frame.force, frame.position, frame.travel = force, position, travel
    frame.spool, frame.spool_speed, frame.integral = spool, spool_speed, integral
    frame.set_point = set_point
    return high, low


@compiled
def _read_cell(frame: Any, noise: float) -> None:
    if frame.cell == Cell.SOUND:
        reading = np.rint((frame.force + noise) / frame.resolution) * frame.resolution
        frame.reading = min(max(reading, -frame.full_scale), frame.full_scale)
    elif frame.cell != Cell.FROZEN:
        saturated = frame.cell == Cell.SATURATED
        frame.reading = (
            0.0 if frame.cell == Cell.DEAD else frame.full_scale if saturated else np.nan
        )


@compiled
def _protect(frame: Any) -> None:
    """The first trip is the one reported, and a hold overrides an unloading."""
    trip, mode = 0, Mode.FOLLOW.value
    for i in range(LIMITS if frame.armed else 0):
        value = frame.reading if i < 2 else frame.position
        if value < frame.limits[i] if i % 2 else value > frame.limits[i]:
            trip, mode = i + 1, max(mode, frame.actions[i])
    if frame.armed and frame.break_time > 0:
        frame.missing = missing_time(
            frame.missing,
            frame.reading,
            frame.set_point,
            frame.interval,
            frame.break_floor,
            frame.break_ratio,
        )
        if frame.missing >= frame.break_time:
            trip, mode = BREAK, Mode.HOLD.value
    if not abs(frame.reading) < frame.full_scale:
        trip, mode = LOAD_CELL, Mode.HOLD.value
    if mode > frame.mode:
        frame.trip, frame.mode, frame.held_at = frame.trip or trip, mode, frame.position


@compiled
def advance(
    frames: Records,
    specimens: Records,
    table: Floats,
    stack: Floats,
    set_points: Floats,
    noise: Floats,
    out: Floats,
) -> int:
    """Fill `out` with force, position and command. Returns how many set points were followed."""
    frame, specimen, followed = frames[0], specimens[0], 0
    for i in range(len(set_points)):
        set_point = frame.set_point
        if frame.mode == Mode.FOLLOW:
            set_point, followed = set_points[i], followed + 1
        elif frame.mode == Mode.UNLOAD:
            stride = frame.unload_rate * frame.interval
            set_point -= min(max(set_point, -stride), stride)
        compliance = 1 / specimen.stiffness + 1 / frame.frame_stiffness + 1 / frame.oil_stiffness
        force_noise = frame.noise * noise[i, 0]
        high, low = _move(frame, 0.0 if specimen.broken else 1 / compliance, set_point, force_noise)
        if not specimen.broken:
            feel(specimen, table, stack, frame.force, high if specimen.direction > 0 else low)
        _read_cell(frame, force_noise)
        _protect(frame)
        out[0, i], out[2, i] = frame.reading, set_point
        out[1, i] = frame.position + POSITION_NOISE * noise[i, 1]
    return followed
