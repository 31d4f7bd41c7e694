"""The runner: it does in each state what that state is for."""

import time
from collections.abc import Callable

from acquisition.errors import InputError, RigError
from acquisition.runlog.entries import Outcome
from drivers.frame import Action, Capabilities, Frame, Reading
from rig.planning.plan import Plan
from rig.running.alarms import Alarm
from rig.running.recorder import Recorder
from rig.running.states import TRANSITIONS, Remote, State, Update
from rig.running.stopping import Stop
from rig.running.supervisor import Supervisor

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
        observer: Observer,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.state = State.READY
        self._plan, self._capabilities, self._recorder = plan, capabilities, recorder
        self._remote, self._observer = remote, observer
        self._supervisor = Supervisor(plan, frame, capabilities, recorder, clock)
        self._all_logged = True

    def run(self) -> None:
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
        except (RigError, InputError) as error:
            alarm = Alarm(Outcome.FAULT, str(error))
        finally:
            self._finish(alarm)

    def _move(self, state: State) -> None:
        if state is not self.state:
            assert state in TRANSITIONS[self.state], f"{self.state} cannot lead to {state}"
            self.state = state

    def _start(self) -> Alarm | None:
        if alarm := self._supervisor.inspect() or self._asked_to_end():
            return alarm
        self._supervisor.arm()
        if self.state is State.PAUSED:
            self._recorder.note("resume", "going on after the pause")
        else:
            self._recorder.note("start", f"loading, on the {self._capabilities.identity}")
        self._all_logged = False
        self._move(State.LOADING)
        self._supervisor.send(Reading())
        return None

    def _cycle(self) -> Alarm | None:
        supervisor, spell, remote = self._supervisor, self._supervisor.spell, self._remote
        assert spell
        reading = supervisor.poll()
        if alarm := supervisor.judge(reading) or self._disk_trouble():
            return alarm
        if remote.halted or (remote.stopped and spell.stops_at_once):
            return self._asked_to_end()
        spell.winding_down |= remote.paused or remote.stopped
        supervisor.send(reading)
        if not spell.cycles_left:
            self._move(State.UNLOADING)
        elif spell.tapered:
            self._move(State.CYCLING)
        return (self._asked_to_end() or self._pause()) if spell.unloaded else None

    def _pause(self) -> Alarm | None:
        self._supervisor.frame.stop(Action.UNLOAD)
        self._recorder.note("pause", "paused, unloaded")
        self._all_logged = True
        self._move(State.PAUSED)
        return None

    def _wait(self) -> Alarm | None:
        reading = self._supervisor.poll()
        if not self._capabilities.lead:
            time.sleep(0.02)  # such a frame never makes a poll wait
        alarm = self._supervisor.guard.check(reading) or self._disk_trouble()
        if alarm := alarm or self._asked_to_end():
            return alarm
        # A frame cannot be armed while it is still carrying out the pause's stop.
        return self._start() if reading.at_rest and not self._remote.paused else None

    def _disk_trouble(self) -> Alarm | None:
        problem = self._recorder.writer.problem()
        return Alarm(Outcome.FAULT, problem) if problem else None

    def _asked_to_end(self) -> Alarm | None:
        if self._recorder.place.number >= (runout := self._plan.program.runout):
            return Alarm(Outcome.RUNOUT, f"unbroken at the run-out of {runout:,} cycles")
        if self._remote.stopped or self._remote.halted:
            return Alarm(Outcome.STOPPED, "stopped by the operator")
        return None

    def _finish(self, alarm: Alarm) -> None:
        self._move(State.STOPPING)
        stop = Stop(self._supervisor, alarm)
        try:
            stop.carry_out()
            self._all_logged |= stop.at_rest
        finally:
            self._recorder.end(stop.ending)
            self._move(State.FINISHED)
            self._publish()

    def _publish(self) -> None:
        supervisor, recorder, program = self._supervisor, self._recorder, self._plan.program
        while not self._remote.notes.empty():
            recorder.note("note", self._remote.notes.get())
        # Until a spell has been seen to its end, a later host must ask the frame how far it went.
        spell = supervisor.spell.checkpoint() if supervisor.spell and not self._all_logged else {}
        new = recorder.commit(spell=spell, frame=supervisor.frame.checkpoint())
        damage, number = recorder.meter.closed, recorder.place.number
        to_break = (1 - damage) * self._plan.predicted_cycles if damage < 1 else 0
        left = min(to_break, program.runout - number) / program.frequency
        samples = supervisor.take_samples()
        self._observer(Update(self.state, number, damage, left, samples, new.cycles(), new.events))
