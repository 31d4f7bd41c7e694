"""Commands that plan a test."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Json, Plot, TestFile, flag, option, quantity
from rig.cli.output import print_facts, print_json, print_table, print_warnings
from rig.wording import duration, figure, kilonewtons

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
    from rig.planning.wording import plan_facts

    program, specimen = plan.program, plan.test.specimen
    area, on = specimen.section, f" {specimen.notch.stress}" if specimen.notch else ""
    print_facts(plan_facts(plan))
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
        print(f"and {more:,} more")
