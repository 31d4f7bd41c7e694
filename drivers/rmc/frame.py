"""The driver for one axis of a Delta RMC75 or RMC150."""

from collections import deque
from contextlib import suppress
from typing import Any

from acquisition.errors import RigError
from drivers.exclusive import HostLock
from drivers.frame import (
    Action,
    Capabilities,
    Frame,
    LinkError,
    Order,
    Protection,
    Ramp,
    Reading,
    SetPoints,
    Sine,
    Trip,
)
from drivers.modbus.link import Link
from drivers.rmc.axis import Axis, Status
from drivers.rmc.registers import END_OF_CYCLE, KEEP_OUTPUT, SUPERIMPOSED, Command
from drivers.rmc.sampler import Sampler
from drivers.rmc.settings import RmcSettings
from drivers.rmc.sines import Sines, Wave

_START_TIME = 0.5  # s, for a sine to show in its status block
_SLOW = 0.25  # Hz; below it, an unloading does not wait for the end of the cycle
_RISE_TIME = 0.01  # s, for a transition to reach its rate
_MOST_CYCLES = 16_000_000
_SETTLED = 0.02  # of the capacity, between the force and its target


class RmcFrame(Frame):
    """Plays each order as one finite force sine, and watches it through the status registers."""

    _sampler: Sampler

    def __init__(self, url: str, settings: RmcSettings, capacity: float) -> None:
        self._settings, self._capacity = settings, capacity
        self._link, self._lock = Link(url, settings), HostLock(url, settings.unit)
        self._axis = Axis(self._link, settings)
        self._sines = Sines(self._axis, settings.first_variable)
        self._protection: Protection | None = None  # until armed, nothing is written
        self._waves: deque[Wave] = deque()
        self._held = 0.0  # once every order has been played
        self._sent_at = 0.0
        self._stop: Action | None = None
        self._unload_due = self._tripped = False

    def connect(self) -> Capabilities:
        self._lock.acquire()
        self._axis.prove_word_order()
        self._sampler = sampler = Sampler(self._axis, self._capacity, self._settings.poll_interval)
        return Capabilities(
            f"{'simulated ' * sampler.simulated}Delta RMC, axis {self._settings.axis}",
            self._capacity,
            1 / sampler.interval,
            simulated=sampler.simulated,
            lead=0.0 if sampler.fast else sampler.interval,
            generator=True,
            own_limits=False,
            watchdog=False,
            round_trip=sampler.round_trip,
        )

    def arm(self, protection: Protection) -> None:
        held, status = self._sampler.target(), self._standing()
        if status.obstacle:
            raise RigError(f"{self._axis.name} {status.obstacle}; put that right in RMCTools")
        if not abs(status.force - held) < _SETTLED * self._capacity:
            raise RigError(
                f"{self._axis.name} has a force of {status.force / 1e3:.4g} kN and a target of "
                f"{held / 1e3:.4g} kN; check the oil and the axis_type"
            )
        # Rounding alone can put a sine's start off the target, which without this is an error.
        rate = protection.unload_rate / self._axis.newtons
        self._axis.command(Command.FORCE_TRANSITION, rate, rate / _RISE_TIME, SUPERIMPOSED)
        self._sines.reset()
        self._sampler.forget()
        self._waves.clear()
        self._protection, self._held, self._stop = protection, held, None
        self._unload_due = self._tripped = False

    def send(self, order: Order) -> None:
        assert not isinstance(order, SetPoints)
        if not self._protection or self._stop or self._tripped:
            return
        if isinstance(order, Sine):
            if not (0 < order.cycles <= _MOST_CYCLES and order.frequency > 0 <= order.amplitude):
                raise RigError(f"the controller cannot play {order} as a finite sine")
            swing = order.amplitude
            forces = [mean + side for mean in (order.mean, self._held) for side in (swing, -swing)]
        else:
            forces = [order.to]
        self._protection.permit(*forces)
        self._waves.append(Wave.of(order, self._held))
        self._held = order.mean if isinstance(order, Sine) else order.to

    def poll(self) -> Reading:
        sampler, sines = self._sampler, self._sines
        if not sampler.waiting:
            if self._waves and not sines.wave:
                self._play(self._waves.popleft())
            self._follow(self._note(sampler.watch()))
        samples, lost = sampler.take()
        backlog = len(self._waves) + bool(sines.wave)
        fault = self._tripped if self._protection else sampler.latest.fault
        following = self._protection and not self._stop
        busy = following or backlog or self._unload_due or sampler.latest.moving or sampler.waiting
        return Reading(
            samples,
            lost,
            backlog=backlog or int(sampler.waiting and bool(following)),
            trip=Trip.CONTROLLER if fault and not sampler.waiting else None,
            at_rest=not busy,
            counted=sines.counted,
        )

    def stop(self, action: Action) -> None:
        if not self._protection:
            return
        self._waves.clear()
        if action is Action.HOLD or self._stop is Action.HOLD:
            self._hold()
        elif not self._stop or self._unload_due:
            self._stop, self._unload_due = action, True
            if self._cycling_fast:
                self._end_burst()
            else:
                self._unload()

    def close(self) -> None:
        self._link.patient = False
        with suppress(RigError):
            if self._protection and self._stop is Action.HOLD:
                self._hold()
            elif self._protection and (self._sines.wave or self._unload_due):
                self.stop(Action.UNLOAD)
        self._protection = None
        self._link.close()
        self._lock.release()

    def checkpoint(self) -> dict[str, Any]:
        return {"arming": self._sines.arming}

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        self._standing()
        return self._sines.recall(checkpoint.get("arming"))

    @property
    def _cycling_fast(self) -> bool:
        wave = self._sines.wave
        return bool(wave and wave.is_burst and wave.frequency >= _SLOW)

    def _standing(self) -> Status:
        if (status := self._sampler.read()).moving:
            raise RigError(f"{self._axis.name} is still running a sine; let it end, or stop it")
        return status

    def _note(self, status: Status) -> Status:
        """A fault is remembered here, since the next motion command clears it in the axis."""
        if self._protection and self._stop is not Action.HOLD and status.obstacle:
            self._tripped = True
            self._waves.clear()
        return status

    def _may_command(self) -> bool:
        """An axis with a fault is held, for its force loop is not to be trusted."""
        self._note(self._sampler.read())
        if self._tripped:
            self._hold()
        return not self._tripped

    def _play(self, wave: Wave) -> None:
        if self._may_command():
            self._sent_at, self._sampler.frequency = self._sampler.now, wave.frequency
            self._sines.start(wave)

    def _follow(self, status: Status) -> None:
        sines = self._sines
        # Until the sine is known to have started, the done bit may be the last one's.
        if sines.wave and not status.moving and (sines.started or not status.in_force_control):
            cut_short = not sines.finish()
            self._tripped |= cut_short and not self._stop
            self._sampler.frequency = 0.0
        elif sines.wave:
            sines.follow()
            if not sines.started and self._sampler.now - self._sent_at > _START_TIME:
                sines.wave, self._unload_due = None, self._stop is Action.UNLOAD
                raise LinkError(f"{self._axis.name} did not start a sine, which is not sent twice")
        if self._tripped and self._stop is not Action.HOLD:
            self._hold()
        elif self._unload_due and not self._cycling_fast:
            self._unload()

    def _end_burst(self) -> None:
        try:
            wanted = self._may_command() and (
                self._sampler.latest.moving or not self._sines.started
            )
        except LinkError:
            wanted = True  # the command may get through, though no answer does
        if wanted:
            self._axis.command(Command.STOP_FORCE_SINE, END_OF_CYCLE)

    def _unload(self) -> None:
        assert self._protection
        held = self._sampler.target()
        if self._sines.wave:
            self._sines.follow()
        if held or self._sines.wave:
            self._play(Wave.of(Ramp(0.0, abs(held) / self._protection.unload_rate), held))
        self._unload_due = False

    def _hold(self) -> None:
        """An axis that has left force control is left alone: a command would lift its halt."""
        self._waves.clear()
        wanted, patient = True, self._link.patient
        self._link.patient = False  # the stop must not wait long for this read
        with suppress(LinkError):
            wanted = self._note(self._sampler.read()).in_force_control
        self._link.patient = patient
        self._stop, self._unload_due = Action.HOLD, False
        if wanted and self._settings.has_position:
            self._axis.command(Command.HOLD_POSITION, KEEP_OUTPUT)
        elif wanted:
            self._axis.command(Command.OPEN_LOOP_HALT)
