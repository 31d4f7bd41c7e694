"""The one interface behind which a real or simulated frame stands."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from acquisition.arrays import Floats
from acquisition.errors import RigError
from acquisition.fracture import BreakRule
from acquisition.samples import NO_SAMPLES, Samples

SATURATED = 0.999  # of full scale


class LinkError(RigError):
    """The controller cannot be reached, or its answers cannot be trusted."""


class Action(StrEnum):
    """How a frame is stopped."""

    UNLOAD = "unload"
    """Ramp the force to zero. It needs a whole specimen and a working load cell."""
    HOLD = "hold"
    """Stop the actuator where it is."""


class Trip(StrEnum):
    """Why a frame stopped by itself."""

    FORCE_MAX = "upper force limit"
    FORCE_MIN = "lower force limit"
    TRAVEL_MAX = "upper travel limit"
    TRAVEL_MIN = "lower travel limit"
    BREAK = "break detector"
    WATCHDOG = "watchdog"
    UNDERRUN = "set-point buffer ran empty"
    EMERGENCY_STOP = "emergency stop"
    PRESSURE = "loss of oil pressure"
    LOAD_CELL = "load-cell fault"
    CONTROLLER = "controller fault"


@dataclass(frozen=True)
class Limit:
    value: float
    action: Action


@dataclass(frozen=True)
class Protection:
    """What is armed before anything moves. Forces are in N; travel is position in mm."""

    force_max: Limit
    force_min: Limit
    travel_max: Limit
    travel_min: Limit
    break_rule: BreakRule
    unload_rate: float
    """In N/s."""

    def permit(self, *forces: float) -> None:
        """A driver's last check on an order."""
        for force in forces:
            if not self.force_min.value <= force <= self.force_max.value:
                raise RigError(f"an order for {force / 1e3:.4g} kN is beyond the force limits")

    def limits(self) -> dict[Trip, Limit]:
        return {
            Trip.FORCE_MAX: self.force_max,
            Trip.FORCE_MIN: self.force_min,
            Trip.TRAVEL_MAX: self.travel_max,
            Trip.TRAVEL_MIN: self.travel_min,
        }


@dataclass(frozen=True)
class Capabilities:
    """What a connected frame says of itself."""

    identity: str
    full_scale: float
    """Of the load cell, in N."""
    sample_rate: float
    """In Hz; for a streaming frame it is also the rate of set points."""
    simulated: bool = False
    lead: float = 0.0
    """How far ahead, in s, set points must be sent; 0 where the clock waits for the host."""
    pace: float | None = None
    """For a clock that waits for the host, the multiple of real time that it is held to."""
    generator: bool = False
    """It takes ramps and sines, and no set points."""
    sees_peaks: bool = True
    """Its samples are evenly enough spaced to find peaks from, if there are enough of them."""
    own_limits: bool = True
    """Arming sets the limits in the frame. If not, the operator must set them on its console."""
    watchdog: bool = True
    """It unloads by itself when the host dies."""
    round_trip: float = 0.0
    """Of one request, in s."""


@dataclass(frozen=True, eq=False)
class SetPoints:
    """Forces in N, one for each sample, to follow those sent before."""

    forces: Floats


@dataclass(frozen=True)
class Ramp:
    """From the force that is being held to another, which is then held."""

    to: float
    duration: float


@dataclass(frozen=True)
class Sine:
    """Whole cycles about the force that is being held, starting upwards and ending there."""

    mean: float
    amplitude: float
    frequency: float
    cycles: int


Order = SetPoints | Ramp | Sine


@dataclass(frozen=True)
class Reading:
    """What has happened since the last poll."""

    samples: Samples = NO_SAMPLES
    lost: int = 0
    """Samples missing before these."""
    backlog: int = 0
    """Set points that the frame has yet to apply; for a generator, orders yet to end."""
    trip: Trip | None = None
    """Reported only once the samples that led up to it have been handed over."""
    at_rest: bool = False
    """The frame is not following the host, has finished any stop and has no older samples."""
    counted: float = 0.0
    """A generator's cycles since it was armed, by its own count. Ramps add none."""


class Frame(ABC):
    """A frame closes its own servo loop. The host tells it what to apply, and watches.

    Any method but `close` raises a LinkError once the link has failed for good.
    """

    @abstractmethod
    def connect(self) -> Capabilities:
        """Open the link and ask what is there. Nothing moves."""

    @abstractmethod
    def poll(self) -> Reading:
        """Serve the link and return what is new, waiting briefly if there is nothing yet.

        A frame at rest gives samples too, so that it can be watched before it is armed.
        """

    @abstractmethod
    def arm(self, protection: Protection) -> None:
        """Take control at the present force, with as much of the protection as the frame has.

        The `step` of samples counts from 0 again, and none from before is handed over later.
        """

    @abstractmethod
    def send(self, order: Order) -> None:
        """Queue an order behind the others, without waiting. Polling passes it on."""

    @abstractmethod
    def stop(self, action: Action) -> None:
        """Stop now, dropping whatever was still to be applied. It is safe to call again.

        A hold overrides an unloading, and never the other way round.
        """

    @abstractmethod
    def close(self) -> None:
        """Let go of the link. It never raises, and is safe to call again."""

    def checkpoint(self) -> dict[str, Any]:
        """What must be remembered of the frame to go on with this test later."""
        return {}

    def recall(self, checkpoint: dict[str, Any]) -> float | None:
        """How far the frame went in the arming that a dead host took this checkpoint in.

        That is its last `step`, or for a generator its last `counted`. It is None if the frame
        cannot know. It is asked before arming, and may end a burst that is still running.
        """
        return None
