"""Commands that move a frame, real or simulated."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from acquisition.errors import InputError
from rig.cli.comparing import print_comparison
from rig.cli.options import Connect, Json, NewRun, RunFile, Speed, TestFile, Yes, flag, option
from rig.cli.output import print_warnings
from rig.cli.planning import print_plan
from rig.cli.results import print_summary

if TYPE_CHECKING:
    from acquisition.runlog.summary import Summary
    from drivers.frame import Capabilities
    from rig.planning.plan import Plan
    from rig.running.states import Update

_PUBLISHED = (
    "A real specimen at 33 ± 29 ksi broke after 43,708 cycles (Taherian and Barati, 2018), "
    "where this curve gives 35,192."
)


def run(
    test: TestFile,
    output: NewRun,
    connect: Connect = None,
    yes: Yes = False,
    speed: Speed = None,
    tare: Annotated[bool, flag("--tare", "Take the present force for zero.")] = False,
    json: Json = False,
) -> None:
    """Run a test: on the simulator, unless a connection is given."""
    from acquisition.runlog.writer import refuse_existing
    from rig.planning.plan import plan_test
    from rig.running.session import run_test

    plan = plan_test(test)
    refuse_existing(output)
    print_warnings(plan.warnings)
    with _attended(plan, yes) as operator:
        summary = run_test(plan, output, connect=connect or (), speed=speed, tare=tare, **operator)
    _conclude(summary, json)


def resume(
    run: RunFile,
    connect: Connect = None,
    yes: Yes = False,
    speed: Speed = None,
    test: Annotated[
        Path | None, option("--test", "TEST.toml", "Refuse unless the run is of this test.")
    ] = None,
    json: Json = False,
) -> None:
    """Go on with a test after a stop or a crash, in the same file."""
    from rig.running.resuming import resumable_plan, resume_test

    with _attended(resumable_plan(run), yes) as operator:
        summary = resume_test(run, connect=connect or (), speed=speed, test=test, **operator)
    _conclude(summary, json)


def demo(
    output: Annotated[
        Path | None, option("--output -o", "DIR", "For runs and report; by default a new folder.")
    ] = None,
    json: Json = False,
) -> None:
    """Break two simulated specimens, in a block test and its equivalent, and compare lives."""
    from rig.cli.progress import progress_bar
    from rig.demo import REPORT, run_demo
    from rig.running.session import run_test

    def run_one(plan: "Plan", path: Path) -> "Summary":
        print(f"Running {path} on the simulated {plan.profile.name}", file=sys.stderr)
        with progress_bar(plan) as observer:
            return run_test(plan, path, observer=observer)

    comparison = run_demo(output, run_one)
    print_comparison(comparison, json)
    if not json:
        print(_PUBLISHED)
    report = Path(comparison.runs[0].file).with_name(REPORT)
    print(f"The report is in {report}", file=sys.stderr if json else sys.stdout)


@contextmanager
def _attended(plan: "Plan", yes: bool) -> Iterator[dict[str, Any]]:
    """The arguments that put a test before the person at the terminal."""
    from rig.cli.keyboard import Keyboard
    from rig.cli.progress import progress_bar
    from rig.running.states import Remote

    remote = Remote()
    keyboard = Keyboard(remote)
    with progress_bar(plan) as show:

        def observer(update: "Update") -> None:
            keyboard.listen()
            if show:
                show(update)

        yield {"confirm": _show if yes else _ask, "observer": observer, "remote": remote}


def _conclude(summary: "Summary", json: bool) -> None:
    print_summary(summary, json)
    if summary.outcome not in ("fracture", "runout", "stopped"):
        print("error:", summary.reason, file=sys.stderr)
        raise typer.Exit(1)


def _show(plan: "Plan", frame: "Capabilities") -> bool:
    from rig.commissioning import cautions

    with redirect_stdout(sys.stderr):
        print_plan(plan)
        print(f"\nConnected to: {frame.identity}{' (SIMULATED)' * frame.simulated}")
    print_warnings(cautions(plan, frame))
    return True


def _ask(plan: "Plan", frame: "Capabilities") -> bool:
    _show(plan, frame)
    limits = "" if frame.own_limits else "Are the limits set on the console? "
    print(f"{limits}Apply these forces? [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline()
    if not answer:
        print(file=sys.stderr)
        raise InputError("there is nobody to confirm the forces; give --yes to run unasked")
    return answer.strip().lower() in ("y", "yes")
