"""The limits that guard a test: those of its file, and defaults that fit its program."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from acquisition.errors import InputError
from acquisition.fracture import BreakRule, FailureCriteria
from acquisition.settings import Force, Length, Settings, Share
from drivers.frame import Action, Limit, Protection
from planner.programs.envelope import Envelope
from planner.programs.program import Program

FORCE_MARGIN = 0.1  # of the program's peak
TRAVEL_MARGIN = 5.0  # mm, beyond twice the elastic stretch
NOISE_SHARE = 2e-4  # of the capacity; smaller changes of force are taken for noise
UNLOAD_TIME = 0.25  # s, from the program's peak


class LimitSettings(Settings):
    """The `[limits]` table. Travel is measured from where the unloaded test starts."""

    force_max: Force | None = None
    force_min: Force | None = None
    travel_max: Annotated[Length, Field(gt=0)] | None = None
    travel_min: Annotated[Length, Field(lt=0)] | None = None
    force_max_action: Action = Action.UNLOAD
    force_min_action: Action = Action.UNLOAD
    travel_max_action: Action = Action.HOLD
    travel_min_action: Action = Action.HOLD
    following_error: Annotated[Share, Field(gt=0, le=1)] = 0.2
    """Of a cycle's span."""


def protect(
    program: Program, envelope: Envelope, given: LimitSettings, failure: FailureCriteria
) -> Protection:
    """The protection of a test that starts at a position of zero."""
    highest, lowest = envelope.commands(*program.strokes, program.frequency)
    noise = NOISE_SHARE * envelope.capacity
    margin = max(FORCE_MARGIN * program.peak, 2 * noise)
    upper = min(max(float(highest.max()), 0) + margin, envelope.capacity)
    lower = max(min(float(lowest.min()), 0) - margin, -envelope.capacity)
    upper = upper if given.force_max is None else given.force_max
    lower = lower if given.force_min is None else given.force_min
    for name, limit, sign, reached in (
        ("force_max", upper, 1, max(program.maximum.max(), 0)),
        ("force_min", lower, -1, min(program.minimum.min(), 0)),
    ):
        if sign * limit <= sign * reached or abs(limit) > envelope.capacity:
            raise InputError(
                f"limits.{name}: {limit / 1e3:.4g} kN must lie beyond the {reached / 1e3:.4g} kN "
                "that the test reaches from its unloaded start, and within the frame's capacity"
            )
    travel = min(2 * program.peak / envelope.stiffness + TRAVEL_MARGIN, 0.45 * envelope.stroke)
    weakest = float(max(program.maximum.min(), -program.minimum.max(), program.smallest_range / 2))
    rule = BreakRule(
        floor=max(min(0.1 * program.peak, 0.5 * weakest), 4 * noise),
        time=failure.break_time or max(0.2 / program.frequency, 0.01),
    )
    return Protection(
        Limit(upper, given.force_max_action),
        Limit(lower, given.force_min_action),
        Limit(given.travel_max or travel, given.travel_max_action),
        Limit(given.travel_min or -travel, given.travel_min_action),
        rule,
        unload_rate=program.peak / UNLOAD_TIME,
    )


def limit_warnings(program: Program, envelope: Envelope, protection: Protection) -> list[str]:
    highest, lowest = envelope.commands(*program.strokes, program.frequency)
    if highest.max() <= protection.force_max.value and lowest.min() >= protection.force_min.value:
        return []
    return [
        f"at {program.frequency:g} Hz the frame may need set points of {lowest.min() / 1e3:.4g} to "
        f"{highest.max() / 1e3:.4g} kN; none is sent beyond the force limits, so peaks may fall "
        "short: widen the limits or lower the frequency"
    ]


def from_origin(protection: Protection, origin: float) -> Protection:
    """The same protection for a test that starts at this position."""
    upper, lower = protection.travel_max, protection.travel_min
    return replace(
        protection,
        travel_max=replace(upper, value=origin + upper.value),
        travel_min=replace(lower, value=origin + lower.value),
    )
