"""Commands that plan a test."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Json, Plot, TestFile, flag, option, quantity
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


def plan(test: TestFile, plot: Plot = None, json: Json = False) -> None:
    """Show a test's forces, predicted life and duration, and check it against its frame."""
    from rig.planning.plan import plan_test

    planned = plan_test(test)
    if plot:
        from rig.plots.canvas import saved_figure
        from rig.plots.program import draw_program

        with saved_figure(plot) as canvas:
            draw_program(canvas, planned)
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


def shortest(
    test: TestFile,
    output: Annotated[
        Path | None, option("--output -o", "NEW.toml", "Write its test file.")
    ] = None,
    min_life: Annotated[float, option("--min-life", "CYCLES", "The least life allowed.")] = 10_000,
    tension_only: Annotated[bool, flag("--tension-only", "Keep R at 0 or above.")] = False,
    above_peak: Annotated[
        bool, flag("--above-peak", "Allow more than the spectrum's peak.")
    ] = False,
    max_frequency: Annotated[
        str | None, option("--max-frequency", "Q", "A limit of your own.")
    ] = None,
    json: Json = False,
) -> None:
    """Find the constant amplitude and frequency that do a spectrum's damage in the least time."""
    from rig.planning.shortening import shortest_test

    found = shortest_test(
        test,
        output,
        min_life=min_life,
        tension_only=tension_only,
        above_peak=above_peak,
        max_frequency=quantity("--max-frequency", max_frequency, "frequency"),
    )
    best, before = found.best, found.spectrum_duration
    mean, amplitude = (best.maximum * (1 + sign * best.ratio) / 2 for sign in (1, -1))
    if json:
        level = {
            "mean": mean,
            "amplitude": amplitude,
            "ratio": best.ratio,
            "frequency": best.frequency,
        }
        lives = {"predicted_cycles": best.life, "cycles_per_pass": found.cycles_per_pass}
        times = {"duration_s": best.duration, "spectrum_duration_s": before}
        print_json(level | lives | times | {"binding": best.binding, "warnings": found.warnings})
        return
    saved = f"{duration(before - best.duration)} saved" if before > best.duration else "no saving"
    print_facts(
        {
            "Load": f"{mean:.5g} ± {amplitude:.5g} MPa, R = {best.ratio:.3g}",
            "Frequency": f"{best.frequency:.4g} Hz",
            "Life": f"{figure(best.life)} cycles, {figure(found.cycles_per_pass)} for each pass",
            "Duration": f"{duration(best.duration)}, against {duration(before)}: {saved}",
            "Held by": "; ".join(best.binding),
            "Written to": output,
        }
    )
    print_warnings(found.warnings)


def print_plan(plan: "Plan") -> None:
    program, limits, specimen = plan.program, plan.protection, plan.test.specimen
    area, passes = specimen.section, plan.prediction.passes
    forces = f"{kilonewtons(limits.force_min.value)} to {kilonewtons(limits.force_max.value)} kN"
    travel = f"{limits.travel_min.value:.3g} to {limits.travel_max.value:.3g} mm"
    notch, on = specimen.notch, f" {specimen.notch.stress}" if specimen.notch else ""
    areas = f"{specimen.gross_section:.5g} mm^2 gross, {specimen.net_section:.5g} mm^2 net"
    in_passes = f", {figure(passes)} passes of {plan.test.loading.file}" if passes else ""
    print_facts(
        {
            "Specimen": f"{specimen.id or 'unnamed'}, {plan.material.name}, {area:.5g} mm^2{on}",
            "Notch": notch
            and f"{notch.shape}; {areas}; life by {notch.life_model}, {notch.analysis}",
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
        ("Block", "Max kN", "Min kN", f"Max MPa{on}", f"Min MPa{on}", "Cycles"),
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
