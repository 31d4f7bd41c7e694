"""What the C, P and Q messages do to the machine."""

import math
import re

from drivers.frame import Action, Trip
from drivers.instron.codes import (
    ABSOLUTE,
    ACTUATOR_OFF,
    CONDITION_SHIFT,
    FAST,
    LOAD,
    POSITION,
    Wave,
)
from simulator.machine import Machine
from simulator.wire.generator import Generator

_MESSAGE = re.compile(r"([CPQ])((?:\d{1,3})(?:,-?\d{1,12}(?:\.\d{1,20})?){0,2})", re.ASCII)
_REFUSAL = "An error occurred: the request was not accepted"
_CONDITIONS = {Trip.EMERGENCY_STOP: 3, Trip.PRESSURE: 11}
_FALLBACK_TIME = 3.0  # s without a keep-alive
_FINISHING_TIME = 3.0  # s


class Controller:
    """It moves only in force control; in position control it holds. It has no limits."""

    def __init__(self, machine: Machine, signature: int) -> None:
        self._machine, self._generator, self._signature = machine, Generator(machine), signature
        self._settings: dict[str, float] = {
            **{f"{name},{channel}": 0 for name in (2, 4, 86, 201, 202, 203) for channel in "123"},
            **dict.fromkeys(("209", "212", "213", "214"), 0),
        }
        self._computer, self._oil = False, True
        self._alive_at = self._finished_at = -math.inf
        self._wave, self._ramping = Wave.STOPPED, False
        self._quarters = self._quarters_of_wave = 0

    @property
    def _now(self) -> float:
        return self._machine.samples / self._machine.sample_rate

    def advance(self, samples: int) -> None:
        if not samples:
            return
        generator = self._generator
        generator.advance(samples)
        if self._wave not in (Wave.RUNNING, Wave.FINISHING):
            return
        quarters = int(4 * generator.progress)
        if self._settings["212"]:
            self._quarters += quarters - self._quarters_of_wave
            if self._quarters >= self._settings["209"]:
                self._settings["212"] = 4  # and the generator runs on
        self._quarters_of_wave = quarters
        if not self._machine.following:
            self._wave = Wave.ABORTED
        elif not generator.running and self._now >= self._finished_at:
            self._wave = Wave.STOPPED

    def answer(self, message: str) -> str | None:
        self._computer &= self._now - self._alive_at <= _FALLBACK_TIME
        if not (found := _MESSAGE.fullmatch(message)):
            return _REFUSAL
        if found[1] == "Q":
            value = self._queries().get(found[2], _REFUSAL)
            return f"{value:.10f}" if isinstance(value, float) else str(value)
        if message == "C904,0":
            self._alive_at = self._now
        elif message in ("P909,0", "P909,1"):
            self._computer = message == "P909,1"
        elif not self._computer:
            self._drop_pressure()
            return _REFUSAL
        elif found[1] != "C" or not self._obey(found[2]):
            return _REFUSAL
        return None

    def _queries(self) -> dict[str, float | str]:
        machine, profile = self._machine, self._machine.profile
        condition = _CONDITIONS.get(machine.trip, 15) if machine.trip else 15
        off = condition != 15 or not self._oil
        force = machine.reading / profile.capacity
        return {
            **self._settings,
            "1": int(self._ramping and self._generator.running),
            "22": condition << CONDITION_SHIFT | ACTUATOR_OFF * off,
            "134,1,0": machine.position / (profile.stroke / 2),
            "134,2,0": force if math.isfinite(force) else 1.0,
            "200": int(self._wave),
            "210": self._quarters,
            "300": LOAD if machine.following else POSITION,
            "307,1": f"{self._signature},3",
            "307,2": f"{self._signature},2",
            "308,1": profile.stroke / 2000,
            "308,2": float(profile.capacity),
            "909": int(self._computer),
        }

    def _obey(self, command: str) -> bool:
        name, _, value = command.rpartition(",")
        if name in self._settings:
            self._settings[name] = float(value) if "." in value else int(value)
            if command == "212,2":
                self._quarters = 0
            return True
        action = {
            "1,0": self._stop_ramp,
            "1,1": self._start_ramp,
            "23,0": self._drop_pressure,
            "200,0": self._abort,
            "200,1": self._start_wave,
            "200,4": self._finish,
            "300,1": lambda: self._machine.stop(Action.HOLD),
            "300,2": self._control_force,
        }.get(command)
        if action:
            action()
        return action is not None

    @property
    def _free(self) -> bool:
        cycling = self._wave in (Wave.RUNNING, Wave.FINISHING)
        return self._machine.following and not cycling and not self._generator.running

    def _control_force(self) -> None:
        if not self._machine.following:
            self._generator.end_at(0)
            self._machine.arm(None)

    def _drop_pressure(self) -> None:
        self._oil = False
        self._machine.lose_oil(Trip.CONTROLLER)

    def _start_ramp(self) -> None:
        if self._free:
            start = 0.0 if self._settings["2,2"] == ABSOLUTE else self._machine.set_point
            end = start + self._settings["4,2"] * self._machine.profile.capacity
            self._generator.ramp(end, self._settings["86,2"])
            self._ramping = True

    def _stop_ramp(self) -> None:
        if self._ramping:
            self._generator.end_at(0)

    def _start_wave(self) -> None:
        if self._free and self._settings["202,2"] > 0:
            amplitude = self._settings["203,2"] * self._machine.profile.capacity
            self._generator.sine(self._machine.set_point, amplitude, self._settings["202,2"])
            self._wave, self._ramping, self._quarters_of_wave = Wave.RUNNING, False, 0

    def _finish(self) -> None:
        if self._wave is Wave.RUNNING:
            self._generator.end_at(math.ceil(self._generator.progress))
            dwell = 0 if self._signature == FAST else _FINISHING_TIME
            self._wave, self._finished_at = Wave.FINISHING, self._now + dwell

    def _abort(self) -> None:
        if self._wave in (Wave.RUNNING, Wave.FINISHING):
            self._generator.end_at(0)
            self._wave = Wave.ABORTED
