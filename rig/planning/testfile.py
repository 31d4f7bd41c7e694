"""The tables of a test file. See docs/test-files.md."""

from typing import Annotated

from pydantic import Field, StrictInt

from acquisition.fracture import FailureCriteria
from acquisition.settings import Settings
from planner.loading import LoadingSettings
from planner.specimen import SpecimenSettings
from rig.planning.limits import LimitSettings


class FrameChoice(Settings):
    profile: str


class SimulationSettings(Settings):
    seed: Annotated[StrictInt, Field(ge=0)] = 1
    scatter: Annotated[float, Field(ge=0, le=3)] = 0.0
    """The standard deviation of log10 life."""


class FatigueTest(Settings):
    specimen: SpecimenSettings
    loading: LoadingSettings
    frame: FrameChoice
    limits: LimitSettings = LimitSettings()
    failure: FailureCriteria = FailureCriteria()
    simulation: SimulationSettings = SimulationSettings()
