"""Playing a run again."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rig.cli.options import Json, RunFile, Specimen, flag, option, quantity
from rig.cli.output import print_facts, print_json, print_table
from rig.cli.results import print_summary
from rig.wording import figure, kilonewtons

if TYPE_CHECKING:
    from rig.replay.simulation import Resimulation
    from simulator.replay import Stretches

_SPANS_SHOWN = 4


def replay(
    run: RunFile,
    stiffness_drop: Annotated[
        str | None, option("--stiffness-drop", "Q", 'Fail at this loss of stiffness: "10 %".')
    ] = None,
    displacement_growth: Annotated[
        str | None, option("--displacement-growth", "Q", 'Fail at this growth: "0.2 mm".')
    ] = None,
    load_drop: Annotated[
        str | None,
        option("--load-drop", "Q", "For an imported run: fail at this loss of peak load."),
    ] = None,
    speed: Annotated[
        float | None, option("--speed", "FACTOR", "Play at this multiple of real time.")
    ] = None,
    simulate: Annotated[bool, flag("--simulate", "Apply the loads to the simulator too.")] = False,
    material: Annotated[str | None, option("--material", "M", "Simulate this material.")] = None,
    frame: Annotated[str | None, option("--frame", "F", "Simulate this frame.")] = None,
    specimen: Specimen = None,
    json: Json = False,
) -> None:
    """Play a logged test through the counter and detectors, and optionally on the simulator."""
    from rig.cli.progress import replay_bar
    from rig.replay.detection import replay_run
    from rig.replay.simulation import simulate_run

    with replay_bar(Path(run)) as observer:
        result = replay_run(
            run,
            stiffness_drop=quantity("--stiffness-drop", stiffness_drop, "share"),
            displacement_growth=quantity("--displacement-growth", displacement_growth, "length"),
            load_drop=quantity("--load-drop", load_drop, "share"),
            speed=speed,
            observer=observer,
        )
    wanted, played = simulate or material or frame or specimen, result.playback
    again = simulate_run(run, material=material, frame=frame, specimen=specimen) if wanted else None
    if json:
        extra = {
            "recorded": vars(result.recorded),
            "filled_from_peaks": played.from_peaks.spans,
            "filled_without_peaks": played.made_up.spans,
            "simulation": again and asdict(again),
        }
        print_json(vars(result.summary) | extra)
        return
    print_summary(result.summary, json=False)
    recorded = result.recorded
    print()
    print_facts(
        {
            "Recorded": f"{recorded.outcome} at cycle {recorded.life_cycles or recorded.cycles:,}",
            "Filled in from logged peaks": _listed(played.from_peaks),
            "Filled in with no logged peaks": _listed(played.made_up),
        }
    )
    if again:
        _print_simulation(again)


def _listed(stretches: "Stretches") -> str:
    shown = [f"{a}-{b}" if b > a else str(a) for a, b in stretches.spans[:_SPANS_SHOWN]]
    more = len(stretches.spans) - len(shown)
    where = f": {', '.join(shown)}" * bool(shown) + f" and {more:,} more stretches" * bool(more)
    return f"{stretches.count:,} cycles{where}"


def _print_simulation(result: "Resimulation") -> None:
    labels = ("Material", "Outcome", "Cycles", "Life", "Miner's sum", "Peak kN", "Valley kN")
    columns = (
        (
            side.material,
            side.outcome,
            f"{side.cycles:,}",
            figure(side.life_cycles),
            f"{side.damage:.4g}",
            *map(kilonewtons, (side.force_max, side.force_min)),
        )
        for side in (result.recorded, result.simulated)
    )
    print()
    print_table(("", "Recorded", "Simulated"), zip(labels, *columns, strict=True))
    if (difference := result.peak_difference_percent) is not None:
        print(
            f"99 % of simulated peaks are within {difference:.2g} % of the span of recorded ones."
        )
