"""Review: runs of ours or imported ones, their lives, and the report."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QFileDialog,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from acquisition.errors import InputError
from acquisition.runlog.reader import Run
from acquisition.units import parse_quantity
from rig.console.lives import LivesChart
from rig.console.scrubber import Scrubber
from rig.console.watch import event_line
from rig.console.widgets import button, column, label, row, tell
from rig.console.work import Worker
from rig.live.feed import MOST_EVENTS
from rig.stress_life import StressLife, stress_life
from rig.wording import summary_facts


class ReviewView(QWidget):
    changed = Signal()
    resume_wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.paths: list[Path] = []
        self.simulated = False
        self._specimen: Path | None = None
        self.runs, self.summary = QListWidget(), QPlainTextEdit(readOnly=True)
        self.scrubber, self.lives, self.drop = Scrubber(), LivesChart(), QLineEdit()
        self.problem, self.result = label(kind="problem", wrap=True), label(wrap=True)
        self._worker, self._plotter = Worker(self, self._complain), Worker(self, self._complain)
        self.drop.setPlaceholderText("stiffness drop, such as 10 %")
        self.replay_button = button("Replay", self._replay)
        self.resume_button = button("Go to Run", lambda: self.resume_wanted.emit(self.current))
        self.tabs = QTabWidget()
        self.tabs.setStyleSheet("QTabBar::tab { font-size: 14px; padding: 6px 20px; }")
        self.tabs.addTab(self.scrubber, "Cycles")
        self.tabs.addTab(self.lives, "S-N plot")
        self.tabs.currentChanged.connect(self._plot_lives)
        self.runs.currentRowChanged.connect(self._select)
        self.runs.setMaximumHeight(110)
        side = QWidget()
        side.setFixedWidth(370)
        files = row(
            button("Open…", self._browse),
            button("Import…", self._import),
            button("Specimen…", self._give_specimen),
            button("Close", self._remove),
        )
        ending = row(button("Report on all…", self._ask_for_report), self.resume_button)
        replay = row((self.drop, 1), self.replay_button)
        side.setLayout(
            box := column(files, self.runs, (self.summary, 1), replay, self.result, ending)
        )
        box.setContentsMargins(0, 0, 0, 0)
        self.setLayout(row(side, (column(self.problem, (self.tabs, 1)), 1)))
        self._select(-1)

    @property
    def current(self) -> Path | None:
        return self.paths[self.runs.currentRow()] if self.runs.currentRow() >= 0 else None

    def open(self, path: Path) -> None:
        if path not in self.paths:
            self.paths.append(path)
            self.runs.addItem(path.name)
        if self.current == path:
            self._select(self.runs.currentRow())
        self.runs.setCurrentRow(self.paths.index(path))

    def write_report(self, output: Path) -> None:
        from rig.report.writing import write_report

        paths, specimen = list(self.paths), self._specimen
        tell(self.result, "Writing the report…")
        self._worker.do(
            lambda: write_report(paths, output, specimen=specimen),
            lambda _: tell(self.result, f"The report is in {output.name}."),
        )

    def _select(self, _: int) -> None:
        for said in (self.problem, self.result):
            tell(said, None)
        self.scrubber.release()
        self.summary.clear()
        self.simulated = unfinished = False
        try:
            if path := self.current:
                with Run(path) as run:
                    summary, events = run.summary(), run.events()[-MOST_EVENTS:]
                    unfinished = "program" in run.setup and summary.outcome not in (
                        "fracture",
                        "runout",
                    )
                facts = (f"{name}: {text}" for name, text in summary_facts(summary).items())
                self.summary.setPlainText("\n".join((*facts, "", *map(event_line, events))))
                self.simulated = summary.simulated
                self.scrubber.open(path)
        except InputError as error:
            self._complain(str(error))
        self.replay_button.setEnabled(bool(self.current))
        self.resume_button.setEnabled(unfinished)
        self._plot_lives()
        self.changed.emit()

    def _plot_lives(self) -> None:
        paths, specimen = list(self.paths), self._specimen

        def work() -> tuple[list[StressLife], list[str]]:
            points, left_out = [], []
            for path in paths:
                try:
                    with Run(path) as run:
                        points.append(stress_life(run, specimen))
                except InputError as error:
                    left_out.append(str(error).replace("--specimen TEST.toml", "Specimen…"))
            return points, left_out

        def done(result: tuple[list[StressLife], list[str]]) -> None:
            self.lives.draw(result[0])
            tell(self.problem, "\n".join(result[1][:3]))

        if self.tabs.currentWidget() is self.lives:
            self._plotter.do(work, done)

    def _replay(self) -> None:
        from rig.replay.detection import Replay, replay_run

        path, text = self.current, self.drop.text().strip()

        def done(replay: Replay) -> None:
            found, played = replay.summary, replay.playback
            end = found.life_cycles or found.cycles
            filled = played.from_peaks.count + played.made_up.count
            tell(
                self.result,
                f"Replay: {found.outcome} at cycle {end:,}; {found.reason}. "
                f"{filled:,} cycles had no samples, and were filled in.",
            )
            self.scrubber.cycle.setValue(end)

        if path:
            tell(self.result, "Replaying…")
            self._worker.do(
                lambda: replay_run(
                    path, stiffness_drop=parse_quantity(text, "share") if text else None
                ),
                done,
            )

    def _complain(self, reason: str) -> None:
        tell(self.result, None)
        tell(self.problem, reason)

    def _remove(self) -> None:
        if (at := self.runs.currentRow()) >= 0:
            self.runs.setCurrentRow(-1)
            del self.paths[at]
            self.runs.takeItem(at)
            self.runs.setCurrentRow(min(at, len(self.paths) - 1))

    def _browse(self) -> None:
        for name in QFileDialog.getOpenFileNames(self, "Open runs", filter="Runs (*.h5)")[0]:
            self.open(Path(name))

    def _import(self) -> None:
        from acquisition.imports.importer import import_run

        if name := QFileDialog.getOpenFileName(self, "Import another machine's export")[0]:
            output = Path(name).with_suffix(".h5")
            self._worker.do(lambda: import_run(name, output), lambda _: self.open(output))

    def _give_specimen(self) -> None:
        if name := QFileDialog.getOpenFileName(
            self, "The specimen of imported runs", filter="*.toml"
        )[0]:
            self._specimen = Path(name)
            self._plot_lives()

    def _ask_for_report(self) -> None:
        if self.paths and (name := QFileDialog.getSaveFileName(self, "Report", filter="*.html")[0]):
            self.write_report(Path(name).with_suffix(".html"))
