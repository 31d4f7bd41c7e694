"""A load cell's calibration, and a frame seen through it."""

import datetime
import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from acquisition.settings import Force, Settings
from drivers.frame import (
    SATURATED,
    Action,
    Capabilities,
    Frame,
    Order,
    Protection,
    Ramp,
    Reading,
    SetPoints,
)


class Calibration(Settings):
    """The `[calibration]` table: force = gain × reading + offset − tare."""

    gain: Annotated[float, Field(ge=0.8, le=1.25)] = 1.0
    offset: Force = 0.0
    tare: Force = 0.0
    serial_number: str | None = None
    date: datetime.date | None = None

    def force(self, reading: Any) -> Any:
        return self.gain * reading + self.offset - self.tare

    def reading(self, force: Any) -> Any:
        return (force + self.tare - self.offset) / self.gain


class Calibrated(Frame):
    """Takes and gives true forces; the frame behind it works in its own readings."""

    def __init__(self, frame: Frame, calibration: Calibration) -> None:
        self._frame, self.calibration = frame, calibration
        self._full_scale = math.inf

    def connect(self) -> Capabilities:
        found = self._frame.connect()
        self._full_scale = found.full_scale
        return found

    def poll(self) -> Reading:
        reading = self._frame.poll()
        for channel in (reading.samples.force, reading.samples.command):
            # A saturated reading is no measurement, and must still look saturated.
            saturated = np.abs(channel) >= SATURATED * self._full_scale
            channel[:] = np.where(saturated, channel, self.calibration.force(channel))
        return reading

    def arm(self, protection: Protection) -> None:
        upper, lower = (
            replace(limit, value=self.calibration.reading(limit.value))
            for limit in (protection.force_max, protection.force_min)
        )
        self._frame.arm(replace(protection, force_max=upper, force_min=lower))

    def send(self, order: Order) -> None:
        reading, gain = self.calibration.reading, self.calibration.gain
        if isinstance(order, SetPoints):
            self._frame.send(SetPoints(reading(order.forces)))
        elif isinstance(order, Ramp):
            self._frame.send(replace(order, to=reading(order.to)))
        else:
            self._frame.send(
                replace(order, mean=reading(order.mean), amplitude=order.amplitude / gain)
            )

    def stop(self, action: Action) -> None:
        self._frame.stop(action)

    def close(self) -> None:
        self._frame.close()

    def checkpoint(self) -> dict[str, Any]:
        return self._frame.checkpoint()

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        return self._frame.recall(checkpoint)
