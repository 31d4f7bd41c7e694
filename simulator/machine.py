"""A frame with a specimen in its grips, advanced sample by sample."""

import math
from collections.abc import Callable

import numpy as np

from acquisition.arrays import Floats
from acquisition.samples import Samples
from drivers.frame import Action, Protection, Trip
from drivers.profile import FrameProfile
from simulator import servo
from simulator.servo import Cell, Mode
from simulator.specimen import Specimen, open_crack

_LOOP_RATE = 5000.0  # Hz, at least
_TRIPS = (None, *Trip)
_MODES = {Action.UNLOAD: Mode.UNLOAD, Action.HOLD: Mode.HOLD}
_OWN_TRIPS = {servo.LOAD_CELL: Trip.LOAD_CELL}


class Machine:
    """It starts unloaded and holding position, with its loop tuned to the specimen."""

    def __init__(
        self, profile: FrameProfile, specimen: Specimen, sample_rate: float, seed: int
    ) -> None:
        self.profile = profile
        self.sample_rate = sample_rate
        self.samples = 0
        self.steps = 0
        """Set points followed since the frame was last armed."""
        self.taps: list[Callable[[Samples], None]] = []
        """Each is given every sample, as a second instrument on the load cell would be."""
        self._oil_trip: Trip | None = None
        self._random = np.random.default_rng(seed)
        self._outside_trip: Trip | None = None
        noise = profile.model.noise * profile.capacity
        resolution = 2 * profile.capacity / 2**profile.model.bits
        self._specimens, self._table, self._stack = specimen.start(8 * max(noise, resolution))
        self._frames = np.zeros(1, servo.STATE)
        self._frame, self._specimen = self._frames[0], self._specimens[0]
        self._set(
            interval=1 / sample_rate,
            substeps=math.ceil(_LOOP_RATE / sample_rate),
            top_speed=profile.top_speed,
            stall_force=profile.stall_force,
            oil_stiffness=profile.oil_stiffness,
            frame_stiffness=profile.stiffness,
            half_stroke=profile.stroke / 2,
            valve_rate=2 * math.pi * profile.model.valve_frequency,
            loop_rate=2 * math.pi * profile.bandwidth,
            tuned_stiffness=profile.series_stiffness(specimen.stiffness),
            noise=noise,
            resolution=resolution,
            full_scale=profile.capacity,
            unload_rate=profile.capacity,
            pressure=1.0,
            mode=Mode.HOLD,
        )
        self.advance(np.empty(0))  # compiles now, before any host is waiting

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            self._frame[name] = value

    def advance(self, set_points: Floats) -> Samples:
        """One sample for each set point. A stopped frame lets the time pass and ignores them."""
        count = len(set_points)
        data = np.empty((5, count))
        followed = servo.advance(
            self._frames,
            self._specimens,
            self._table,
            self._stack,
            np.array(set_points, np.float64),
            self._random.standard_normal((count, 2)),
            data[1:4],
        )
        ordinals = np.arange(1.0, count + 1)
        data[0] = (self.samples + ordinals) / self.sample_rate
        data[4] = self.steps + np.minimum(ordinals, followed)
        self.samples += count
        self.steps += followed
        for tap in self.taps:
            tap(Samples(data))
        return Samples(data)

    def wait(self, count: int) -> Samples:
        return self.advance(np.full(count, self.set_point))

    def arm(self, protection: Protection | None) -> None:
        """Go into force control at the present force, without a bump."""
        self.steps, self._outside_trip = 0, self._oil_trip
        if self._oil_trip:
            return
        self._set(mode=Mode.FOLLOW, trip=0, missing=0, set_point=self.force, integral=0)
        self._set(armed=protection is not None)
        if protection:
            rule, limits = protection.break_rule, protection.limits().values()
            self._set(break_floor=rule.floor, break_ratio=rule.ratio, break_time=rule.time)
            self._set(
                limits=[limit.value for limit in limits],
                actions=[_MODES[limit.action] for limit in limits],
                unload_rate=protection.unload_rate,
            )

    def stop(self, action: Action, trip: Trip | None = None) -> None:
        if trip and not self.trip:
            self._outside_trip = trip
        if _MODES[action] > self._frame["mode"]:
            self._set(mode=_MODES[action], held_at=self.position)

    def wear(self, damage: float, cycles: int) -> None:
        """Start from a used specimen."""
        self._specimen["damage"], self._specimen["cycles"] = damage, cycles
        open_crack(self._specimen)

    def lose_oil(self, cause: Trip) -> None:
        """The pressure goes for good, and the force bleeds away."""
        self._oil_trip = cause
        self._set(pressure=0.0)
        self.stop(Action.HOLD, cause)

    def fail_cell(self, how: Cell) -> None:
        """The loop believes the cell, and so does to the specimen what a real one would."""
        self._set(cell=how)

    @property
    def reading(self) -> float:
        """The load cell's latest."""
        return float(self._frame["reading"])

    @property
    def trip(self) -> Trip | None:
        code = int(self._frame["trip"])
        return self._outside_trip or _OWN_TRIPS.get(code, _TRIPS[code])

    @property
    def following(self) -> bool:
        return bool(self._frame["mode"] == Mode.FOLLOW)

    @property
    def at_rest(self) -> bool:
        return bool(self._frame["mode"] == Mode.HOLD or not (self.following or self.set_point))

    @property
    def set_point(self) -> float:
        return float(self._frame["set_point"])

    @property
    def force(self) -> float:
        """The true force, which the load cell only estimates."""
        return float(self._frame["force"])

    @property
    def position(self) -> float:
        return float(self._frame["position"])

    @property
    def cycles(self) -> int:
        """The peaks that the specimen has felt."""
        return int(self._specimen["cycles"])

    @property
    def damage(self) -> float:
        return float(self._specimen["damage"])

    @property
    def broken(self) -> bool:
        return bool(self._specimen["broken"])
