"""Why a test is to end, and how the frame is to be stopped for it."""

from dataclasses import dataclass

from acquisition.runlog.entries import Outcome
from drivers.frame import Action, Protection, Trip


@dataclass(frozen=True)
class Alarm:
    outcome: Outcome
    reason: str
    action: Action = Action.UNLOAD
    life: int | None = None
    """Of a failure that was seen only some cycles later."""


FORCE_LOST = Alarm(Outcome.FRACTURE, "the specimen lost its force", Action.HOLD)

BROKEN_FRAME = (Trip.EMERGENCY_STOP, Trip.PRESSURE, Trip.LOAD_CELL, Trip.CONTROLLER)
"""After these the force loop cannot be trusted to unload."""


def limit_alarm(trip: Trip, protection: Protection) -> Alarm:
    limit = protection.limits()[trip]
    of_force = trip in (Trip.FORCE_MAX, Trip.FORCE_MIN)
    value = f"{limit.value / 1e3:.4g} kN" if of_force else f"{limit.value:.4g} mm"
    return Alarm(Outcome.LIMIT, f"the {trip} of {value} was passed", limit.action)


def trip_alarm(trip: Trip, protection: Protection) -> Alarm:
    if trip is Trip.BREAK:
        return FORCE_LOST
    if trip in protection.limits():
        return limit_alarm(trip, protection)
    action = Action.HOLD if trip in BROKEN_FRAME else Action.UNLOAD
    return Alarm(Outcome.FAULT, f"the frame stopped itself: {trip}", action)
