"""The `[controller]` table of a frame file: where each signal is, and how it is scaled."""

import math
import struct
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from acquisition.settings import Force, Frequency, Length, Settings, Share
from drivers.frame import Trip
from drivers.modbus.settings import ModbusSettings

_LAYOUTS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_Word = Annotated[int, Field(ge=0, le=0xFFFF)]


class Register(Settings):
    """A number in one Modbus register, or in two."""

    address: _Word
    function: int
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = "uint16"
    word_order: Literal["high-first", "low-first"] | None = None

    @model_validator(mode="after")
    def _check_words(self) -> Self:
        if self.words == 2 and not self.word_order:
            raise ValueError(f"a {self.type} needs a word_order: high-first or low-first")
        if self.words == 2 and self.function == 6:
            raise ValueError(f"function 6 writes one register; a {self.type} needs function 16")
        if self.end > 0x10000:
            raise ValueError("its second register would lie beyond address 65535")
        return self

    @property
    def words(self) -> int:
        return 1 if self.type.endswith("16") else 2

    @property
    def end(self) -> int:
        return self.address + self.words

    def pack(self, raw: float) -> bytes:
        number = raw if self.type == "float32" else round(raw)
        return self._ordered(struct.pack(_LAYOUTS[self.type], number))

    def unpack(self, data: bytes) -> float:
        return float(struct.unpack(_LAYOUTS[self.type], self._ordered(data))[0])

    def _ordered(self, data: bytes) -> bytes:
        return data[2:] + data[:2] if self.word_order == "low-first" else data

    def _must_hold(self, *numbers: float) -> None:
        for number in numbers:
            try:
                self.pack(number)
            except (struct.error, OverflowError):
                raise ValueError(f"{number:g} does not fit the type {self.type}") from None


class Signal(Register):
    """An analogue signal. The two ends of its `raw` range stand for those of its `range`."""

    type: Literal["int16", "uint16", "int32", "uint32", "float32"]
    raw: tuple[float, float]
    range: tuple[float, float]

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        self._must_hold(*self.raw)
        if self.raw[0] >= self.raw[1] or self.range[0] == self.range[1]:
            raise ValueError("raw must rise, and the two ends of range must differ")
        return self

    @property
    def resolution(self) -> float:
        count = max(map(abs, self.raw)) * 2**-23 if self.type == "float32" else 1
        return abs(self._gain) * count

    def encode(self, value: float) -> bytes:
        """Like a converter, it stops at the ends of its range."""
        low, high = self.raw
        return self.pack(min(max(low + (value - self.range[0]) / self._gain, low), high))

    def decode(self, data: bytes) -> float:
        value = self.range[0] + (self.unpack(data) - self.raw[0]) * self._gain
        return value if math.isfinite(value) else math.nan

    def within_range(self, data: bytes) -> bool:
        return self.raw[0] < self.unpack(data) < self.raw[1]

    @property
    def _gain(self) -> float:
        return (self.range[1] - self.range[0]) / (self.raw[1] - self.raw[0])


class _ForceSignal(Signal):
    range: tuple[Force, Force]

    @model_validator(mode="after")
    def _check_zero(self) -> Self:
        if not min(self.range) < 0 < max(self.range):
            raise ValueError("range must reach both sides of zero, where a test starts and ends")
        return self


class SetPointOutput(_ForceSignal):
    function: Literal[6, 16]


class ForceInput(_ForceSignal):
    function: Literal[3, 4]


class PositionInput(Signal):
    function: Literal[3, 4]
    range: tuple[Length, Length]


class StatusInput(Register):
    """A trip is on while any bit of its mask differs from that bit of `healthy`."""

    function: Literal[3, 4]
    type: Literal["uint16", "uint32"] = "uint16"
    healthy: int = 0
    emergency_stop: int = 0
    pressure: int = 0
    load_cell: int = 0
    controller: int = 0

    @model_validator(mode="after")
    def _check_masks(self) -> Self:
        self._must_hold(self.healthy, *self.masks.values())
        if not any(self.masks.values()):
            raise ValueError("give a mask: emergency_stop, pressure, load_cell or controller")
        return self

    @property
    def masks(self) -> dict[Trip, int]:
        return {
            Trip.EMERGENCY_STOP: self.emergency_stop,
            Trip.PRESSURE: self.pressure,
            Trip.LOAD_CELL: self.load_cell,
            Trip.CONTROLLER: self.controller,
        }

    def trip(self, data: bytes) -> Trip | None:
        changed = int(self.unpack(data)) ^ self.healthy
        return next((trip for trip, mask in self.masks.items() if changed & mask), None)


class StopOutput(Register):
    function: Literal[6, 16]
    stop: int = 1
    run: int = 0

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        self._must_hold(self.stop, self.run)
        if self.stop == self.run:
            raise ValueError("stop and run must differ")
        return self


class DirectSettings(ModbusSettings):
    protocol: Literal["modbus-direct"] = "modbus-direct"
    max_sample_rate: Annotated[Frequency, Field(ge=1, le=200)] = 200.0
    arming_tolerance: Annotated[Share, Field(gt=0, le=0.05)] = 0.005
    """How far the set point found may be from the force, over the capacity."""
    set_point: SetPointOutput
    force: ForceInput
    position: PositionInput | None = None
    status: StatusInput | None = None
    stop: StopOutput | None = None

    @model_validator(mode="after")
    def _check_overlaps(self) -> Self:
        registers = [(name, value) for name, value in self if isinstance(value, Register)]
        for (name, one), (other_name, other) in combinations(registers, 2):
            same_table = (one.function == 4) == (other.function == 4)
            if same_table and one.address < other.end and other.address < one.end:
                raise ValueError(f"{name} and {other_name} share a register")
        return self

    @property
    def inputs(self) -> list[Register]:
        return [register for register in (self.force, self.position, self.status) if register]
