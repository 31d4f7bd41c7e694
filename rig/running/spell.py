"""A spell of cycling: ramp to the mean, taper in, cycle, and ramp down again."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from acquisition.cycles import Cycles
from acquisition.runlog.entries import Outcome
from drivers.frame import Capabilities, Order, Protection, Reading
from rig.planning.plan import Plan
from rig.running.alarms import Alarm
from rig.running.ledger import Ledger
from rig.running.peak_control import PeakControl
from rig.running.schedule import Place, Schedule

RAMP_TIME = 1.0  # s, at least
RAMP_RATE = 0.05  # of the capacity each second, at most


@dataclass(frozen=True)
class Conditions:
    """What stays the same from one spell of a run to the next."""

    plan: Plan
    frame: Capabilities
    protection: Protection
    control: PeakControl

    def ramp_time(self, start: float, end: float) -> float:
        return max(RAMP_TIME, abs(end - start) / (RAMP_RATE * self.frame.full_scale))


class Spell(ABC):
    """It gives the frame its orders, and numbers the cycles that come back."""

    stops_at_once = False
    """Whether its next cycle boundary is too long a wait for an operator who wants to stop."""

    def __init__(self, conditions: Conditions, start: Place, taper: int) -> None:
        self.conditions = conditions
        self.schedule = Schedule(conditions.plan.program, start, taper)
        self.ledger = Ledger()
        self.winding_down = False
        """Set it, and the cycles already ordered are the last."""
        self.unloaded = False
        self.stopping = False
        """Set once the frame has been stopped, or has stopped itself."""
        self.clipped = False
        """Whether the force limits have cut into what peak control asked for."""
        self.alarm: Alarm | None = None

    @property
    def tapered(self) -> bool:
        return self.ledger.settled >= self.schedule.taper

    @property
    def life(self) -> float:
        """The best guess at how many cycles the test will have."""
        plan, lived = self.conditions.plan, self.schedule.start.number + self.ledger.ordered
        return max(lived, min(plan.predicted_cycles, plan.program.runout))

    @property
    def cycles_left(self) -> int:
        """To be ordered; a generator may have run beyond the last."""
        return 0 if self.winding_down else max(len(self.schedule) - self.ledger.ordered, 0)

    @abstractmethod
    def orders(self, reading: Reading) -> list[Order]:
        """What the frame is to be sent now."""

    @abstractmethod
    def measure(self, reading: Reading) -> list[Cycles]:
        """The cycles that this reading settles."""

    @abstractmethod
    def close(self, *, broken: bool) -> list[Cycles]:
        """The cycles still open when the frame has been stopped."""

    def checkpoint(self) -> dict[str, Any]:
        """Enough to tell, from the frame's own count, which cycles it has applied."""
        schedule = self.schedule
        return vars(schedule.start) | {"taper": schedule.taper, "taper_step": schedule.taper_step}

    def _miss(self, index: int) -> None:
        """A cycle was asked for and, though no sample was lost, never seen."""
        reason = f"following error: cycle {self.schedule.start.number + index + 1:,} was not felt"
        self.alarm = self.alarm or Alarm(Outcome.FAULT, reason)
