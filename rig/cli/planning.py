"""The dry run."""

from typing import TYPE_CHECKING

from rig.cli.options import Json, TestFile
from rig.cli.output import (
    duration,
    figure,
    kilonewtons,
    print_facts,
    print_json,
    print_table,
    print_warnings,
)

if TYPE_CHECKING:
    from rig.planning.plan import Plan

_BLOCKS_SHOWN = 20


def plan(test: TestFile, json: Json = False) -> None:
    """Show a test's forces, predicted life and duration, and check it against its frame."""
    from rig.planning.plan import plan_test

    planned = plan_test(test)
    if not json:
        print_plan(planned)
        print_warnings(planned.warnings)
        return
    print_json(
        {
            "predicted_cycles": planned.predicted_cycles,
            "predicted_passes": planned.prediction.passes,
            "duration_s": planned.duration_s,
            "warnings": planned.warnings,
            "program": planned.program.stored(),
        }
    )


def print_plan(plan: "Plan") -> None:
    program, limits, specimen = plan.program, plan.protection, plan.test.specimen
    area, passes = specimen.section, plan.prediction.passes
    forces = f"{kilonewtons(limits.force_min.value)} to {kilonewtons(limits.force_max.value)} kN"
    travel = f"{limits.travel_min.value:.3g} to {limits.travel_max.value:.3g} mm"
    in_passes = f", {figure(passes)} passes of {plan.test.loading.file}" if passes else ""
    print_facts(
        {
            "Specimen": f"{specimen.id or 'unnamed'}, {plan.material.name}, {area:.5g} mm^2",
            "Frame": plan.profile.name,
            "Program": f"{program.kind} at {program.frequency:g} Hz",
            "Limits": f"{forces}, {travel} of travel",
            "Run-out": f"{program.runout:,} cycles",
            "Predicted life": f"{figure(plan.predicted_cycles)} cycles{in_passes}",
            "Duration": duration(plan.duration_s),
        }
    )
    print()
    blocks = zip(program.maximum[:_BLOCKS_SHOWN], program.minimum, program.counts, strict=False)
    single = len(program.counts) == 1
    print_table(
        ("Block", "Max kN", "Min kN", "Max MPa", "Min MPa", "Cycles"),
        (
            (
                str(number),
                *map(kilonewtons, (high, low)),
                *(f"{force / area:.1f}" for force in (high, low)),
                "all" if single else f"{cycles:,}",
            )
            for number, (high, low, cycles) in enumerate(blocks, 1)
        ),
    )
    if (more := len(program.counts) - _BLOCKS_SHOWN) > 0:
        low, high = kilonewtons(program.minimum.min()), kilonewtons(program.maximum.max())
        print(f"and {more:,} more; all lie between {low} and {high} kN")
