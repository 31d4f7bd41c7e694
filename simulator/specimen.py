"""A specimen that is damaged by the force it feels. It knows nothing of any plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition.arrays import Floats, Records, compiled
from planner.life import LifeModel

CRACK_ONSET = 0.95  # of life
CRACKED_COMPLIANCE = 0.25  # added by the time it breaks: a stiffness drop of 20 %
RIPPLE = 0.01  # of the largest force so far; the loop's ringing is smaller, and is no cycle
_GRID = 600
_HIGHEST_STRESS = 2500.0  # MPa; the table's reach where the strength is not known
_OPEN_REVERSALS = 4096

STATE = np.dtype(
    [
        *((name, "f8") for name in ("sound_stiffness", "strength", "endurance", "grid", "gate")),
        *((name, "f8") for name in ("stiffness", "damage", "extreme", "direction")),
        *((name, "i8") for name in ("cycles", "broken", "reversals")),
    ],
    align=True,
)


@dataclass(frozen=True)
class Specimen:
    area: float
    """In mm²."""
    stiffness: float
    """In N/mm."""
    life: LifeModel
    strength: float | None = None
    """The ultimate stress in MPa, at which it breaks at once."""
    endurance: float = 1.0
    """The Miner sum at which this piece breaks; scatter makes it differ from 1."""

    def start(self, gate: float) -> tuple[Records, Floats, Floats]:
        """A fresh state, damage table and reversal stack. Reversals under `gate` (N) are noise."""
        stresses = np.linspace(0, self.strength or _HIGHEST_STRESS, _GRID)
        maximum, amplitude = np.meshgrid(stresses, stresses, indexing="ij")
        damage = self.life.damage(maximum.ravel(), (maximum - 2 * amplitude).ravel())
        # Damage goes with about the fourth power of stress, so its fourth root interpolates well.
        table = np.minimum(damage.reshape(_GRID, _GRID), 1e6) ** 0.25
        state = np.zeros(1, STATE)
        state["sound_stiffness"] = state["stiffness"] = self.stiffness
        state["strength"] = (self.strength or np.inf) * self.area
        state["endurance"], state["gate"], state["reversals"] = self.endurance, gate, 1
        state["grid"] = stresses[1] * self.area
        return state, table, np.zeros((_OPEN_REVERSALS, 2))


@compiled
def _cycle_damage(specimen: Any, table: Floats, one: float, other: float) -> float:
    if max(one, other) <= 0:
        return 0.0
    u, v = max(one, other) / specimen.grid, abs(one - other) / 2 / specimen.grid
    i, j = min(int(u), _GRID - 2), min(int(v), _GRID - 2)
    u, v = u - i, v - j
    low = table[i, j] + v * (table[i, j + 1] - table[i, j])
    high = table[i + 1, j] + v * (table[i + 1, j + 1] - table[i + 1, j])
    return float(max(low + u * (high - low), 0.0) ** 4)


@compiled
def _reverse(specimen: Any, table: Floats, stack: Floats, force: float) -> None:
    """Rainflow with the open ranges charged as half cycles, so no damage waits for a closure.

    A row of the stack is a reversal and the damage charged for the range that led to it.
    """
    top = specimen.reversals
    if top == len(stack):
        top //= 2
        stack[:top] = stack[top:]
    while top >= 3:
        a, b, c = stack[top - 3, 0], stack[top - 2, 0], stack[top - 1, 0]
        if abs(c - b) > min(abs(b - a), abs(force - c)):
            break
        # b to c has closed: it is charged its second half, and a to b becomes a to here.
        specimen.damage += stack[top - 1, 1] - stack[top - 2, 1]
        top -= 2
    half = _cycle_damage(specimen, table, stack[top - 1, 0], force) / 2
    stack[top, 0], stack[top, 1] = force, half
    specimen.reversals = top + 1
    specimen.damage += half


@compiled
def open_crack(specimen: Any) -> None:
    spent = specimen.damage / specimen.endurance
    crack = min(max(spent - CRACK_ONSET, 0.0) / (1 - CRACK_ONSET), 1.0)
    specimen.stiffness = specimen.sound_stiffness / (1 + CRACKED_COMPLIANCE * crack**2)


@compiled
def feel(specimen: Any, table: Floats, stack: Floats, force: float, farthest: float) -> None:
    """Take one more value of the true force, and the farthest it went on in its direction."""
    if (farthest - specimen.extreme) * specimen.direction > 0:
        specimen.extreme = farthest
    moved = force - specimen.extreme
    if abs(moved) > specimen.gate:
        if specimen.direction != 0:
            _reverse(specimen, table, stack, specimen.extreme)
            specimen.gate = max(specimen.gate, RIPPLE * abs(specimen.extreme))
            open_crack(specimen)
            if specimen.direction > 0:
                specimen.cycles += 1
                specimen.broken = specimen.damage >= specimen.endurance and force > 0
        specimen.extreme, specimen.direction = force, np.sign(moved)
    if force > specimen.strength and not specimen.broken:
        specimen.cycles += 1
        specimen.broken = True
