"""The `[controller]` table of a frame file, for each Modbus route."""

from typing import Annotated, Literal

from pydantic import Field

from acquisition.settings import POSITIVE, Frequency, Settings, Time


class BufferedSettings(Settings):
    protocol: Literal["modbus-buffered"] = "modbus-buffered"
    unit: Annotated[int, Field(ge=1, le=255)] = 1
    timeout: Annotated[Time, POSITIVE] = 0.15
    sample_rate: Annotated[Frequency, Field(ge=10, le=20_000)] = 1000.0
    watchdog: Annotated[Time, Field(ge=0.1, le=3)] = 0.5
