"""Run: following a test in another process, and pressing its buttons."""

import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from acquisition.errors import InputError
from acquisition.runlog.entries import Event
from acquisition.runlog.reader import Run
from acquisition.runlog.waveforms import FIRST
from acquisition.samples import Samples
from rig.console.connection import Connection
from rig.console.dashboard import Dashboard
from rig.console.widgets import button, column, label, row, tell, text_list
from rig.console.work import Worker
from rig.live.client import Attachment
from rig.live.feed import MOST_EVENTS
from rig.live.launch import Launch
from rig.planning.plan import Plan

_FRAME, _KNOCK = 25, 200  # ms between frames, and between tries to attach


class RunView(QWidget):
    changed = Signal()
    """When a test is taken up or let go of."""
    review_wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.plan: Plan | None = None
        self.simulated = False
        self._launch: Launch | None = None
        self._attachment: Attachment | None = None
        self._state, self._halting, self._reference_due = "", False, FIRST
        self.events, self.note, self.connection = text_list(), QLineEdit(), Connection()
        self.note.setPlaceholderText("Add a note to the log, then Enter")
        self.note.setMaxLength(1000)
        self.note.returnPressed.connect(self._add_note)
        self.message = label(
            "No test is running. Prepare one, or open a run.", "heading", wrap=True
        )
        self.pause_button = button("Pause", self._pause)
        self.resume_button = button("Resume", self._resume, "go")
        self.review_button = button("Review", lambda: self.review_wanted.emit(self.path))
        corner = QWidget()
        corner.setLayout(box := column(label("Events", "heading"), self.events, self.note))
        box.setContentsMargins(0, 0, 0, 0)
        self.dashboard = Dashboard(corner)
        buttons = self.pause_button, self.resume_button, self.review_button
        self.setLayout(
            column((self.dashboard, 1), row((self.message, 1), self.connection, *buttons))
        )
        self._worker = Worker(self, lambda reason: tell(self.message, reason))
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._offer()

    @property
    def live(self) -> bool:
        return self._timer.isActive()

    def follow(self, path: Path, launch: Launch | None = None) -> None:
        """Attach to the run's test, once `launch` has started it."""
        self.let_go()
        self.path, self._launch, self.plan, self._halting = path, launch, None, False
        self._state = "starting"
        self.dashboard.reset(None, "Starting")
        tell(self.message, path.name)
        self._timer.start(_KNOCK)
        self._offer()

    def let_go(self) -> None:
        """The test goes on."""
        self._timer.stop()
        if self._attachment:
            self._attachment.close()
        self._attachment = None

    def stop(self) -> None:
        self._halting = True
        if self._attachment:
            self._attachment.send(press="halt")
        elif self._launch and self.path and not self._attach(self.path):
            self._launch.cancel()

    def _tick(self) -> None:
        assert self.path
        if attachment := self._attachment:
            alive, status = attachment.alive, attachment.take()
            if status:
                self._display(status)
            if not alive:
                self.let_go()
                self._timer.start(_KNOCK)
        elif not self._attach(self.path) and not (self._launch and self._launch.alive):
            self._conclude(self.path)

    def _attach(self, path: Path) -> bool:
        with suppress(InputError), Run(path) as run:
            self._attachment = Attachment.to(run.id)
            if self._attachment:
                self._take_up(run)
                self._timer.start(_FRAME)
        if self._attachment and self._halting:
            self._attachment.send(press="halt")
        return bool(self._attachment)

    def _take_up(self, run: Run) -> None:
        self.plan, self.simulated = Plan.from_stored(run.setup, run.path), run.summary().simulated
        self.dashboard.reset(self.plan)
        self.events.clear()
        self._reference_due = FIRST
        tell(self.message, f"{run.path.name}: specimen {self.plan.test.specimen.id or 'unnamed'}")
        self._offer()

    def _display(self, status: dict[str, Any]) -> None:
        self.dashboard.display(status)
        for event in status["events"]:
            self.events.addItem(event_line(Event(**event)))
            self.events.scrollToBottom()
        while self.events.count() > MOST_EVENTS:
            self.events.takeItem(0)
        if status["cycle"] > self._reference_due and not self._worker.busy:
            self._reference_due = status["cycle"] + 5
            self._worker.do(self._read_reference, self._show_reference)
        if status["state"] != self._state:
            self._state = status["state"]
            self._offer()

    def _read_reference(self) -> tuple[int, Samples, float] | None:
        assert self.path
        with Run(self.path) as run:
            line, kept = (
                run._checkpoint().get("reference"),
                [n for n in run.waveform_cycles() if n >= FIRST],
            )
            return (kept[0], run.waveform(kept[0]), line["stiffness"]) if kept and line else None

    def _show_reference(self, reference: tuple[int, Samples, float] | None) -> None:
        if reference:
            self.dashboard.set_reference(*reference)
        if reference or self._reference_due > 10 * FIRST:  # without positions there will be none
            self._reference_due = sys.maxsize

    def _conclude(self, path: Path) -> None:
        failure = self._launch and self._launch.failure
        try:
            with Run(path) as run:
                summary = run.summary()
                if summary.running and self.plan:
                    return  # it is closing its file
                if not self.plan:
                    self._take_up(run)
                    self.dashboard.trends.draw(run.overview().trends())
                    self.events.addItems(
                        [event_line(event) for event in run.events()[-MOST_EVENTS:]]
                    )
        except InputError as error:
            self._state, said = "", failure or str(error)
            self.dashboard.reset(None, "Refused")
        else:
            self._state, said = summary.outcome, failure or summary.reason
            self.dashboard.tiles["State"].display(summary.outcome.capitalize())
            self.dashboard.tiles["Cycles"].display(f"{summary.cycles:,}")
            self.dashboard.tiles["Time left"].display("-")
            if summary.running:
                said = "it is running for another user or computer, and cannot be steered from here"
        tell(self.message, f"{path.name}: {said}")
        self.let_go()
        self._offer()

    def _offer(self) -> None:
        resumable = not self.live and self._state in ("stopped", "limit", "fault", "interrupted")
        self.pause_button.setEnabled(self.live and self._state in ("loading", "cycling"))
        self.resume_button.setEnabled(resumable or (self.live and self._state == "paused"))
        self.review_button.setEnabled(bool(self.plan))
        self.connection.setVisible(resumable)
        self.note.setEnabled(bool(self._attachment))
        self.changed.emit()

    def _pause(self) -> None:
        if self._attachment:
            self._attachment.send(press="pause")

    def _resume(self) -> None:
        if self._attachment:
            self._attachment.send(press="proceed")
        elif self.path and self.plan and self.connection.confirmed(self.plan):
            self.follow(
                self.path, Launch(["resume", self.path.absolute()], *self.connection.chosen)
            )

    def _add_note(self) -> None:
        if (
            self._attachment
            and self.note.text().strip()
            and self._attachment.send(note=self.note.text())
        ):
            self.note.clear()


def event_line(event: Event) -> str:
    clock = datetime.fromisoformat(event.utc).astimezone().strftime("%d %b %H:%M")
    return f"{clock}, cycle {event.cycle:,}, {event.kind}: {event.text}"
