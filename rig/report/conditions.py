"""The conditions of a test as labelled facts. A fact of None is printed as "not recorded"."""

from contextlib import suppress
from typing import Any

import numpy as np

from acquisition.errors import InputError
from acquisition.fracture import PERSISTENCE, REFERENCE_CYCLES
from acquisition.runlog.overview import Overview
from drivers.calibration import Calibration
from planner.materials.material import Material, Property
from planner.specimen import SpecimenSettings
from rig.planning.plan import Plan
from rig.running.silence import QUIET, QUIET_SAMPLES

Facts = dict[str, str | None]

_PROPERTIES: dict[Property, str] = {
    "modulus": "Modulus",
    "yield_strength": "Yield strength",
    "ultimate_strength": "Ultimate strength",
}
_PROGRAMS = {
    "blocks": "Blocks, repeated pass after pass",
    "constant-amplitude": "Constant amplitude",
    "equivalent": "Constant amplitude, standing for a spectrum",
    "turning-points": "A history, turning point by turning point",
}


def material_facts(material: Material | None) -> Facts:
    if not material:
        return {"Material": None}
    facts: Facts = {"Material": material.name, "Description": material.description}
    for name, label in _PROPERTIES.items():
        value, doubt = getattr(material, name), " (UNVERIFIED)" * (name in material.unverified)
        facts[label] = f"{value:,.0f} MPa{doubt}" if value else None
    if material.unverified:
        facts["Unverified properties"] = ", ".join(material.unverified).replace("_", " ")
    return facts | {"Source of these figures": material.source}


def specimen_facts(piece: SpecimenSettings | None, material: Material | None) -> Facts:
    if not (piece and material):
        return {"Dimensions": None}
    facts: Facts = {"Dimensions": None}
    if piece.diameter:
        facts["Dimensions"] = f"Round, {piece.diameter:.5g} mm in diameter"
    elif piece.width:
        facts["Dimensions"] = f"Flat, {piece.width:.5g} mm wide, {piece.thickness:.5g} mm thick"
    # A run stores the default length as if it had been given.
    assumed = piece.length == SpecimenSettings.model_fields["length"].default
    facts["Between the grips"] = f"{piece.length:.5g} mm" + " (the default)" * assumed
    if not (notch := piece.notch):
        return facts | {"Section": f"{piece.section:.5g} mm²", "Notch": "None stated"}
    along, kt = notch.along or notch.across, None
    with suppress(InputError):  # the material may lack what a solve needs
        gross = piece.notched(material).kt
        kt = f"{gross:.2f} gross, {gross * piece.plate().net_fraction:.2f} net"
    return facts | {
        "Notch": f"Central {notch.shape}, {notch.across:g} mm across the load, {along:g} mm along",
        "Section": f"{piece.gross_section:.5g} mm² gross, {piece.net_section:.5g} mm² net",
        "Kt, by finite elements": kt,
        "Stresses are on": f"The {notch.stress} section",
        "Life model": f"{notch.life_model}; notch analysis: {notch.analysis}",
    }


def frame_facts(plan: Plan, setup: dict[str, Any]) -> Facts:
    found = setup.get("controller", {})
    cell = Calibration.from_table(setup.get("calibration", {}), "calibration")
    return {
        "Frame": plan.profile.name,
        "Type": f"Servo-hydraulic, {plan.profile.capacity / 1e3:.4g} kN",
        "Controller": found.get("identity"),
        "Link": plan.profile.controller.protocol if found.get("connected") else "None: simulator",
        "Load cell's range": f"{found['full_scale'] / 1e3:.4g} kN" if found else None,
        "Sample rate": f"{found['sample_rate']:,.0f} Hz" if found else None,
        "Load cell's serial number": cell.serial_number,
        "Calibrated on": cell.date.isoformat() if cell.date else None,
        "Correction applied": f"Gain {cell.gain:g}, offset {cell.offset:.4g} N, "
        f"tare {cell.tare:.4g} N",
        "Alignment and dynamic verification": None,
    }


