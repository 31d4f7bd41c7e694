"""One axis of a Delta RMC. It starts enabled and in force control, as a lab must leave it."""

import math
import struct

import numpy as np

from drivers.frame import Action, Trip
from drivers.rmc import registers
from drivers.rmc.registers import Bit, Command, Element, Start, address, pack, reorder, unpack
from drivers.rmc.settings import VARIABLE_FILE, RmcSettings
from simulator.machine import Machine
from simulator.wire.clock import RealTime
from simulator.wire.device import Peer
from simulator.wire.generator import Generator
from simulator.wire.modbus import Illegal, Refusal, window

_FILE = 256  # registers
_FAULT_INPUT, _NO_TRANSDUCER = 1 << 3, 1 << 6
_COMMAND_ERROR = 1 << 31  # the real bit is not known
_ABANDONED = 1.0  # s after a host has hung up; a fast emulator then plays out its sine
_CHUNK = 10_000  # samples


class _Sines(Generator):
    def start(
        self, offset: float, amplitude: float, frequency: float, cycles: float, phase: float
    ) -> float:
        """Returns the jump in the target."""
        self.sine(offset, amplitude, frequency, cycles or math.inf, phase)
        return offset + amplitude * math.sin(2 * math.pi * phase) - self.machine.set_point

    def blend(self, jump: float, cycles: float) -> None:
        """Spread the jump over these cycles, as a superimposed transition does."""
        shape = self._shape
        self._shape = lambda c: shape(c) - jump * np.maximum(1 - c / cycles, 0)


class RmcBank:
    def __init__(self, machine: Machine, settings: RmcSettings, fast: bool) -> None:
        self._machine, self._settings, self._fast = machine, settings, fast
        self._newtons, self._millimetres = settings.newtons, settings.millimetres
        self._generator, self._clock = _Sines(machine), RealTime(machine)
        self._status_at = address(registers.STATUS_FILE + settings.axis)
        self._status, self._variables = bytearray(4 * _FILE), bytearray(4 * _FILE)
        self._known_at = address(*settings.known)
        self._areas = {
            self._status_at: memoryview(self._status),
            address(VARIABLE_FILE): memoryview(self._variables),
        }
        try:
            window(self._areas, self._known_at, 2)[:] = pack(settings.known_value)
        except Refusal:
            self._areas[self._known_at] = memoryview(pack(settings.known_value))
        self._errors = self._halt = self._reads = 0
        self._transition = 0.0  # N/s
        self._block: memoryview | None = None
        self._wave = (0.0, 0.0, 0.0, 0.0)  # phase, amplitude, frequency, offset
        self._now, self._left_at = 0.0, math.inf
        machine.arm(None)

    def read_holding(self, address: int, count: int) -> bytes:
        if address % 2 or count % 2:
            raise Refusal(Illegal.ADDRESS)
        self._left_at = math.inf
        if address == self._status_at:
            if self._fast:
                before, self._reads = self._samples_read(), self._reads + 1
                self._generator.advance(self._samples_read() - before)
            self._fill_status()
        else:
            self._fill_block()
        return reorder(bytes(window(self._areas, address, count)), self._settings)

    read_inputs = read_holding

    def write(self, peer: Peer, address: int, data: bytes) -> None:
        if address % 2 or len(data) % 4:
            raise Refusal(Illegal.ADDRESS)
        data = reorder(data, self._settings)
        if address != registers.command_address(self._settings.axis):
            self._variable(address, len(data) // 4)[:] = data
        elif len(data) == 4 * registers.COMMAND_LENGTH:
            self._obey(*unpack(data))
        else:
            raise Refusal(Illegal.VALUE)

    def hang_up(self, peer: Peer) -> None:
        self._left_at = self._now

    def tick(self, now: float) -> None:
        self._now = now
        if not self._fast:
            self._generator.advance(self._clock.due(now))
        elif now - self._left_at > _ABANDONED and self._generator.running:
            self._generator.advance(_CHUNK)

    def _samples_read(self) -> int:
        return round(self._reads * registers.FAST_INTERVAL * self._machine.sample_rate)

    def _variable(self, at: int, count: int) -> memoryview:
        return window({address(VARIABLE_FILE): memoryview(self._variables)}, at, 2 * count)

    def _obey(self, number: float, *parameters: float) -> None:
        machine, generator = self._machine, self._generator
        self._fill_block()
        if number == Command.OPEN_LOOP_HALT:
            self._halt = Bit.HALTED | Bit.EXTERNAL_HALT | Bit.OPEN_LOOP
            machine.stop(Action.HOLD)
        elif number == Command.HOLD_POSITION and self._settings.has_position:
            self._errors = self._halt = 0
            machine.stop(Action.HOLD)
        elif number == Command.FORCE_TRANSITION and parameters[2] == registers.SUPERIMPOSED:
            self._transition = abs(parameters[0]) * self._newtons
        elif number == Command.STOP_FORCE_SINE and parameters[0] == registers.END_OF_CYCLE:
            # A cycle's last quarter is too late to slow it down, so one more is run.
            generator.end_at(math.ceil(generator.progress + 0.25))
        elif not (number == Command.FORCE_SINE and self._start(*parameters[:6])):
            self._errors |= _COMMAND_ERROR
            self._halt = Bit.HALTED
            machine.stop(Action.HOLD)

    def _start(self, *parameters: float) -> bool:
        offset, amplitude, frequency, cycles, start, block = parameters
        element = block - registers.pointer(VARIABLE_FILE, 0)
        if not (
            self._machine.following
            and math.isfinite(sum(parameters))
            and start in tuple(Start)
            and min(amplitude, cycles) >= 0 == cycles % 0.25
            and frequency > 0
            and (not block or 0 <= element <= _FILE - registers.BLOCK_LENGTH)
        ):
            return False
        phase, unit = (start - Start.RISING) / 4, self._newtons
        jump = self._generator.start(offset * unit, amplitude * unit, frequency, cycles, phase)
        if jump and not self._transition:
            return False
        if jump:
            self._generator.blend(jump, frequency * abs(jump) / self._transition)
        at = address(VARIABLE_FILE, int(element))
        self._block = self._variable(at, registers.BLOCK_LENGTH) if block else None
        self._errors, self._wave = 0, (phase, amplitude, frequency, offset)
        return True

    def _fill_block(self) -> None:
        if self._block:
            (whole, fraction), (phase, *rest) = divmod(self._generator.progress, 1), self._wave
            self._block[:] = pack(whole, fraction, 360 * ((fraction + phase) % 1), *rest)

    def _fill_status(self) -> None:
        """The pump's pressure switch and the emergency stop are wired to the fault input."""
        machine = self._machine
        if trip := machine.trip:
            self._errors |= _NO_TRANSDUCER if trip is Trip.LOAD_CELL else _FAULT_INPUT
            self._halt = Bit.HALTED | Bit.OPEN_LOOP
        bits = Bit.ENABLED | self._halt
        if machine.following:
            bits |= Bit.FORCE_CONTROL | (0 if self._generator.running else Bit.GENERATOR_DONE)
        force = machine.reading / self._newtons
        primary = machine.position / self._millimetres if self._settings.has_position else force
        signature = registers.FAST if self._fast else registers.SIMULATED
        struct.pack_into(">2If", self._status, 0, bits, self._errors, signature)
        for element, value in (
            (Element.PRIMARY, primary),
            (Element.FORCE, force * self._settings.has_position),
            (Element.TARGET_FORCE, machine.set_point / self._newtons),
        ):
            struct.pack_into(">f", self._status, 4 * element, value)
