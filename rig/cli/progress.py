"""The progress bar of a running test."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, ProgressColumn, Task
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from rig.wording import duration

if TYPE_CHECKING:
    from acquisition.arrays import Records
    from rig.planning.plan import Plan
    from rig.running.runner import Observer
    from rig.running.states import Update


class _Line(ProgressColumn):
    """Rich draws it from its own thread, so a blocked terminal never holds up the test."""

    def __init__(self, plan: "Plan") -> None:
        super().__init__()
        self._runout = plan.program.runout
        self._update: Update | None = None
        self._peaks = ""

    def observe(self, update: "Update") -> None:
        self._update = update
        if len(update.rows):
            low, high = (update.rows[name][-1] / 1e3 for name in ("force_min", "force_max"))
            self._peaks = f"{low:.2f} to {high:.2f} kN"

    def render(self, task: Task) -> Table | Text:
        if not (update := self._update):
            return Text("starting")
        line = Table.grid(padding=(0, 1))
        line.add_row(
            update.state,
            ProgressBar(1, min(max(update.damage, update.cycle / self._runout), 1), width=10),
            f"{update.cycle:,}",
            self._peaks,
            f"damage {update.damage:.3f}",
            f"{duration(update.time_left)} left",
        )
        return line


@contextmanager
def progress_bar(plan: "Plan") -> Iterator["Observer | None"]:
    """An observer that shows the test on a terminal; the bar appears with its first update."""
    if not sys.stderr.isatty():
        yield None
        return
    line = _Line(plan)
    progress = Progress(line, console=Console(stderr=True), transient=True, refresh_per_second=4)
    progress.add_task("")

    def observe(update: "Update") -> None:
        line.observe(update)
        if not progress.live.is_started:
            progress.start()

    try:
        yield observe
    finally:
        progress.stop()


@contextmanager
def replay_bar(run: Path) -> Iterator[Callable[["Records"], None]]:
    from acquisition.runlog.reader import summarise

    columns = BarColumn(), MofNCompleteColumn()
    shown = sys.stderr.isatty()
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not shown) as bar:
        task = bar.add_task("", total=summarise(run).cycles)
        yield lambda rows: bar.update(task, completed=int(rows["number"][-1]))
