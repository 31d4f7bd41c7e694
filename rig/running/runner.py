"""The runner: it polls the frame, and does in each state what that state is for."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from acquisition.cycles import Cycles
from acquisition.errors import RigError
from acquisition.runlog.entries import Ending, Outcome
from acquisition.samples import NO_SAMPLES, Samples
from drivers.frame import Action, Capabilities, Frame, Reading
from rig.commissioning import PATIENCE, WATCHED_SAMPLES, resting_position, watch
from rig.planning.limits import from_origin
from rig.planning.plan import Plan
from rig.running.alarms import BROKEN_FRAME, FORCE_LOST, Alarm, trip_alarm
from rig.running.bursts import BurstSpell
from rig.running.following import FollowingWatch
from rig.running.guard import Guard
from rig.running.peak_control import PeakControl
from rig.running.recorder import Recorder
from rig.running.spell import Conditions, Spell
from rig.running.states import TRANSITIONS, Remote, State, Update
from rig.running.streaming import StreamedSpell

Observer = Callable[[Update], None]


class Runner:
    """Takes a connected frame through a plan, and leaves it stopped and the log ended."""

    def __init__(
        self,
        plan: Plan,
        frame: Frame,
        capabilities: Capabilities,
        recorder: Recorder,
        remote: Remote,
        observer: Observer | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.state = State.READY
        self._plan, self._frame, self._recorder = plan, frame, recorder
        self._remote, self._observer, self._clock = remote, observer, clock
        control = PeakControl(len(plan.program.counts), enabled=plan.test.loading.peak_control)
        self._conditions = Conditions(plan, capabilities, plan.protection, control)
        self._following = FollowingWatch(plan.program, plan.test.limits.following_error)
        self._guard = Guard(self._conditions, NO_SAMPLES, clock)
        self._spell: Spell | None = None
        self._all_logged = True
        self._reading = Reading()
        self._unshown: list[Samples] = []

    def run(self) -> Ending:
        work = {
            State.READY: self._start,
            State.LOADING: self._cycle,
            State.CYCLING: self._cycle,
            State.UNLOADING: self._cycle,
            State.PAUSED: self._wait,
        }
        alarm = Alarm(Outcome.FAULT, "the program failed")
        try:
            while not (raised := work[self.state]()):
                self._publish()
            alarm = raised
        except RigError as error:
            alarm = Alarm(Outcome.FAULT, str(error))
        finally:
            ending = self._finish(alarm)
        return ending

    def _move(self, state: State) -> None:
        if state is not self.state:
            assert state in TRANSITIONS[self.state], f"{self.state} cannot lead to {state}"
            self.state = state

    def _start(self) -> Alarm | None:
        """Watch the frame at rest, arm it, and begin a spell."""
        rest, last = watch(self._poll, clock=self._clock)
        if last.trip in BROKEN_FRAME:
            return trip_alarm(last.trip, self._conditions.protection)
        if self._recorder.origin is None:
            self._recorder.origin = float(np.nan_to_num(resting_position(rest)))
        protection = from_origin(self._plan.protection, self._recorder.origin)
        self._conditions = replace(self._conditions, protection=protection)
        self._guard = Guard(self._conditions, rest, self._clock)
        # Whatever the frame was last told is not this test's command.
        resting = Samples.of(rest.time, rest.force, rest.position)
        if alarm := self._guard.check(Reading(resting)) or self._asked_to_end():
            return alarm
        self._frame.arm(protection)
        force = float(np.median(rest.force))
        kind = BurstSpell if self._conditions.frame.generator else StreamedSpell
        self._spell = kind(self._conditions, self._recorder.place, force)
        if self.state is State.PAUSED:
            self._recorder.note("resume", "going on after the pause")
        else:
            self._recorder.note("start", f"loading, on the {self._conditions.frame.identity}")
        self._all_logged = False
        self._move(State.LOADING)
        self._send(Reading())
        return None

    def _cycle(self) -> Alarm | None:
        spell, remote = self._spell, self._remote
        assert spell
        reading = self._poll()
        if alarm := self._guard.check(reading):
            self._stop(alarm.action)  # before any book-keeping
        late = self._record(spell.measure(reading))
        if alarm := alarm or spell.alarm or late or self._trouble(spell, reading):
            return alarm
        spell.winding_down |= remote.paused or remote.stopped
        self._send(reading)
        if spell.winding_down or not spell.cycles_left:
            self._move(State.UNLOADING)
        elif spell.tapered:
            self._move(State.CYCLING)
        if spell.unloaded:
            if alarm := self._asked_to_end():
                return alarm
            self._frame.stop(Action.UNLOAD)
            self._recorder.note("pause", "paused, unloaded")
            self._all_logged = True
            self._move(State.PAUSED)
        return None

    def _wait(self) -> Alarm | None:
        reading = self._poll()
        if not self._conditions.frame.lead:
            time.sleep(0.02)  # such a frame never makes a poll wait
        alarm = self._guard.check(reading) or self._disk_trouble() or self._asked_to_end()
        return alarm or (None if self._remote.paused else self._start())

    def _trouble(self, spell: Spell, reading: Reading) -> Alarm | None:
        if drift := self._following.drift(reading.samples):
            return Alarm(Outcome.FAULT, drift, Action.HOLD)
        at_once = self._remote.halted or (self._remote.stopped and spell.stops_at_once)
        return self._disk_trouble() or (self._asked_to_end() if at_once else None)

    def _disk_trouble(self) -> Alarm | None:
        problem = self._recorder.writer.problem()
        return Alarm(Outcome.FAULT, problem) if problem else None

    def _asked_to_end(self) -> Alarm | None:
        if self._recorder.place.number >= (runout := self._plan.program.runout):
            return Alarm(Outcome.RUNOUT, f"unbroken at the run-out of {runout:,} cycles")
        if self._remote.stopped or self._remote.halted:
            return Alarm(Outcome.STOPPED, "stopped by the operator")
        return None

    def _poll(self) -> Reading:
        self._reading = reading = self._frame.poll()
        self._recorder.stamp(reading.samples)
        self._unshown.append(reading.samples)
        if reading.lost and self.state is not State.READY:
            self._recorder.note("gap", f"{reading.lost:,} samples were lost")
        return reading

    def _send(self, reading: Reading) -> None:
        for order in self._spell.orders(reading) if self._spell else ():
            self._frame.send(order)

    def _stop(self, action: Action) -> bool:
        if self._spell:
            self._spell.stopping = True
        try:
            self._frame.stop(action)
        except RigError:
            return False
        return True

    def _record(self, settled: list[Cycles]) -> Alarm | None:
        alarm = None
        for cycles in filter(len, settled):
            if failure := self._recorder.add(cycles):
                alarm = alarm or Alarm(Outcome.FRACTURE, failure.reason, life=failure.cycle)
            if off := self._following.peaks(cycles.rows):
                alarm = alarm or Alarm(Outcome.FAULT, off)
        return alarm

    def _finish(self, alarm: Alarm) -> Ending:
        """The one way out: stop the frame, watch it come to rest, and end the log."""
        self._move(State.STOPPING)
        recorder, caveat = self._recorder, ""
        if self._spell:
            heard = self._stop(alarm.action)
            recorder.note("stop", f"{alarm.action} commanded{'' if heard else ', with no answer'}")
            self._reading = replace(self._reading, at_rest=False)
            with suppress(RigError):
                if heard:
                    self._come_to_rest(self._spell, alarm.action)
            self._all_logged |= self._reading.at_rest
            if not self._reading.at_rest:
                caveat = "; the frame was not seen to stop: check it"
            alarm = self._guard.verdict(alarm, recorder.detector.reference)
            self._record(self._spell.close(broken=alarm == FORCE_LOST))
            if extra := self._spell.ledger.extra:
                recorder.note("ripple", f"{extra:,} reversals within cycles were not counted")
        broke = alarm.outcome is Outcome.FRACTURE
        life = (alarm.life or max(recorder.place.number, 1)) if broke else None
        ending = Ending(alarm.outcome, alarm.reason + caveat, life)
        recorder.end(ending)
        self._move(State.FINISHED)
        self._publish()
        return ending

    def _come_to_rest(self, spell: Spell, action: Action) -> None:
        watched, deadline = 0, self._clock() + PATIENCE
        while watched < WATCHED_SAMPLES and self._clock() < deadline:
            reading = self._poll()
            alarm = self._guard.check(reading)
            if alarm and alarm.action is Action.HOLD and action is not Action.HOLD:
                action = Action.HOLD
                self._frame.stop(action)
                self._recorder.note("stop", f"hold commanded: {alarm.reason}")
            self._record(spell.measure(reading))
            watched += len(reading.samples) * reading.at_rest

    def _publish(self) -> None:
        recorder, program = self._recorder, self._plan.program
        while not self._remote.notes.empty():
            recorder.note("note", self._remote.notes.get())
        # Until a spell has been seen to its end, a later host must ask the frame how far it went.
        spell = self._spell.checkpoint() if self._spell and not self._all_logged else {}
        new = recorder.commit(spell=spell, frame=self._frame.checkpoint())
        unshown, self._unshown = self._unshown, []
        if self._observer:
            samples = unshown[0] if len(unshown) == 1 else Samples.join(unshown)
            damage, number = recorder.meter.closed, recorder.place.number
            to_break = (1 - damage) * self._plan.predicted_cycles if damage < 1 else 0
            left = min(to_break, program.runout - number) / program.frequency
            self._observer(
                Update(self.state, number, damage, left, samples, new.cycles(), new.events)
            )
