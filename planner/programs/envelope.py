"""What a frame can apply to one specimen."""

from dataclasses import dataclass, replace

import numpy as np

from acquisition.arrays import Floats
from planner.programs.program import Program

SAMPLES_A_CYCLE = 20
USABLE_FLOW = 0.8  # of the valve's; the loop needs the rest to correct with
TINY_SHARE = 0.01  # of the load cell's range


@dataclass(frozen=True)
class Envelope:
    capacity: float
    """In N."""
    max_frequency: float
    sample_rate: float | None
    """In Hz; None where it is known only once the link has been measured."""
    top_speed: float
    """Of the unloaded actuator, in mm/s."""
    stall_force: float
    stiffness: float
    """Of specimen, frame and oil in series, in N/mm."""
    stroke: float
    bandwidth: float
    """Of the force loop, in Hz."""
    streams: bool
    """Whether it follows set points, and not just its own sine."""

    def measured(self, sample_rate: float) -> "Envelope":
        """The envelope with the rate that the link really gives."""
        return replace(self, sample_rate=sample_rate)

    def commands(self, maximum: Floats, minimum: Floats, frequency: float) -> tuple[Floats, Floats]:
        """The highest and lowest set points that a first-order loop needs to reach these peaks."""
        mean, amplitude = (maximum + minimum) / 2, (maximum - minimum) / 2
        boosted = amplitude * np.hypot(1, frequency / self.bandwidth)
        return mean + boosted, mean - boosted

    def frequency_limits(self, maximum: Floats, minimum: Floats) -> dict[str, Floats]:
        """The highest frequency that each part of the frame allows for each of these cycles."""
        mean, amplitude = (maximum + minimum) / 2, (maximum - minimum) / 2
        # The actuator is fastest at the mean, where the load has taken some of the pressure.
        speed = USABLE_FLOW * self.top_speed * np.sqrt(1 - np.abs(mean) / self.stall_force)
        limits = {
            "the frame's rating": np.full_like(mean, self.max_frequency),
            "the oil flow": speed * self.stiffness / (2 * np.pi * amplitude),
        }
        if self.sample_rate:
            limits[f"the need for {SAMPLES_A_CYCLE} samples a cycle"] = np.full_like(
                mean, self.sample_rate / SAMPLES_A_CYCLE
            )
        return limits

    def refusal(self, program: Program) -> str | None:
        """Why the frame cannot run the program, if so."""
        capacity = f"the frame's capacity of {self.capacity / 1e3:.4g} kN"
        if program.peak >= self.capacity:
            return f"the force reaches {program.peak / 1e3:.4g} kN, which is not below {capacity}"
        if (travel := program.peak / self.stiffness) > self.stroke / 2:
            return f"the specimen needs {travel:.3g} mm of travel, more than half the stroke"
        if program.kind == "turning-points" and not self.streams:
            return "a generator cannot follow a history; condense it, as with blocks = 8"
        limits = {name: f.min() for name, f in self.frequency_limits(*program.strokes).items()}
        cause = min(limits, key=limits.__getitem__)
        if program.frequency > limits[cause]:
            return f"{program.frequency:g} Hz is too fast: {cause} allows {limits[cause]:.3g} Hz"
        return None

    def warnings(self, program: Program) -> list[str]:
        share = program.smallest_range / self.capacity
        if share >= TINY_SHARE:
            return []
        return [
            f"a force range of {program.smallest_range / 1e3:.3g} kN is only {100 * share:.2g} % "
            "of the load cell's range, so noise will blur its peaks; a smaller cell would help"
        ]
