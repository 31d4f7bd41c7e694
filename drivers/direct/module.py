"""The PLC or I/O module: its registers, as forces, positions and trips."""

import math
import struct
from dataclasses import dataclass

from drivers.direct.settings import DirectSettings, Register
from drivers.frame import LinkError, Trip
from drivers.modbus.link import READ_HOLDING, Link

SIGNATURE_ADDRESS, SIGNATURE_MARK = 65528, b"SIMULATED RIG "
SIGNATURE = struct.Struct(">14sH")
"""Only the emulator has it: the mark, and its ticks a second if it is fast, or else 0."""


@dataclass(frozen=True)
class Feedback:
    force: float
    position: float
    trip: Trip | None
    sound: bool
    """The force is a number, is not saturated, and the controller finds no fault in the cell."""


class Module:
    def __init__(self, link: Link, settings: DirectSettings) -> None:
        self._link, self._settings = link, settings
        # Only neighbours share a request: a device may refuse an address that lies between.
        self._requests: list[list[Register]] = []
        for register in sorted(settings.inputs, key=lambda r: (r.function, r.address)):
            last = self._requests[-1][-1] if self._requests else None
            if last and (last.function, last.end) == (register.function, register.address):
                self._requests[-1].append(register)
            else:
                self._requests.append([register])

    def feedback(self) -> Feedback:
        settings, read = self._settings, self._read_inputs()
        trip, position = None, math.nan
        if sensor := settings.position:
            position = sensor.decode(data := read[id(sensor)])
            if not sensor.within_range(data):  # no travel limit beyond here could be seen
                trip = Trip.TRAVEL_MAX if position > sum(sensor.range) / 2 else Trip.TRAVEL_MIN
        if not (sound := settings.force.within_range(force := read[id(settings.force)])):
            trip = Trip.LOAD_CELL
        if status := settings.status:
            trip = status.trip(read[id(status)]) or trip
        sound &= trip is not Trip.LOAD_CELL
        return Feedback(settings.force.decode(force), position, trip, sound)

    def set_point(self) -> float:
        output = self._settings.set_point
        return output.decode(self._link.read(READ_HOLDING, output.address, output.words))

    def command(self, force: float) -> float:
        """Write a set point, and return it as the register holds it."""
        output = self._settings.set_point
        self._link.write(output.address, data := output.encode(force), function=output.function)
        return output.decode(data)

    def switch(self, *, stopped: bool) -> None:
        """Set the stop output, if there is one."""
        if output := self._settings.stop:
            data = output.pack(output.stop if stopped else output.run)
            self._link.write(output.address, data, function=output.function)

    def emulated_rate(self) -> int | None:
        """What the signature gives, by the vote of three reads; None for a real device."""
        request = self._settings.force.function, SIGNATURE_ADDRESS, SIGNATURE.size // 2
        try:
            replies = sorted(self._link.read(*request) for _ in range(3))
        except LinkError:
            self._link.patient = True  # a device that ignores a strange address has not failed
            return None
        mark, rate = SIGNATURE.unpack(replies[1])
        return rate if mark == SIGNATURE_MARK else None

    def _read_inputs(self) -> dict[int, bytes]:
        """The bytes of each input, by the identity of its settings."""
        read = {}
        for registers in self._requests:
            start = registers[0].address
            data = self._link.read(registers[0].function, start, registers[-1].end - start)
            for register in registers:
                read[id(register)] = data[2 * (register.address - start) :][: 2 * register.words]
        return read
