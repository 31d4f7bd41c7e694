"""The runner's hands and eyes: every poll, order and stop of the frame passes through here."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from acquisition.cycles import Cycles
from acquisition.errors import RigError
from acquisition.runlog.entries import Outcome
from acquisition.samples import NO_SAMPLES, Samples
from drivers.frame import Action, Capabilities, Frame, Reading
from rig.commissioning import resting_position, watch
from rig.planning.limits import from_origin
from rig.planning.plan import Plan
from rig.running.alarms import BROKEN_FRAME, Alarm, trip_alarm
from rig.running.bursts import BurstSpell
from rig.running.following import FollowingWatch
from rig.running.guard import Guard
from rig.running.peak_control import PeakControl
from rig.running.recorder import Recorder
from rig.running.spell import Conditions, Spell
from rig.running.streaming import StreamedSpell


class Supervisor:
    def __init__(
        self,
        plan: Plan,
        frame: Frame,
        capabilities: Capabilities,
        recorder: Recorder,
        clock: Callable[[], float],
    ) -> None:
        self.frame, self.recorder, self.clock = frame, recorder, clock
        self.spell: Spell | None = None
        """The latest; None until the frame has been armed."""
        blocks, enabled = len(plan.program.counts), plan.test.loading.peak_control
        control = PeakControl(blocks, plan.noise, enabled=enabled)
        self._conditions = Conditions(plan, capabilities, plan.protection, control)
        self.guard = Guard(self._conditions, NO_SAMPLES, clock)
        self._following = FollowingWatch(plan.program, plan.test.limits.following_error)
        self._resting_force = 0.0
        self._unshown: list[Samples] = []

    def inspect(self) -> Alarm | None:
        """Watch the frame at rest, and say what forbids a start."""
        rest, last = watch(self.poll, clock=self.clock)
        if last.trip in BROKEN_FRAME:
            return trip_alarm(last.trip, self._conditions.protection)
        if self.recorder.origin is None:
            self.recorder.origin = float(np.nan_to_num(resting_position(rest)))
        protection = from_origin(self._conditions.plan.protection, self.recorder.origin)
        self._conditions = replace(self._conditions, protection=protection)
        self.guard = Guard(self._conditions, rest, self.clock)
        self._resting_force = float(np.median(rest.force))
        # Whatever the frame was last told is not this test's command.
        return self.guard.check(Reading(Samples.of(rest.time, rest.force, rest.position)))

    def arm(self) -> None:
        """Begin a spell on a frame that has been inspected."""
        self.frame.arm(self._conditions.protection)
        kind = BurstSpell if self._conditions.frame.generator else StreamedSpell
        self.spell = kind(self._conditions, self.recorder.place, self._resting_force)

    def poll(self) -> Reading:
        reading = self.frame.poll()
        self.recorder.stamp(reading.samples)
        self._unshown.append(reading.samples)
        if reading.lost and self.spell:
            self.recorder.lose(reading.lost)
        return reading

    def judge(self, reading: Reading) -> Alarm | None:
        """Record the cycles in a reading of a frame that is being driven, and say what is wrong."""
        assert self.spell
        if alarm := self.guard.check(reading):
            self.stop(alarm.action)  # before any book-keeping
        late = self.record(self.spell.measure(reading))
        if alarm := alarm or self.spell.alarm or late:
            return alarm
        drift = self._following.drift(reading.samples)
        return Alarm(Outcome.FAULT, drift, Action.HOLD) if drift else None

    def record(self, settled: list[Cycles]) -> Alarm | None:
        alarm = None
        for cycles in filter(len, settled):
            if failure := self.recorder.add(cycles):
                alarm = alarm or Alarm(Outcome.FRACTURE, failure.reason, life=failure.cycle)
            if off := self._following.peaks(cycles.rows):
                alarm = alarm or Alarm(Outcome.FAULT, off)
        return alarm

    def send(self, reading: Reading) -> None:
        assert self.spell
        clipped = self.spell.clipped
        for order in self.spell.orders(reading):
            self.frame.send(order)
        if self.spell.clipped and not clipped:
            text = "commands are clipped at the force limits, so peaks may be off their targets"
            self.recorder.note("caution", text)

    def stop(self, action: Action) -> bool:
        """Whether the frame was reached."""
        assert self.spell
        self.spell.stopping = True
        try:
            self.frame.stop(action)
        except RigError:
            return False
        return True

    def take_samples(self) -> Samples:
        """Those polled since it was last called."""
        unshown, self._unshown = self._unshown, []
        return unshown[0] if len(unshown) == 1 else Samples.join(unshown)
