"""The uniaxial tests of several tables and runs, as one table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from acquisition.errors import InputError
from planner.fitting.lives import AXIAL_LOADS, Lives

_LOW_CYCLE = 1000


def main_load(lives: Lives) -> str:
    """The role of the load that the table's S-N curve is drawn against."""
    for role in AXIAL_LOADS:
        if role in lives.given:
            return role
    raise InputError(f"{lives.source}: has no column of axial stress or force")


def pool(tables: Sequence[Lives], ratio: float | None, area: float | None) -> Lives:
    """Tables that differ in unit are pooled in MPa, and those that differ in load by amplitude."""
    parts = [_uniaxial(lives, ratio) for lives in tables]
    if len(parts) == 1:
        return parts[0]
    units = {part.unit for part in parts}
    alike = len({frozenset(part.given) for part in parts}) == 1
    given = []
    for part in parts:
        loads, scale = part.given, 1.0 if len(units) == 1 else part.megapascals(area)
        if not alike:
            maximum, minimum = part.extremes(ratio)
            loads = {"amplitude": (maximum - minimum) / 2, "mean": (maximum + minimum) / 2}
        given.append({role: x if role == "ratio" else x * scale for role, x in loads.items()})
    return Lives(
        parts[0].source + f" and {len(parts) - 1} more",
        [name for part in parts for name in part.names],
        np.concatenate([part.cycles for part in parts]),
        np.concatenate([part.runout for part in parts]),
        units.pop() if len(units) == 1 else "MPa",
        {role: np.concatenate([loads[role] for loads in given]) for role in given[0]},
        [note for part in parts for note in part.notes],
    )


def _uniaxial(lives: Lives, ratio: float | None) -> Lives:
    notes = list(lives.notes)
    if twisted := lives.twisted.sum():
        notes.append(f"{lives.source}: {twisted} tests with torsion are left out")
    if main_load(lives) == "load" and (lives.fixes_cycles or ratio not in (None, -1)):
        notes.append(f"{lives.source}: the load is not named, and is taken as the maximum")
    if ratio is not None and lives.fixes_cycles:
        notes.append(f"{lives.source}: gives its own stress ratios, so --ratio is not used")
    if short := (~lives.twisted & ~lives.runout & (lives.cycles < _LOW_CYCLE)).sum():
        notes.append(
            f"{lives.source}: {short} of the lives are under {_LOW_CYCLE:,} cycles, "
            "where a stress-life curve is doubtful"
        )
    given = {role: x for role, x in lives.given.items() if not role.startswith(("shear", "strain"))}
    return replace(lives, given=given, notes=notes).only(~lives.twisted)
