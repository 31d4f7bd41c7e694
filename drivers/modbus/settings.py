"""The `[controller]` table of a frame file: what all Modbus routes share, and the buffered one."""

from typing import Annotated, Literal

from pydantic import Field

from acquisition.settings import POSITIVE, Frequency, Time
from drivers.serial_port import SerialSettings


class ModbusSettings(SerialSettings):
    unit: Annotated[int, Field(ge=1, le=255)] = 1
    timeout: Annotated[Time, POSITIVE] = 0.15


class BufferedSettings(ModbusSettings):
    protocol: Literal["modbus-buffered"] = "modbus-buffered"
    sample_rate: Annotated[Frequency, Field(ge=10, le=20_000)] = 1000.0
    watchdog: Annotated[Time, Field(ge=0.1, le=3)] = 0.5
