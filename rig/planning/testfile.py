"""The tables of a test file. See docs/test-files.md."""

import copy
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import Field, StrictInt

from acquisition.errors import InputError
from acquisition.fracture import FailureCriteria
from acquisition.settings import Settings, path_from
from planner.programs.loading import LoadingSettings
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


def save_test(tables: dict[str, Any], folder: Path, output: Path, *, replace: bool = False) -> None:
    """Write a test file. Paths in `tables` start from `folder`, and are made to fit."""
    tables = copy.deepcopy(tables)
    for table, key in (("specimen", "material"), ("loading", "file"), ("frame", "profile")):
        name = tables.get(table, {}).get(key) or ""
        path = path_from(folder, name).absolute()
        if path.is_file() and not Path(name).is_absolute():
            with suppress(ValueError):  # on another drive it stays absolute
                path = Path(os.path.relpath(path, output.parent))
            tables[table][key] = path.as_posix()
    try:
        with output.open("w" if replace else "x", encoding="utf-8") as file:
            file.write(tomli_w.dumps(tables))
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
