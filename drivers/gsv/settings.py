"""The `[amplifier]` table of a frame file."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from acquisition.settings import Force, Frequency, Share
from drivers.serial_port import SerialSettings


class GsvSettings(SerialSettings):
    """See docs/gsv.md."""

    protocol: Literal["gsv-8"] = "gsv-8"
    sample_rate: Annotated[Frequency, Field(ge=10, le=20_000)] = 1000.0
    channel: Annotated[int, Field(ge=1, le=8)] = 1
    scale: Force = 1000.0
    """The force for which the amplifier reads 1."""
    tolerance: Annotated[Share, Field(gt=0, le=0.2)] = 0.03
    """How far the two forces may differ, as a share of the force."""
    zero_tolerance: Annotated[Share, Field(gt=0, le=0.02)] = 0.001
    """What is allowed on top of that, as a share of the controller's full scale."""

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("this must not be zero")
        return scale
