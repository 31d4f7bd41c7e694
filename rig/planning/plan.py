"""A plan: everything that is settled, and checked, before anything moves."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from acquisition.errors import InputError
from acquisition.settings import locate, read_settings
from drivers.frame import Capabilities, Protection
from drivers.profile import FrameProfile, load_profile
from planner.life import LifeModel
from planner.materials.material import Material, load_material
from planner.programs.envelope import SAMPLES_A_CYCLE, Envelope
from planner.programs.prediction import Prediction, make_program
from planner.programs.program import Program
from rig.planning.limits import NOISE_SHARE, limit_warnings, protect
from rig.planning.testfile import FatigueTest


@dataclass(frozen=True, eq=False)
class Plan:
    test: FatigueTest
    material: Material
    profile: FrameProfile
    program: Program
    prediction: Prediction
    warnings: tuple[str, ...]

    @property
    def predicted_cycles(self) -> float:
        """`math.inf` if the program does no damage."""
        return self.prediction.cycles

    @property
    def duration_s(self) -> float:
        """Until the predicted fracture, or the run-out if that comes first."""
        return min(self.predicted_cycles, self.program.runout) / self.program.frequency

    @property
    def noise(self) -> float:
        return NOISE_SHARE * self.profile.capacity

    @property
    def gate(self) -> float:
        """The reversal that makes a cycle, in N: well under the taper's first, and over noise."""
        return max(0.1 * self.program.smallest_range, self.noise)

    @property
    def countable(self) -> bool:
        """Whether its smallest cycle stands out from the load cell's noise."""
        return self.program.smallest_range > self.noise

    def shows_peaks_on(self, frame: Capabilities) -> bool:
        return frame.sees_peaks and frame.sample_rate >= SAMPLES_A_CYCLE * self.program.frequency

    @cached_property
    def life_model(self) -> LifeModel:
        return self.test.specimen.life_model(self.material, self.prediction.anchors)

    @cached_property
    def envelope(self) -> Envelope:
        return envelope_of(self.profile, self.test.specimen.stiffness(self.material))

    @cached_property
    def protection(self) -> Protection:
        return protect(self.program, self.envelope, self.test.limits, self.test.failure)

    def stored(self) -> dict[str, Any]:
        """The plan as plain data, whole, so that a run needs none of the files it came from."""
        return {
            "test": self.test.stored(),
            "material": self.material.stored(),
            "frame": self.profile.stored(),
            "program": self.program.stored(),
            "prediction": self.prediction.stored(),
            "warnings": self.warnings,
        }

    @classmethod
    def from_stored(cls, setup: dict[str, Any], source: object) -> Self:
        return cls(
            FatigueTest.from_table(setup["test"], source),
            Material.from_table(setup["material"], source),
            FrameProfile.from_table(setup["frame"], source),
            Program.from_stored(setup["program"]),
            Prediction.from_stored(setup["prediction"]),
            tuple(setup["warnings"]),
        )


def envelope_of(profile: FrameProfile, specimen_stiffness: float) -> Envelope:
    return Envelope(
        profile.capacity,
        profile.max_frequency,
        profile.sample_rate or getattr(profile.controller, "max_sample_rate", None),
        profile.top_speed,
        profile.stall_force,
        profile.series_stiffness(specimen_stiffness),
        profile.stroke,
        profile.bandwidth,
        streams=profile.controller.protocol.startswith("modbus"),
    )


def find_test(name: str | Path) -> Path:
    return Path(name) if Path(name).suffix else locate(name, "examples")


def plan_test(path: str | Path) -> Plan:
    """Read and check a test file, or a shipped example by its name.

    An InputError says why the test cannot be run.
    """
    path = find_test(path)
    test = read_settings(FatigueTest, path)
    try:
        return make_plan(test, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def make_plan(test: FatigueTest, folder: Path) -> Plan:
    """`folder` is where the test's paths start from."""
    material = load_material(test.specimen.material, folder)
    profile = load_profile(test.frame.profile, folder)
    program, prediction, warnings = make_program(test.specimen, test.loading, material, folder)
    plan = Plan(test, material, profile, program, prediction, ())
    envelope = plan.envelope
    if refusal := envelope.refusal(program):
        raise InputError(f"loading: on the {profile.name}, {refusal}")
    warnings += [*envelope.warnings(program), *limit_warnings(program, envelope, plan.protection)]
    if not plan.countable:
        warnings.append("the smallest cycles are lost in the load cell's noise: a run will refuse")
    if prediction.cycles > program.runout:
        warnings.append(f"the test is expected to run out at {program.runout:,} cycles, unbroken")
    return replace(plan, warnings=tuple(warnings))
