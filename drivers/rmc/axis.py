"""One axis's registers, in N and mm."""

import math
import struct
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from drivers.frame import LinkError
from drivers.modbus.link import READ_HOLDING, Link
from drivers.rmc import registers
from drivers.rmc.registers import Bit, Command, Element, pack, reorder, unpack
from drivers.rmc.settings import RmcSettings

_READS = 8  # at most, to get two in a row that agree
_Value = TypeVar("_Value")


class Status(NamedTuple):
    bits: int
    errors: int
    last_error: float
    force: float
    position: float
    target: float

    @property
    def in_force_control(self) -> bool:
        return bool(self.bits & Bit.FORCE_CONTROL)

    @property
    def moving(self) -> bool:
        """The force generator is running."""
        return self.in_force_control and not self.bits & Bit.GENERATOR_DONE

    @property
    def fault(self) -> str | None:
        if self.errors:
            return f"has error bits {self.errors:#010x}"
        return "is halted" if self.bits & Bit.HALTED else None

    @property
    def obstacle(self) -> str | None:
        """Why the axis must not be given a sine."""
        if not self.bits & Bit.ENABLED:
            return "is not enabled"
        return self.fault or (None if self.in_force_control else "is not in force control")


class Axis:
    def __init__(self, link: Link, settings: RmcSettings) -> None:
        self.name = f"{link.name}: axis {settings.axis}"
        self.newtons, self._millimetres = settings.newtons, settings.millimetres
        self._link, self._settings = link, settings
        self._commands = registers.command_address(settings.axis)

    def prove_word_order(self) -> None:
        settings = self._settings
        found = self.agreed(lambda: self.read(*settings.known, 1), bytes)
        expected = pack(settings.known_value)
        if found == expected:
            return
        cause = f"holds {unpack(found)[0]:.9g}, not the known_value {settings.known_value:.9g}"
        if found == expected[2:] + expected[:2]:
            cause = f"shows that the word_order is not {settings.word_order!r}"
        raise LinkError(f"{self._link.name}: {settings.known_register} {cause}")

    def status(self) -> Status:
        data = self.read(registers.STATUS_FILE + self._settings.axis, 0, registers.STATUS_LENGTH)
        bits, errors = struct.unpack_from(">2I", data)
        values = unpack(data)
        force, position = values[Element.PRIMARY], math.nan
        if self._settings.has_position:
            force, position = values[Element.FORCE], force * self._millimetres
        target = values[Element.TARGET_FORCE] * self.newtons
        last_error = values[Element.LAST_ERROR]
        return Status(bits, errors, last_error, force * self.newtons, position, target)

    def agreed(
        self, read: Callable[[], _Value], gist: Callable[[_Value], object], known: object = None
    ) -> _Value:
        """Modbus TCP has no checksum, so news is believed only once it has been read twice."""
        for _ in range(_READS):
            value = read()
            if (news := gist(value)) == known:
                return value
            known = news
        raise LinkError(f"{self.name} gives answers that contradict each other")

    def read(self, file: int, element: int, count: int) -> bytes:
        data = self._link.read(READ_HOLDING, registers.address(file, element), 2 * count)
        return reorder(data, self._settings)

    def write(self, file: int, element: int, *values: float) -> None:
        self._link.write(registers.address(file, element), reorder(pack(*values), self._settings))

    def command(self, number: Command, *parameters: float) -> None:
        """For a command that is safe to repeat."""
        self._link.write(self._commands, self._encode(number, *parameters))

    def command_once(self, number: Command, *parameters: float) -> None:
        """Answered or not, only the registers can tell whether it was carried out."""
        self._link.write_once(self._commands, self._encode(number, *parameters))

    def _encode(self, *values: float) -> bytes:
        return reorder(pack(*values).ljust(4 * registers.COMMAND_LENGTH, b"\0"), self._settings)
