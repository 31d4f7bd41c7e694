"""Looking at a frame without moving it."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.samples import NO_SAMPLES, Samples
from drivers.calibration import Calibrated, Calibration
from drivers.connect import open_frame
from drivers.direct.settings import DirectSettings
from drivers.frame import SATURATED, Capabilities, Frame, LinkError, Reading
from drivers.profile import FrameProfile, load_profile
from drivers.rmc.settings import RmcSettings
from planner.programs.envelope import SAMPLES_A_CYCLE
from rig.planning.plan import Plan
from rig.planning.simulation import empty_machine
from rig.running.alarms import BROKEN_FRAME
from simulator.frame import SimulatedFrame

WATCHED_SAMPLES = 25  # at rest, before a start and after a stop
PATIENCE = 15.0  # s, for them
LARGEST_TARE = 0.02  # of full scale; more is a load, not a drift of zero


@dataclass(frozen=True)
class Check:
    """What `rig check` reports. Forces are in N, positions in mm and times in s."""

    identity: str
    simulated: bool
    full_scale: float
    status: str
    force: float
    position: float
    noise: float
    """The force's standard deviation."""
    round_trip_s: float
    sample_rate: float
    max_frequency: float
    max_frequency_with_peaks: float
    own_limits: bool
    watchdog: bool
    problems: list[str]
    """Why no test would start on it."""


def check_frame(frame: str | Path, connect: Sequence[str] | str = ()) -> Check:
    """Connect to a frame and watch it. Without a connection, that is its simulation."""
    profile = load_profile(frame)
    driver = connected(profile, connect) if connect else SimulatedFrame(empty_machine(profile))
    with closing(driver):
        found = driver.connect()
        samples, last = watch(driver.poll, max(WATCHED_SAMPLES, round(found.sample_rate / 2)))
    problems = list(filter(None, [wrong_full_scale(profile, found)]))
    if last.trip in BROKEN_FRAME:
        problems.append(f"the frame reports: {last.trip}")
    if not np.abs(samples.force).max() < SATURATED * found.full_scale:
        problems.append("the load cell's reading is saturated or not a number")
    with_peaks = min(found.sample_rate / SAMPLES_A_CYCLE * found.sees_peaks, profile.max_frequency)
    stopped_by = f", last stopped by: {last.trip}" if last.trip else ""
    return Check(
        found.identity,
        found.simulated,
        found.full_scale,
        ("at rest" if last.at_rest else "moving or under another host's control") + stopped_by,
        float(samples.force.mean()),
        resting_position(samples),
        float(samples.force.std()),
        found.round_trip,
        found.sample_rate,
        profile.max_frequency if found.generator else with_peaks,
        with_peaks,
        found.own_limits,
        found.watchdog,
        problems,
    )


def connected(profile: FrameProfile, connect: Sequence[str] | str) -> Calibrated:
    urls = [connect] if isinstance(connect, str) else connect
    return Calibrated(open_frame(profile, urls), profile.calibration)


def watch(
    poll: Callable[[], Reading],
    count: int = WATCHED_SAMPLES,
    clock: Callable[[], float] = time.monotonic,
) -> tuple[Samples, Reading]:
    """The latest samples of a frame that is not being driven, and the last reading."""
    samples, deadline = NO_SAMPLES, clock() + PATIENCE
    while True:
        reading = poll()
        samples = Samples.join((samples, reading.samples))[-count:]
        if len(samples) == count or (len(samples) and clock() > deadline):
            return samples, reading
        if clock() > deadline:
            raise LinkError("stale feedback: the frame sends no samples")


def resting_position(samples: Samples) -> float:
    known = samples.position[np.isfinite(samples.position)]
    return float(np.median(known)) if len(known) else np.nan


def wrong_full_scale(profile: FrameProfile, found: Capabilities) -> str | None:
    if abs(found.full_scale / profile.capacity - 1) <= 0.005:
        return None
    return (
        f"the frame's full scale is {found.full_scale / 1e3:.5g} kN, but the profile of the "
        f"{profile.name} says {profile.capacity / 1e3:.5g} kN"
    )


def admit(plan: Plan, frame: Frame) -> Capabilities:
    """Connect, and refuse a frame that is not the one planned for or cannot run the plan."""
    found = frame.connect()
    if refusal := wrong_full_scale(plan.profile, found):
        raise InputError(refusal)
    if not found.generator and (
        refusal := plan.envelope.measured(found.sample_rate).refusal(plan.program)
    ):
        raise InputError(f"on this link, {refusal}")
    if found.sees_peaks and not plan.countable:
        raise InputError(
            f"a force range of {plan.program.smallest_range:.3g} N cannot be counted: this load "
            f"cell needs over {plan.noise:.3g} N; leave out the smallest cycles"
        )
    return found


def cautions(plan: Plan, found: Capabilities) -> list[str]:
    """What the operator must know, or see to, before this frame moves."""
    limits, said = plan.protection, []
    if not found.own_limits:
        said.append(
            "this link cannot set the frame's limits: they must be set on its console, at "
            f"{limits.force_min.value / 1e3:.4g} and {limits.force_max.value / 1e3:.4g} kN and at "
            f"{limits.travel_min.value:.3g} and {limits.travel_max.value:.3g} mm from here"
        )
    if not found.watchdog:
        said.append("this frame does not unload by itself if the computer or the link dies")
    blind = not plan.shows_peaks_on(found)
    if blind:
        said.append(
            "this link cannot see peaks: they are not corrected, and are logged as unverified"
        )
    criteria = plan.test.failure.stiffness_drop, plan.test.failure.displacement_growth
    if any(criteria) and (blind or not _sees_loops(plan.profile, found)):
        said.append(
            "this link cannot measure stiffness or displacement cycle by cycle: of the failure "
            "criteria, only the loss of force will end the test"
        )
    return said


def _sees_loops(profile: FrameProfile, found: Capabilities) -> bool:
    """Beside a generator, an amplifier's samples have only a position now and then."""
    controller = profile.controller
    if isinstance(controller, DirectSettings):
        return controller.position is not None
    if isinstance(controller, RmcSettings) and not controller.has_position:
        return False
    return not (found.generator and profile.amplifier)


def take_tare(frame: Calibrated, full_scale: float) -> Calibration:
    """Take the present force for zero."""
    force = float(watch(frame.poll)[0].force.mean())
    if not abs(force) <= LARGEST_TARE * full_scale:
        raise InputError(f"cannot tare: the load cell reads {force / 1e3:.4g} kN; unload it first")
    frame.calibration = frame.calibration.model_copy(
        update={"tare": frame.calibration.tare + force}
    )
    return frame.calibration
