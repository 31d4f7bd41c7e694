"""Frame files: what a frame can do, and how its controller is reached."""

from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import Field, field_validator

from acquisition.settings import (
    POSITIVE,
    Area,
    Flow,
    Force,
    Frequency,
    Length,
    Settings,
    Share,
    Stiffness,
    locate,
    read_toml,
)
from drivers.calibration import Calibration
from drivers.direct.settings import DirectSettings
from drivers.gsv.settings import GsvSettings
from drivers.instron.settings import InstronSettings
from drivers.modbus.settings import BufferedSettings
from drivers.rmc.settings import RmcSettings

Controller = BufferedSettings | DirectSettings | InstronSettings | RmcSettings
_PROTOCOLS = {kind.model_fields["protocol"].default: kind for kind in get_args(Controller)}


class Model(Settings):
    """The `[model]` table: figures that only the simulator uses."""

    valve_frequency: Annotated[Frequency, Field(gt=0, le=300)] = 120.0
    noise: Annotated[Share, Field(ge=0)] = 2e-5
    """The load cell's standard deviation, over the capacity."""
    bits: Annotated[int, Field(ge=8, le=32)] = 20


class FrameProfile(Settings):
    """A frame file. See docs/frames.md."""

    name: str
    capacity: Annotated[Force, POSITIVE]
    stroke: Annotated[Length, POSITIVE] = 150.0
    max_frequency: Annotated[Frequency, POSITIVE] = 50.0
    bandwidth: Annotated[Frequency, POSITIVE] = 25.0
    flow: Annotated[Flow, POSITIVE] = 65e6 / 60
    piston_area: Annotated[Area, POSITIVE] | None = None
    stiffness: Annotated[Stiffness, POSITIVE] = 600e3
    controller: Controller = BufferedSettings()
    amplifier: GsvSettings | None = None
    calibration: Calibration = Calibration()
    model: Model = Model()

    @field_validator("controller", mode="before")
    @classmethod
    def _by_protocol(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError("this must be a table")
        protocol = str(table.get("protocol", "modbus-buffered"))
        if protocol not in _PROTOCOLS:
            raise ValueError(f"unknown protocol {protocol!r}; use {', '.join(_PROTOCOLS)}")
        return _PROTOCOLS[protocol].model_validate(table)

    @property
    def sample_rate(self) -> float | None:
        """In Hz; None where it is known only once the link has been measured."""
        if isinstance(self.controller, BufferedSettings):
            return self.controller.sample_rate
        if self.amplifier and not isinstance(self.controller, DirectSettings):
            return self.amplifier.sample_rate
        return None

    @property
    def area(self) -> float:
        """Of the piston; if not given, what carries the capacity at the usual 21 MPa."""
        return self.piston_area or self.capacity / 21.0

    @property
    def top_speed(self) -> float:
        """Of the unloaded actuator, in mm/s."""
        return self.flow / self.area

    @property
    def stall_force(self) -> float:
        """Where no pressure is left across the valve. Makers leave about 30 % in hand."""
        return 1.3 * self.capacity

    @property
    def oil_stiffness(self) -> float:
        """Of the two oil columns at mid-stroke, 4·β·A/L, with a bulk modulus β of 1400 MPa."""
        return 4 * 1400.0 * self.area / self.stroke

    def series_stiffness(self, specimen: float) -> float:
        """What the valve's flow works against, in N/mm."""
        return 1 / (1 / specimen + 1 / self.stiffness + 1 / self.oil_stiffness)


def load_profile(name: str | Path, relative_to: Path = Path()) -> FrameProfile:
    """A shipped frame by its name, or a frame file by its path."""
    path = locate(name, "frames", relative_to)
    return FrameProfile.from_table({"name": path.stem} | read_toml(path), path)
