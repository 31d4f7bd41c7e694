"""One run, cycle by cycle."""

import math
from bisect import bisect_left
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QGridLayout, QSlider, QSpinBox, QWidget

from acquisition.cycles import Flag
from acquisition.runlog.overview import Overview
from acquisition.runlog.reader import Run
from acquisition.runlog.waveforms import FIRST
from rig.console.charts import GREY, ORANGE, Chart, TrendCharts
from rig.console.widgets import button, column, label, row

_DETAIL = 300_000  # cycles; a closer view than this is read from the rows themselves
_PLAY_STEPS, _PLAY_TICK = 400, 50  # ms


class Scrubber(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._overview = Overview()
        self._run: Run | None = None
        self.trends = TrendCharts(zooms=True)
        self.signals, self.loop = (
            Chart("Time (s)", "Force (kN)"),
            Chart("Position (mm)", "Force (kN)"),
        )
        self.slider, self.cycle = (
            QSlider(Qt.Orientation.Horizontal),
            QSpinBox(),
        )
        self.cycle.setGroupSeparatorShown(True)
        self.figures = label(wrap=True)
        self.play_button, self._player = (
            button("Play", self._toggle_play),
            QTimer(self, interval=_PLAY_TICK),
        )
        self._cursors = [pg.InfiniteLine(pen="#57606a") for _ in range(2)]
        self._zoomed = QTimer(self, singleShot=True, interval=200)
        self.slider.valueChanged.connect(self.cycle.setValue)
        self.cycle.valueChanged.connect(self._show_cycle)
        self._player.timeout.connect(self._step)
        self._zoomed.timeout.connect(self._redraw)
        self.trends.stiffness.setXLink(self.trends.peaks)
        self.trends.peaks.sigXRangeChanged.connect(lambda *_: self._zoomed.start())
        grid = QGridLayout()
        for cell, chart in enumerate(
            (self.trends.peaks, self.signals, self.trends.stiffness, self.loop)
        ):
            grid.addWidget(chart, *divmod(cell, 2))
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 2)
        controls = row(self.play_button, (self.slider, 1), label("Cycle"), self.cycle)
        self.setLayout(column((grid, 1), controls, self.figures))

    def open(self, path: Path) -> None:
        self.release()
        self._run = run = Run(path)
        self._overview, last = run.overview(), run.summary().cycles
        for chart in (self.trends, self.signals, self.loop):
            chart.wipe()
        self.trends.draw(self._overview.trends())
        self.trends.peaks.setLimits(xMin=0, xMax=1.02 * last + 1)
        self.trends.peaks.setXRange(0, 1.02 * last + 1)
        for chart, cursor in zip(
            (self.trends.peaks, self.trends.stiffness), self._cursors, strict=True
        ):
            chart.addItem(cursor, ignoreBounds=True)
        if reference := self._nearest_kept(min(FIRST, last // 2)):
            loop = run.waveform(reference)
            self.loop.line(f"Cycle {reference:,}", loop.position, loop.force, GREY)
        for control in (self.slider, self.cycle):
            control.setRange(min(1, last), min(last, 2**31 - 1))
        self.cycle.setValue(last)
        self._show_cycle(self.cycle.value())

    def release(self) -> None:
        self._player.stop()
        self.play_button.setText("Play")
        if self._run:
            self._run.close()
        self._run = None

    def _nearest_kept(self, cycle: int) -> int | None:
        kept = self._run.waveform_cycles() if self._run else []
        at = bisect_left(kept, cycle)
        return min(kept[max(at - 1, 0) : at + 1], key=lambda n: abs(n - cycle), default=None)

    def _show_cycle(self, cycle: int) -> None:
        self.slider.setValue(cycle)
        if not (run := self._run):
            return
        for cursor in self._cursors:
            cursor.setValue(cycle)
        rows, kept = run.cycles(cycle, cycle), self._nearest_kept(cycle)
        figures = _describe(rows[0]) if len(rows) else "This cycle is not in the log."
        if kept is None:
            self.figures.setText(f"{figures} The run has no samples.")
            return
        nearest = (
            ""
            if kept == cycle
            else f" The nearest kept samples, drawn here, are of cycle {kept:,}."
        )
        self.figures.setText(figures + nearest)
        samples = run.waveform(kept)
        self.signals.line("Command", samples.time - samples.time[0], samples.command, ORANGE)
        self.signals.line("Force", samples.time - samples.time[0], samples.force)
        self.loop.line("Chosen cycle", samples.position, samples.force)

    def _redraw(self) -> None:
        first, last = map(round, self.trends.peaks.viewRange()[0])
        shown = self._overview
        if self._run and last - first <= _DETAIL and shown.width > 1:
            shown = Overview(first=first)
            shown.add(self._run.cycles(first, last))
        if self._run:
            self.trends.draw(shown.trends())

    def _toggle_play(self) -> None:
        playing = not self._player.isActive()
        if playing and self.cycle.value() == self.cycle.maximum():
            self.cycle.setValue(1)
        (self._player.start if playing else self._player.stop)()
        self.play_button.setText("Hold" if playing else "Play")

    def _step(self) -> None:
        self.cycle.setValue(self.cycle.value() + math.ceil(self.cycle.maximum() / _PLAY_STEPS))
        if self.cycle.value() == self.cycle.maximum():
            self._toggle_play()


def _describe(row: np.void) -> str:
    figures = (
        ("Peak", row["force_max"] / 1e3, "kN"),
        ("valley", row["force_min"] / 1e3, "kN"),
        ("stiffness", row["stiffness"] / 1e3, "kN/mm"),
        ("loop energy", row["energy"], "mJ"),
    )
    parts = [f"{name} {value:.4g} {unit}" for name, value, unit in figures if np.isfinite(value)]
    parts += [f"block {row['block']}", f"pass {row['pass']}"]
    return ", ".join(parts + [str(flag.name).lower() for flag in Flag(int(row["flags"]))]) + "."