def loading_facts(plan: Plan, generator: bool) -> Facts:
    program, limits, piece = plan.program, plan.protection, plan.test.specimen
    facts: Facts = {
        "Control": "Axial force, sine waveform",
        "Program": _PROGRAMS[program.kind],
        "Frequency": f"{program.frequency:g} Hz",
    }
    if generator:
        facts["Applied in"] = "Bursts of the frame's generator; the rests between are not listed"
    if plan.test.loading.file:
        facts["Spectrum file"] = plan.test.loading.file
    if len(program.counts) > 1:
        facts["A pass"] = f"{program.cycles_per_pass:,} cycles in {len(program.counts):,} blocks"
    return facts | {
        "Highest peak": _load(program.maximum.max(), piece),
        "Lowest valley": _load(program.minimum.min(), piece),
        "Peak control": "On, where the link sees peaks"
        if plan.test.loading.peak_control
        else "Off",
        "Force limits": f"{limits.force_min.value / 1e3:.4g} to "
        f"{limits.force_max.value / 1e3:.4g} kN",
        "Travel limits": f"{limits.travel_min.value:.3g} to {limits.travel_max.value:.3g} mm",
    }


def failure_facts(plan: Plan, generator: bool) -> Facts:
    rule, failure = plan.protection.break_rule, plan.test.failure
    held = f"that of the first {REFERENCE_CYCLES} full cycles, {PERSISTENCE} cycles in a row"
    facts: Facts = {
        "Loss of force": f"Under {100 * rule.ratio:g} % of the command for {rule.time:.3g} s"
    }
    if generator:
        facts["Or a silent load cell"] = (
            f"Under {100 * QUIET:g} % of the burst's largest force for {QUIET_SAMPLES} samples"
        )
    if failure.stiffness_drop:
        facts["Or stiffness"] = f"{100 * failure.stiffness_drop:g} % below {held}"
    if failure.displacement_growth:
        facts["Or displacement"] = f"{failure.displacement_growth:g} mm beyond {held}"
    return facts | {"Run-out": f"{plan.program.runout:,} cycles"}


def planned_conditions(plan: Plan, setup: dict[str, Any]) -> dict[str, Facts]:
    generator = setup.get("controller", {}).get("generator", False)
    return {
        "Frame and calibration": frame_facts(plan, setup),
        "Loading": loading_facts(plan, generator),
        "Failure criterion": failure_facts(plan, generator),
    }


def imported_conditions(
    source: dict[str, Any], overview: Overview, piece: SpecimenSettings | None
) -> dict[str, Facts]:
    """An export says nothing of its frame or its targets, so the loading is what was measured."""
    frequency, drop = source.get("frequency"), source.get("load_drop")
    loading: Facts = {
        "Control and waveform": None,
        "Frequency": f"{frequency:.4g} Hz, from the cycles' times" if frequency else None,
    }
    for end, extreme, pick, name in (
        ("peak", "Highest", np.max, "force_max"),
        ("valley", "Lowest", np.min, "force_min"),
    ):
        if len(forces := overview.trend(name)[1]):
            loading[f"Typical {end}"] = _load(float(np.median(forces)), piece)
            loading[f"{extreme} {end}"] = _load(pick(forces), piece)
    criterion = f"{100 * drop:g} % below its mid-life value, judged on import" if drop else None
    return {
        "Frame and calibration": {
            "Frame": None,
            "Calibration": None,
            "Imported from": source.get("file"),
            "Format": source.get("format"),
            "SHA-256 of that file": source.get("sha256"),
        },
        "Loading": loading,
        "Failure criterion": {"Peak load": criterion, "Run-out": None},
    }


def _load(force: float, piece: SpecimenSettings | None) -> str:
    stress = f", a {piece.stress_name} of {force / piece.section:.1f} MPa" if piece else ""
    return f"{force / 1e3:.4g} kN{stress}"
