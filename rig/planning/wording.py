"""A plan in words, as the terminal and the console both show it."""

from rig.planning.plan import Plan
from rig.wording import duration, figure, kilonewtons


def forces_and_limits(plan: Plan) -> dict[str, str]:
    program, limits = plan.program, plan.protection
    forces = f"{kilonewtons(program.minimum.min())} to {kilonewtons(program.maximum.max())} kN"
    guarded = f"{kilonewtons(limits.force_min.value)} to {kilonewtons(limits.force_max.value)} kN"
    travel = f"{limits.travel_min.value:.3g} to {limits.travel_max.value:.3g} mm"
    return {
        "Program": f"{program.kind} at {program.frequency:g} Hz, {forces}",
        "Limits": f"{guarded}, {travel} of travel",
    }


def plan_facts(plan: Plan) -> dict[str, str]:
    specimen, passes = plan.test.specimen, plan.prediction.passes
    section = f"{specimen.gross_section:.5g} mm^2"
    if notch := specimen.notch:
        section += f" gross, {specimen.net_section:.5g} mm^2 net, {notch.shape} notch"
    model = f", by {notch.life_model} ({notch.analysis})" if notch else ""
    in_passes = f", {figure(passes)} passes" if passes else ""
    return {
        "Specimen": f"{specimen.id or 'unnamed'}, {plan.material.name}, {section}",
        "Frame": plan.profile.name,
        **forces_and_limits(plan),
        "Run-out": f"{plan.program.runout:,} cycles",
        "Predicted life": f"{figure(plan.predicted_cycles)} cycles{in_passes}{model}",
        "Duration": duration(plan.duration_s),
    }
