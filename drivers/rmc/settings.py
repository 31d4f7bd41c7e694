"""The `[controller]` table of a frame file."""

import re
import struct
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from acquisition.settings import Time
from acquisition.units import parse_quantity
from drivers.modbus.settings import ModbusSettings

VARIABLE_FILE = 56
VARIABLES = 20  # that the driver writes to
_REGISTER = re.compile(r"%MD(\d{1,3})\.(\d{1,3})", re.ASCII | re.IGNORECASE)


class RmcSettings(ModbusSettings):
    protocol: Literal["delta-rmc"] = "delta-rmc"
    axis: Annotated[int, Field(ge=0, le=7)] = 0
    axis_type: Literal["position-force", "force"] = "position-force"
    force_unit: str = "kN"
    position_unit: str = "mm"
    word_order: Literal["high-first", "low-first"] = "low-first"
    known_register: str = "%MD56.20"
    known_value: Annotated[float, Field(gt=-1e38, lt=1e38)] = 1234.567
    first_variable: Annotated[int, Field(ge=0, le=256 - VARIABLES)] = 0
    poll_interval: Annotated[Time, Field(ge=0.001, le=0.2)] = 0.004

    @field_validator("force_unit", "position_unit")
    @classmethod
    def _is_a_unit(cls, unit: str, about: ValidationInfo) -> str:
        parse_quantity(f"1 {unit}", "force" if about.field_name == "force_unit" else "length")
        return unit

    @field_validator("known_register")
    @classmethod
    def _is_a_register(cls, name: str) -> str:
        found = _REGISTER.fullmatch(name)
        if not found or int(found[1]) > 127 or int(found[2]) > 255:
            raise ValueError(f"write a register from %MD0.0 to %MD127.255, not {name!r}")
        return name

    @field_validator("known_value")
    @classmethod
    def _tells_the_orders_apart(cls, value: float) -> float:
        high, low = struct.unpack(">2H", struct.pack(">f", value))
        if high == low:
            raise ValueError(f"{value:g} reads the same in both word orders; use another value")
        return value

    @model_validator(mode="after")
    def _is_not_overwritten(self) -> Self:
        file, element = self.known
        if file == VARIABLE_FILE and 0 <= element - self.first_variable < VARIABLES:
            raise ValueError(
                f"known_register is one of the {VARIABLES} from first_variable, which get written"
            )
        return self

    @property
    def known(self) -> tuple[int, int]:
        """The known register's file and element."""
        file, element = self.known_register[3:].split(".")
        return int(file), int(element)

    @property
    def has_position(self) -> bool:
        return self.axis_type == "position-force"

    @property
    def newtons(self) -> float:
        """In the axis's unit of force."""
        return parse_quantity(f"1 {self.force_unit}", "force")

    @property
    def millimetres(self) -> float:
        """In the axis's unit of position."""
        return parse_quantity(f"1 {self.position_unit}", "length")
