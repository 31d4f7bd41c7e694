"""A block test and its constant-amplitude equivalent, as the shipped examples give them."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from acquisition.errors import InputError
from acquisition.runlog.entries import Outcome
from acquisition.runlog.summary import Summary
from acquisition.runlog.writer import refuse_existing
from rig.comparison import Comparison, compare_runs
from rig.planning.plan import Plan, plan_test
from rig.report.writing import refuse_existing_report, write_report
from rig.running.session import run_test

EXAMPLES = ("7075-blocks", "7075-equivalent")
REPORT = "report.html"


def run_demo(
    folder: str | Path | None = None, run: Callable[[Plan, Path], Summary] = run_test
) -> Comparison:
    """Simulate both examples and report on them, in `folder` or else a new `rig-demo` folder."""
    names = (Path(f"rig-demo-{n}" if n > 1 else "rig-demo") for n in count(1))
    folder = Path(folder) if folder else next(name for name in names if not name.exists())
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None
    outputs = {name: folder / f"{name}.h5" for name in EXAMPLES}
    for output in outputs.values():
        refuse_existing(output)
    refuse_existing_report(folder / REPORT)
    for name, output in outputs.items():
        if run(plan_test(name), output).outcome is Outcome.STOPPED:
            break
    runs = [output for output in outputs.values() if output.exists()]
    write_report(runs, folder / REPORT)
    return compare_runs(runs)
