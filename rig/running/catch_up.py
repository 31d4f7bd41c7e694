"""What a frame did after the last thing that its host logged."""

import math
from typing import Any

import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import Flag, blank_rows
from planner.programs.program import Program
from rig.running.schedule import Place, Schedule

LOG_LAG = 1.0  # s that a crash may take off the log


def unlogged_cycles(
    program: Program, spell: dict[str, Any], place: Place, progress: float
) -> Records:
    """The cycles beyond `place` whose peaks the frame's own `progress` says that it reached."""
    start = Place(spell["number"], spell["applied"])
    schedule = Schedule(program, start, spell["taper"], spell["taper_step"])
    reached = math.floor((progress - spell["first"]) / spell["per_cycle"] + 1 - spell["peak_at"])
    logged, overrun = place.number - start.number, spell.get("overrun", 0)
    ordered = min(reached, spell["ordered"] if spell["ordered"] is not None else reached)
    rows = schedule.rows(logged - overrun, ordered - logged) if ordered > logged else blank_rows(0)
    if "overrun" in spell and (beyond := reached - max(ordered, logged)) > 0:
        # Nobody was there to stop the generator, so it went on with its last burst.
        extra = schedule.rows(max(ordered - overrun - 1, 0), 1).repeat(beyond)
        extra["flags"] |= int(Flag.OVERRUN)
        rows = np.concatenate((rows, extra))
    rows["number"] = place.number + 1 + np.arange(len(rows))
    rows["flags"] |= int(Flag.UNVERIFIED)
    return rows


def doubt(program: Program, spell: dict[str, Any], place: Place, seconds: float) -> str:
    """For a frame that kept no count. `seconds` is how long it can have gone on by itself."""
    if "overrun" in spell:
        how_many = "an unknown number of cycles"
    else:
        how_many = f"up to {math.ceil((LOG_LAG + seconds) * program.frequency) + 1:,} cycles"
    return (
        f"the frame has kept no count: it may have applied {how_many} after cycle "
        f"{place.number:,} that are missing from this log"
    )
