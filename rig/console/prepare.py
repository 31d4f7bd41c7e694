"""Prepare: a test in a form, with all that its plan says, before anything moves."""

from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QFormLayout, QLineEdit, QScrollArea, QWidget

from acquisition.errors import InputError
from acquisition.runlog.writer import refuse_existing
from acquisition.settings import read_toml
from planner.spectra.spectrum import Spectrum
from rig.console.charts import BLUE, ORANGE, Chart
from rig.console.connection import Connection
from rig.console.form import Form
from rig.console.widgets import button, column, label, row, tell, text_list
from rig.console.work import Worker
from rig.live.feed import extremes
from rig.live.launch import Launch
from rig.planning.plan import Plan, find_test, make_plan
from rig.planning.testfile import FatigueTest, save_test
from rig.planning.wording import plan_facts

_TYPING_PAUSE = 300  # ms
_NEW_TEST = {
    "specimen": {"id": "A-01", "material": "al7075-t6", "width": "12.5 mm", "thickness": "3 mm"},
    "loading": {"mean": "33 ksi", "amplitude": "29 ksi", "frequency": "10 Hz"},
    "frame": {"profile": "amsler-ha250"},
}


class PrepareView(QWidget):
    started = Signal(object, object)
    """With the run's path and its Launch."""

    def __init__(self) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self._folder, self._blocked = Path.cwd(), False
        self.form, self.connection, self.output = Form(), Connection(), QLineEdit()
        self.problem, self.warnings = label(kind="problem", wrap=True), text_list()
        self.facts, self._spectrum = (
            QFormLayout(),
            Chart("Cycles a pass, cumulative", "Stress range (MPa)"),
        )
        self._program = Chart("Cycles", "Force (kN)")
        self.start_button = button("Start test", self._start, "go")
        self._worker, self._typing = Worker(self, self._refuse), QTimer(self, singleShot=True)
        self._typing.timeout.connect(self._check)
        self.form.changed.connect(self._edited)
        self._spectrum.setLogMode(x=True)

        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(self.form)
        scroller.setFixedWidth(480)
        files = row(
            button("New", self.new),
            button("Save as…", self._save),
            None,
        )
        verdict = row(
            (column(label("Plan", "heading"), self.facts, None), 3),
            (column(label("Warnings", "heading"), self.warnings), 2),
        )
        self.warnings.setMaximumHeight(170)
        target = row(label("Run file"), (self.output, 1), button("File…", self._choose_output))
        charts = row(
            column(label("Spectrum", "heading"), self._spectrum),
            column(label("Program", "heading"), self._program),
        )
        go = row((column(target, self.connection), 1), self.start_button)
        self.setLayout(
            row(column(files, scroller), (column(self.problem, verdict, (charts, 1), go), 1))
        )
        self.new()

    def new(self) -> None:
        self._load(_NEW_TEST, Path.cwd(), "A-01")

    def open(self, path: Path) -> None:
        try:
            found = find_test(path)
            self._load(read_toml(found), found.absolute().parent, found.stem, beside=found == path)
        except InputError as error:
            self._typing.stop()
            self._worker.do(partial(str, error), self._refuse)

    def block(self, blocked: bool) -> None:
        """While the console watches one test it starts no other, or Stop would mean two things."""
        self._blocked = blocked
        self.start_button.setEnabled(bool(self.plan) and not blocked)

    def _load(self, tables: dict[str, Any], folder: Path, name: str, beside: bool = True) -> None:
        self._folder = folder
        self.output.setText(str(_unused((folder if beside else Path.cwd()) / f"{name}.h5")))
        self.form.load(tables)

    def _edited(self) -> None:
        self.plan = None
        self.block(self._blocked)
        self._typing.start(_TYPING_PAUSE)

    def _check(self) -> None:
        tables, folder = self.form.tables(), self._folder

        def work() -> tuple[Plan, Spectrum]:
            plan = make_plan(FatigueTest.from_table(tables, ""), folder)
            area = plan.test.specimen.section
            return plan, plan.test.loading.spectrum(folder, area) or plan.program.spectrum(area)

        self._worker.do(
            work, lambda result: None if self._typing.isActive() else self._show(*result)
        )

    def _refuse(self, reason: str | None) -> None:
        self.plan = None
        tell(self.problem, reason)
        self.block(self._blocked)
        self.warnings.clear()
        while self.facts.rowCount():
            self.facts.removeRow(0)
        self._spectrum.wipe()
        self._program.wipe()

    def _show(self, plan: Plan, spectrum: Spectrum) -> None:
        self._refuse(None)
        self.plan, limits = plan, plan.protection
        self.block(self._blocked)
        for name, text in plan_facts(plan).items():
            self.facts.addRow(label(name, "caption"), label(text, wrap=True))
        self.warnings.addItems([f"⚠ {warning}" for warning in plan.warnings] or ["None"])

        order = np.argsort(-spectrum.amplitude)
        edges = np.append(
            min(0.5, spectrum.counts[order[0]] / 2), np.cumsum(spectrum.counts[order])
        )
        cycles, ranges = edges.repeat(2)[1:], np.append(2 * spectrum.amplitude[order].repeat(2), 0)
        kept = np.unique(np.geomspace(1, len(cycles), 2000).round().astype(int) - 1)
        self._spectrum.setLabel("left", f"Range of {plan.test.specimen.stress_name} (MPa)")
        self._spectrum.line("Cycles of at least this range", cycles[kept], ranges[kept], scale=1)

        program = plan.program
        counts = (
            program.counts if len(program.counts) > 1 else [plan.duration_s * program.frequency]
        )
        cycles = np.append(0, np.cumsum(counts)).repeat(2)[1:-1]
        for name, forces, colour in (
            ("Peaks", program.maximum, BLUE),
            ("Valleys", program.minimum, ORANGE),
        ):
            kept = extremes(forces.repeat(2), 1000)
            self._program.line(name, cycles[kept], forces.repeat(2)[kept], colour)
        self._program.levels("Limits", [limits.force_min.value, limits.force_max.value])

    def _start(self) -> None:
        output = Path(self.output.text().strip()).absolute()
        try:
            refuse_existing(output)
            if not (self.plan and self.connection.confirmed(self.plan)):
                return
            # What the form shows is what runs, so it is written out beside its run.
            save_test(
                self.form.tables(), self._folder, test := _unused(output.with_suffix(".run.toml"))
            )
        except InputError as error:
            tell(self.problem, str(error))
            return
        tell(self.problem, None)
        self.started.emit(output, Launch(["run", test, "-o", output], *self.connection.chosen))

    def _choose_output(self) -> None:
        if name := QFileDialog.getSaveFileName(self, "Run file", self.output.text(), "Runs (*.h5)")[
            0
        ]:
            self.output.setText(name)

    def _save(self) -> None:
        """The dialog has asked before it names a file that is there."""
        if name := QFileDialog.getSaveFileName(self, "Save the test", filter="Tests (*.toml)")[0]:
            path = Path(name)
            try:
                save_test(
                    self.form.tables(),
                    self._folder,
                    path.with_suffix(".toml"),
                    replace=path.suffix == ".toml",
                )
            except InputError as error:
                tell(self.problem, str(error))


def _unused(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not name.exists())
