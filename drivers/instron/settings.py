"""The `[controller]` table of a frame file."""

from typing import Annotated, Literal

from pydantic import Field

from acquisition.settings import Time
from drivers.serial_port import SerialSettings


class InstronSettings(SerialSettings):
    protocol: Literal["instron"] = "instron"
    adapter: Literal["auto", "prologix", "none"] = "auto"
    gpib_address: Annotated[int, Field(ge=0, le=30)] = 3
    timeout: Annotated[Time, Field(ge=0.01, le=3)] = 2.5
    write_gap: Annotated[Time, Field(ge=0, le=2)] = 0.2
    poll_interval: Annotated[Time, Field(ge=0.2, le=0.35)] = 0.2

    def uses_prologix(self, serial: bool) -> bool:
        return serial if self.adapter == "auto" else self.adapter == "prologix"
