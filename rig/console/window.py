"""The console's window: three views, under a stop button that none of them can hide."""

from pathlib import Path

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QFileDialog, QStackedWidget, QTabBar, QWidget

from acquisition.errors import InputError
from acquisition.runlog.reader import summarise
from rig.console.prepare import PrepareView
from rig.console.review import ReviewView
from rig.console.watch import RunView
from rig.console.widgets import STYLE, button, column, label, row, tell
from rig.live.launch import Launch


class Window(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("fatigue-rig")
        self.setStyleSheet(STYLE)
        self.prepare, self.run, self.review = PrepareView(), RunView(), ReviewView()
        self.tabs, self.views = QTabBar(drawBase=False, usesScrollButtons=False), QStackedWidget()
        for name, view in (("Prepare", self.prepare), ("Run", self.run), ("Review", self.review)):
            self.tabs.addTab(name)
            self.views.addWidget(view)
        self.banner, self.stop_button = (
            label(kind="simulated"),
            button("STOP", self.run.stop, "stop"),
        )
        self.stop_button.setToolTip("Unload at once. This is not the frame's emergency stop.")
        opener = button("Open…", self._browse)
        self.setLayout(
            box := column(
                row(self.tabs, opener, None, self.banner, None, self.stop_button), self.views
            )
        )
        box.setSpacing(0)
        self.tabs.currentChanged.connect(self.views.setCurrentIndex)
        for signal in (
            self.tabs.currentChanged,
            self.run.changed,
            self.review.changed,
            self.prepare.connection.urls.textChanged,
        ):
            signal.connect(self._refresh)
        self.prepare.started.connect(self._started)
        self.run.review_wanted.connect(self._review)
        self.review.resume_wanted.connect(self._follow)
        self.resize(1340, 720)
        self._refresh()

    def open(self, path: Path) -> None:
        """A test file is prepared, a running test is watched, and any other run is reviewed."""
        if path.suffix.lower() in ("", ".toml"):
            self.prepare.open(path)
            self._turn_to(self.prepare)
            return
        try:
            running = summarise(path).running
        except InputError:
            running = False  # the review says what is wrong with it
        (self._follow if running else self._review)(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.run.let_go()
        self.review.scrubber.release()

    def _started(self, path: Path, launch: Launch) -> None:
        self.run.connection.urls.setText(self.prepare.connection.urls.text())
        self.run.connection.speeds.setCurrentIndex(self.prepare.connection.speeds.currentIndex())
        self._follow(path, launch)

    def _follow(self, path: Path, launch: Launch | None = None) -> None:
        if self.run.live and path != self.run.path:
            self._review(path)
            tell(
                self.review.problem, "This console is watching another test; open a second console."
            )
            return
        self.review.scrubber.release()  # Windows cannot replace a file that is open
        if not self.run.live:
            self.run.follow(path, launch)
        self._turn_to(self.run)

    def _review(self, path: Path) -> None:
        self.review.open(path)
        self._turn_to(self.review)

    def _turn_to(self, view: QWidget) -> None:
        self.tabs.setCurrentIndex(self.views.indexOf(view))

    def _refresh(self, *_: object) -> None:
        self.stop_button.setEnabled(self.run.live)
        self.prepare.block(self.run.live)
        watching = self.run.live or self.views.currentWidget() is self.run
        if self.views.currentWidget() is self.review and self.review.simulated:
            mark = "SIMULATED RUN"
        elif watching:
            mark = "SIMULATED FRAME" * (self.run.simulated and bool(self.run.plan))
        else:
            mark = "SIMULATED FRAME" * (
                self.views.currentWidget() is self.prepare and not self.prepare.connection.chosen[0]
            )
        # Beside the stop button of a real test, nothing may say that this is a simulation.
        tell(self.banner, None if self.run.live and not self.run.simulated else mark)

    def _browse(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open", filter="Tests and runs (*.toml *.h5)")[
            0
        ]:
            self.open(Path(name))
