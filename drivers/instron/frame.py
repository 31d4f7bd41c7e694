"""The driver for an Instron controller with the C/Q command set."""

import math
import time
from contextlib import suppress
from typing import Any

from acquisition.errors import RigError
from acquisition.samples import Samples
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
    Sine,
    Trip,
)
from drivers.instron.codes import FAST, LOAD, SIMULATED
from drivers.instron.gauges import Gauges
from drivers.instron.line import Line
from drivers.instron.link import Job, Link
from drivers.instron.motion import HOLD, STOP, Disobeyed, Motion
from drivers.instron.settings import InstronSettings

_SLICE = 0.05  # s; how long a poll works
_WATCH, _MOVE = "watch", "move"
_RUNNING = "the generator is running; stop it on the console"


class InstronFrame(Frame):
    """Shares the link between two jobs: the round of readings, and the order in hand."""

    _gauges: Gauges
    _motion: Motion

    def __init__(self, url: str, settings: InstronSettings) -> None:
        self._lock, self._line = HostLock(url), Line(url, settings)
        self._link, self._interval = Link(self._line, settings), settings.poll_interval
        self._jobs: dict[str, tuple[float, Job[None]]] = {}
        self._protection: Protection | None = None
        self._stopping: Action | None = None
        self._at_rest = True
        self._held = self._tolerance = 0.0  # N

    def connect(self) -> Capabilities:
        self._lock.acquire()
        self._line.open()
        kind = self._link.run(self._link.greet())
        self._gauges = Gauges(self._link, self._interval)
        self._motion = Motion(self._link, self._gauges, self._interval)
        began = time.monotonic()
        self._link.run(self._link.ask("Q22"))
        simulated = kind in (SIMULATED, FAST)
        return Capabilities(
            identity=f"{'simulated ' * simulated}Instron C/Q controller",
            full_scale=self._gauges.full_scale[LOAD],
            sample_rate=1 / self._interval,
            simulated=simulated,
            lead=0.0 if self._line.fast else self._interval,
            generator=True,
            sees_peaks=False,
            own_limits=False,
            watchdog=False,
            round_trip=(time.monotonic() - began) / 2,
        )

    def poll(self) -> Reading:
        self._jobs.setdefault(_WATCH, (self._line.now, self._gauges.watch()))
        self._work()
        gauges, moving = self._gauges, _MOVE in self._jobs
        samples, gauges.samples = Samples.join(gauges.samples), []
        taken_over = self._protection and not self._stopping and gauges.channel != LOAD
        return Reading(
            samples,
            backlog=int(moving and not self._stopping),
            trip=gauges.trip or (Trip.CONTROLLER if taken_over else None),
            at_rest=self._at_rest,
            counted=self._motion.counted,
        )

    def arm(self, protection: Protection) -> None:
        self._drop(_WATCH)
        run, gauges = self._link.run, self._gauges
        if _MOVE in self._jobs or run(self._motion.moving()):
            raise LinkError(f"{self._line.url}: {_RUNNING}")
        run(gauges.check())
        if gauges.trip:
            raise LinkError(f"{self._line.url}: the frame reports {gauges.trip}")
        self._motion = Motion(self._link, gauges, self._interval)
        self._protection, self._stopping, self._at_rest = protection, None, False
        gauges.channel = int(run(self._motion.set("300", LOAD)))
        self._held, gauges.samples = run(gauges.feedback(LOAD)), []
        span = protection.force_max.value - protection.force_min.value
        self._tolerance = 0.02 * span + 5e-4 * gauges.full_scale[LOAD]

    def send(self, order: Order) -> None:
        if self._stopping:
            return
        if not self._protection or _MOVE in self._jobs:
            raise RigError("the frame takes one order at a time, once it is armed")
        match order:
            case Ramp(to, duration):
                self._protection.permit(to)
                self._held, job = to, self._motion.ramp(to, duration, self._tolerance)
            case Sine(mean, amplitude) if abs(mean - self._held) <= self._tolerance:
                self._protection.permit(self._held - amplitude, self._held + amplitude)
                job = self._motion.sine(order)
            case _:
                raise RigError(
                    "the frame takes only ramps, and sines about the force that it holds"
                )
        self._jobs[_MOVE] = self._line.now, job

    def stop(self, action: Action) -> None:
        if not self._protection:
            return
        action = Action.HOLD if self._stopping is Action.HOLD else action
        if action is self._stopping and (self._at_rest or _MOVE in self._jobs):
            return
        self._drop(_MOVE)
        self._stopping, self._at_rest = action, False
        self._jobs[_MOVE] = self._line.now, self._come_to_rest(action, self._protection)
        self._link.write_now(*(HOLD if action is Action.HOLD else STOP))

    def close(self) -> None:
        self._drop(_WATCH)
        self._drop(_MOVE)
        if not self._at_rest:
            with suppress(RigError):
                self._link.write_now(*HOLD)
        self._protection, self._at_rest = None, True
        self._line.close()
        self._lock.release()

    def checkpoint(self) -> dict[str, Any]:
        return {"counted": self._motion.counted, "burst": list(self._motion.burst or ())}

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        self._drop(_WATCH)
        link, (before, target) = self._link, checkpoint.get("burst") or (0, None)
        ours = target is not None and link.run(link.confirm("Q209")) == target
        if link.run(self._motion.moving()):
            if not ours:
                raise LinkError(f"{self._line.url}: {_RUNNING}")
            link.run(self._motion.finish_abandoned())
        if target is None:
            return checkpoint.get("counted")
        quarters = link.run(link.confirm("Q210"))
        counted = float(before + quarters / 4)
        return counted if ours and quarters != target and counted >= checkpoint["counted"] else None

    def _work(self) -> None:
        """Run the jobs until there is a sample or time is up, and through a near appointment."""
        line, link = self._line, self._link
        end, out_of_time = line.now + _SLICE, time.monotonic() + _SLICE
        while True:
            for name in (_MOVE, _WATCH):
                if name in self._jobs and self._jobs[name][0] <= line.now:
                    self._step(name)
            if not self._at_rest:
                link.keep_alive()
            if line.fast:  # its clock stands still between polls, and while a reply is awaited
                end = math.inf
                done = (link.busy and time.monotonic() > out_of_time) or _WATCH not in self._jobs
            else:
                if end <= link.appointment < end + _SLICE:
                    end = link.appointment + 1e-3
                done = line.now >= end
            if done or (self._gauges.samples and link.appointment > line.now + _SLICE):
                return
            line.sleep_until(min([end, *(due for due, _ in self._jobs.values())]))

    def _step(self, name: str) -> None:
        _, job = self._jobs.pop(name)
        try:
            self._jobs[name] = next(job), job
        except StopIteration:
            pass
        except Disobeyed:
            with suppress(LinkError):
                self.stop(Action.HOLD)
            self._drop(_WATCH)
            self._link.run(self._gauges.check())
            if not self._gauges.trip:  # which would be the better explanation
                raise

    def _drop(self, name: str) -> None:
        if name in self._jobs:
            self._jobs.pop(name)[1].close()

    def _come_to_rest(self, action: Action, protection: Protection) -> Job[None]:
        yield from self._motion.come_to_stop(HOLD if action is Action.HOLD else STOP)
        if action is Action.UNLOAD and (yield from self._link.confirm("Q300")) == LOAD:
            force = yield from self._gauges.feedback(LOAD)
            yield from self._motion.ramp(0.0, abs(force) / protection.unload_rate, self._tolerance)
        self._at_rest = True
