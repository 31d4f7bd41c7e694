"""The host's own watch over every sample, whatever the frame has armed."""

from collections.abc import Callable

import numpy as np

from acquisition.fracture import BreakDetector, Reference
from acquisition.runlog.entries import Outcome
from acquisition.samples import Samples
from drivers.frame import Action, Reading, Trip
from rig.running.alarms import BROKEN_FRAME, FORCE_LOST, Alarm, limit_alarm, trip_alarm
from rig.running.feedback import FeedbackWatch
from rig.running.spell import Conditions

# While the force is under a tenth of its command, a whole specimen moves less than this share of
# its stretch at the peak.
_STILL = 0.15


class Guard:
    def __init__(
        self, conditions: Conditions, at_rest: Samples, clock: Callable[[], float]
    ) -> None:
        self._protection, self._program = conditions.protection, conditions.plan.program
        movement = max(0.25 * self._program.smallest_range, 0.05 * self._program.peak)
        self._feedback = FeedbackWatch(conditions.frame.full_scale, movement, at_rest, clock)
        self._break = BreakDetector(self._protection.break_rule)
        self._carried = False
        self._ran_away: bool | None = None
        """Whether there was no force when a travel limit was first passed."""
        self._slack = False
        self._broken_frame: Trip | None = None

    def check(self, reading: Reading) -> Alarm | None:
        """The frame's own trip comes first, since all else in the reading may have followed it."""
        samples = reading.samples
        fault = self._feedback.fault(samples)
        parted = self._break.feed(samples) is not None
        passed = self._limit_passed(samples) if len(samples) else None
        if reading.trip in BROKEN_FRAME:
            self._broken_frame = reading.trip
        if reading.trip and (reading.trip is not Trip.LOAD_CELL or not fault):
            return trip_alarm(reading.trip, self._protection)
        if fault:
            return Alarm(Outcome.FAULT, fault, Action.HOLD)
        if parted:
            return FORCE_LOST
        return limit_alarm(passed, self._protection) if passed else None

    def verdict(self, alarm: Alarm, reference: Reference | None) -> Alarm:
        """What it was, now that the frame has been watched at rest.

        A fracture, a cut cable and a stopped pump all make the force vanish. Only the first
        may be reported as a life.
        """
        ran_away = alarm.outcome is Outcome.LIMIT and self._ran_away and self._slack
        if alarm != FORCE_LOST and not ran_away:
            return alarm
        if self._broken_frame:
            return trip_alarm(self._broken_frame, self._protection)
        if self._feedback.dead:
            return Alarm(Outcome.FAULT, "the load cell is dead: its reading has no noise left")
        if not self._carried:
            return Alarm(Outcome.FAULT, "no force built up: is the specimen gripped, the oil on?")
        low, high = self._break.positions
        if reference and not ran_away and high - low < _STILL * self._stretch(reference):
            return Alarm(Outcome.FAULT, "the force vanished but the actuator did not run: no oil?")
        return FORCE_LOST

    def _stretch(self, reference: Reference) -> float:
        return min(self._program.peak, 10 * self._protection.break_rule.floor) / reference.stiffness

    def _limit_passed(self, samples: Samples) -> Trip | None:
        limits = self._protection
        high, low = np.fmax.reduce(samples.force), np.fmin.reduce(samples.force)
        self._carried |= bool(max(high, -low) > limits.break_rule.floor)
        slack = np.abs(samples.force) < limits.break_rule.floor / 4
        beyond = (samples.position > limits.travel_max.value) | (
            samples.position < limits.travel_min.value
        )
        self._slack = bool(slack[-1])
        if self._ran_away is None and beyond.any():
            self._ran_away = bool(slack[beyond.argmax()])
        passed = {
            Trip.FORCE_MAX: high > limits.force_max.value,
            Trip.FORCE_MIN: low < limits.force_min.value,
            Trip.TRAVEL_MAX: np.fmax.reduce(samples.position) > limits.travel_max.value,
            Trip.TRAVEL_MIN: np.fmin.reduce(samples.position) < limits.travel_min.value,
        }
        return next((trip for trip, yes in passed.items() if yes), None)
