"""The one way out: stop the frame, watch it come to rest, and say how the test ended."""

from contextlib import suppress

from acquisition.errors import RigError
from acquisition.runlog.entries import Ending, Outcome
from drivers.frame import Action
from rig.commissioning import PATIENCE, WATCHED_SAMPLES
from rig.running.alarms import FORCE_LOST, Alarm
from rig.running.spell import Spell
from rig.running.supervisor import Supervisor

_UNEVENTFUL = (Outcome.STOPPED, Outcome.RUNOUT)


class Stop:
    """Its `ending` is true at every moment, so that the log can be ended whatever fails."""

    def __init__(self, supervisor: Supervisor, alarm: Alarm) -> None:
        self._supervisor, self._alarm, self._action = supervisor, alarm, alarm.action
        self.at_rest = False
        """The frame was seen to stop, and all that it did is in the log."""

    def carry_out(self) -> None:
        supervisor, recorder = self._supervisor, self._supervisor.recorder
        if not (spell := supervisor.spell):
            return
        heard = supervisor.stop(self._action)
        recorder.note("stop", f"{self._action} commanded{'' if heard else ', with no answer'}")
        if heard:
            with suppress(RigError):
                self._come_to_rest(spell)
        self._alarm = supervisor.guard.verdict(self._alarm, recorder.detector.reference)
        supervisor.record(spell.close(broken=self._alarm == FORCE_LOST))
        if extra := spell.ledger.extra:
            recorder.note("ripple", f"{extra:,} reversals within cycles were not counted")

    @property
    def ending(self) -> Ending:
        alarm, caveat = self._alarm, ""
        broke = alarm.outcome is Outcome.FRACTURE
        if self._supervisor.spell and not self.at_rest:
            caveat = "; the frame was not seen to stop: check it"
        elif self._supervisor.spell and self._action is Action.HOLD and not broke:
            caveat = "; the actuator is held, so the specimen may still be loaded"
        life = (alarm.life or max(self._supervisor.recorder.place.number, 1)) if broke else None
        return Ending(alarm.outcome, alarm.reason + caveat, life)

    def _come_to_rest(self, spell: Spell) -> None:
        supervisor = self._supervisor
        watched, deadline = 0, supervisor.clock() + PATIENCE
        while watched < WATCHED_SAMPLES and supervisor.clock() < deadline:
            reading = supervisor.poll()
            alarm = supervisor.guard.check(reading)
            if alarm and alarm.action is Action.HOLD and self._action is not Action.HOLD:
                self._hold(alarm)
            supervisor.record(spell.measure(reading))
            self.at_rest = reading.at_rest
            watched += len(reading.samples) * reading.at_rest

    def _hold(self, alarm: Alarm) -> None:
        """A fracture or a fault has come during the unloading."""
        self._action, self.at_rest = Action.HOLD, False
        if self._alarm.outcome in _UNEVENTFUL:
            self._alarm = alarm
        self._supervisor.frame.stop(Action.HOLD)
        self._supervisor.recorder.note("stop", f"hold commanded: {alarm.reason}")
