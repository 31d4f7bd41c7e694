"""An analogue module on the external command input of a controller in force control."""

import math

import numpy as np

from drivers.direct.module import SIGNATURE, SIGNATURE_ADDRESS, SIGNATURE_MARK
from drivers.direct.settings import DirectSettings, Register, Signal
from drivers.frame import Action
from drivers.modbus.link import READ_HOLDING, READ_INPUTS
from simulator.machine import Machine
from simulator.wire.clock import RealTime
from simulator.wire.device import Peer
from simulator.wire.modbus import Illegal, Refusal

GAIN, OFFSET = 1.003, 2e-4  # of the command's analogue path; the offset is over the capacity
_READS_A_TICK = 3  # of the force, at most, by a host that is writing set points


class DirectBank:
    """When it is fast, a tick passes with each set point, or with each look if none is coming."""

    def __init__(self, machine: Machine, settings: DirectSettings, fast: bool) -> None:
        self._machine, self._settings = machine, settings
        self._rate = int(settings.max_sample_rate) if fast else 0
        self._clock = RealTime(machine)
        self._owed, self._reads = 0.0, _READS_A_TICK
        self._set_point, self._stopped = settings.set_point.encode(0.0), False
        machine.arm(None)

    def read_inputs(self, address: int, count: int) -> bytes:
        return self._read(READ_INPUTS, address, count)

    def read_holding(self, address: int, count: int) -> bytes:
        return self._read(READ_HOLDING, address, count)

    def write(self, peer: Peer, address: int, data: bytes) -> None:
        output, switch = self._settings.set_point, self._settings.stop
        if (address, len(data)) == (output.address, 2 * output.words):
            if math.isnan(output.decode(data)):
                raise Refusal(Illegal.VALUE)
            self._set_point, self._reads = data, 0
            self._pass_a_tick()
        elif switch and (address, len(data)) == (switch.address, 2 * switch.words):
            was, self._stopped = self._stopped, switch.unpack(data) != switch.run
            if self._stopped:
                self._machine.stop(Action.HOLD)
            elif was:
                self._machine.arm(None)
        else:
            raise Refusal(Illegal.ADDRESS)

    def hang_up(self, peer: Peer) -> None:
        """The outputs stay as they are."""

    def tick(self, now: float) -> None:
        if not self._rate:
            self._run(self._clock.due(now))

    def _pass_a_tick(self) -> None:
        if self._rate:
            count, self._owed = divmod(self._owed + self._machine.sample_rate / self._rate, 1)
            self._run(int(count))

    def _run(self, samples: int) -> None:
        machine, asked = self._machine, self._settings.set_point.decode(self._set_point)
        machine.advance(np.full(samples, GAIN * asked + OFFSET * machine.profile.capacity))

    def _read(self, function: int, address: int, count: int) -> bytes:
        if (address, 2 * count) == (SIGNATURE_ADDRESS, SIGNATURE.size):
            return SIGNATURE.pack(SIGNATURE_MARK, self._rate)
        force = self._settings.force
        if function == force.function and address <= force.address < address + count:
            self._reads += 1
            if self._reads > _READS_A_TICK:
                self._pass_a_tick()
        words = {
            register.address + i: data[2 * i : 2 * i + 2]
            for register, data in self._contents()
            if (register.function == READ_INPUTS) == (function == READ_INPUTS)
            for i in range(register.words)
        }
        try:
            return b"".join(words[address + i] for i in range(count))
        except KeyError:
            raise Refusal(Illegal.ADDRESS) from None

    def _contents(self) -> list[tuple[Register, bytes]]:
        machine, settings = self._machine, self._settings
        contents: list[tuple[Register, bytes]] = [
            (settings.set_point, self._set_point),
            (settings.force, _converted(settings.force, machine.reading)),
        ]
        if position := settings.position:
            contents.append((position, position.encode(machine.position)))
        if status := settings.status:
            mask = (status.masks.get(machine.trip) or status.controller) if machine.trip else 0
            contents.append((status, status.pack(status.healthy ^ mask)))
        if switch := settings.stop:
            contents.append((switch, switch.pack(switch.stop if self._stopped else switch.run)))
        return contents


def _converted(signal: Signal, value: float) -> bytes:
    """An integer cannot be NaN: an open input drifts to the end of its range."""
    open_input = math.isnan(value) and signal.type != "float32"
    return signal.encode(signal.range[0] if open_input else value)
