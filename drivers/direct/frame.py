"""The driver that writes one set point for each tick of the host's clock."""

import math
from contextlib import suppress
from statistics import median
from typing import Any

import numpy as np

from acquisition.errors import RigError
from acquisition.samples import Samples
from drivers.direct.course import Course
from drivers.direct.module import Feedback, Module
from drivers.direct.pace import Pace, rate_for, time_taken
from drivers.direct.settings import DirectSettings
from drivers.exclusive import HostLock
from drivers.frame import (
    Action,
    Capabilities,
    Frame,
    LinkError,
    Order,
    Protection,
    Reading,
    SetPoints,
    Trip,
)
from drivers.modbus.link import Link

_LEAD = 0.1  # s
_FAST_POLL = 0.1  # s of a fast emulator's time, for which the host does not look
_ARMING_LOOKS = 9  # ticks


class DirectFrame(Frame):
    """Each tick reads what the last set point has done, and then writes the next."""

    _pace: Pace

    def __init__(self, url: str, settings: DirectSettings, capacity: float) -> None:
        self._settings, self._capacity = settings, capacity
        self._link, self._lock = Link(url, settings), HostLock(url, settings.unit)
        self._module = Module(self._link, settings)
        self._course: Course | None = None  # until armed, nothing is written

    def connect(self) -> Capabilities:
        self._lock.acquire()
        module = self._module
        # Reading the set point stands in for writing it.
        reading, writing = time_taken(module.feedback), time_taken(module.set_point)
        emulated = module.emulated_rate()
        if not (rate := rate_for(reading + writing)) and not emulated:
            raise LinkError(f"{self._link.name}: the link is too slow for one set point a second")
        self._pace = pace = Pace(
            emulated or min(float(rate or 1), self._settings.max_sample_rate), fast=bool(emulated)
        )
        return Capabilities(
            f"{'' if emulated is None else 'simulated '}Modbus device {self._settings.unit}",
            self._capacity,
            pace.rate,
            simulated=emulated is not None,
            lead=0.0 if pace.fast else max(_LEAD, 2 / pace.rate),
            own_limits=False,
            watchdog=False,
            round_trip=writing,
        )

    def arm(self, protection: Protection) -> None:
        found, force = self._resting_state()
        course = Course(protection, self._settings.set_point, self._pace.rate, found, force)
        self._module.switch(stopped=False)
        self._course = course
        self._pace.stalls, self._pace.longest_stall = 0, 0.0

    def send(self, order: Order) -> None:
        assert isinstance(order, SetPoints)
        if self._course:
            self._course.extend(order.forces)

    def poll(self) -> Reading:
        course, pace, rows = self._course, self._pace, []
        at_rest = not course or course.at_rest
        for _ in range(math.ceil(_FAST_POLL * pace.rate) if pace.fast else 1):
            row, trip = self._tick()
            rows.append(row)
            if trip or (course and not course.stop and not course.queue):
                break
        backlog = len(course.queue) if course else 0
        return Reading(Samples(np.array(rows).T.copy()), 0, backlog, trip, at_rest)

    def stop(self, action: Action) -> None:
        if not (course := self._course):
            return
        if action is Action.UNLOAD:
            course.unload()
            self._pace.wait()
            self._write(course)
            return
        try:
            self._module.switch(stopped=True)
        finally:
            if course.stop is not Action.HOLD:
                course.hold(None)
                with suppress(LinkError):
                    course.hold(self._feedback())
            self._write(course)

    def close(self) -> None:
        """A force that is not being held on purpose is taken off first."""
        if course := self._course:
            with suppress(RigError):
                self.stop(Action.UNLOAD)
                while not course.at_rest:
                    self.stop(Action.UNLOAD)
        self._course = None
        self._link.close()
        self._lock.release()

    def checkpoint(self) -> dict[str, Any]:
        """The timing since arming. The device keeps no count, so there is nothing to recall."""
        return {"stalls": self._pace.stalls, "longest_stall": self._pace.longest_stall}

    def _tick(self) -> tuple[tuple[float, ...], Trip | None]:
        course, pace = self._course, self._pace
        pace.wait()
        feedback = self._feedback()
        measured = pace.now(), feedback.force, feedback.position
        if not course:
            return (*measured, math.nan, math.nan), feedback.trip
        row = (*measured, course.command, course.step)
        course.observe(feedback)
        if course.stop or not feedback.trip:
            self._write(course)
        pace.allow_for_link()
        return row, feedback.trip

    def _feedback(self) -> Feedback:
        """Modbus TCP has no checksum of its own, and one wild number must not steer the test."""
        feedback = self._module.feedback()
        if self._course and self._course.doubts(feedback):
            return self._module.feedback()
        return feedback

    def _write(self, course: Course) -> None:
        course.command = self._module.command(course.advance())

    def _resting_state(self) -> tuple[float, float]:
        """The set point and the force, once it is known that they are safe to take over."""
        name, set_points, forces = self._link.name, set(), []
        for _ in range(_ARMING_LOOKS):
            self._pace.wait()
            set_points.add(found := self._module.set_point())
            forces.append((feedback := self._module.feedback()).force)
            if feedback.trip:
                raise RigError(f"{name}: the frame cannot be armed: {feedback.trip}")
        force = median(forces)
        if len(set_points) > 1 and math.isfinite(found):
            raise LinkError(f"{name}: something else is changing the set point")
        if not abs(found - force) <= self._settings.arming_tolerance * self._capacity:
            raise RigError(
                f"{name}: the set point is {found / 1e3:.4g} kN but the force is "
                f"{force / 1e3:.4g} kN: check the scaling, and that the frame is in force control"
            )
        return found, force
