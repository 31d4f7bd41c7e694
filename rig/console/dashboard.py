"""The figures and plots of a running test."""

import math
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from acquisition.samples import Samples
from rig.console.charts import GREY, ORANGE, Chart, TrendCharts
from rig.console.widgets import Tile, row
from rig.live.feed import WINDOW
from rig.planning.plan import Plan
from rig.wording import duration

# Each figure's caption, and the longest that it usually gets.
_TILES = {
    "State": "Unloading",
    "Cycles": "00,000,000",
    "Block / pass": "00 / 000",
    "Peak (kN)": "-000.00",
    "Valley (kN)": "-000.00",
    "Damage": "0.000",
    "Time left": "00 min 00 s",
}


class Dashboard(QWidget):
    def __init__(self, corner: QWidget) -> None:
        super().__init__()
        self.tiles = {caption: Tile(caption, longest) for caption, longest in _TILES.items()}
        self.signals, self.loop = (
            Chart("Time (s)", "Force (kN)"),
            Chart("Position (mm)", "Force (kN)"),
        )
        self.trends = TrendCharts()
        self._plan: Plan | None = None
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        figures = row(*((self.tiles[name], len(longest) + 1) for name, longest in _TILES.items()))
        grid.addLayout(figures, 0, 0, 1, 3)
        for cell, chart in enumerate(
            (self.signals, self.loop, self.trends.peaks, self.trends.stiffness)
        ):
            grid.addWidget(chart, 1 + cell // 2, cell % 2)
            grid.setRowStretch(1 + cell // 2, 1)
        grid.addWidget(corner, 1, 2, 2, 1)
        for place, share in enumerate((4, 3, 3)):
            grid.setColumnStretch(place, share)

    def reset(self, plan: Plan | None, state: str = "-") -> None:
        self._plan = plan
        for chart in (self.signals, self.loop, self.trends):
            chart.wipe()
        for tile in self.tiles.values():
            tile.display("-")
        self.tiles["State"].display(state)
        if plan:
            limits = plan.protection.force_min.value, plan.protection.force_max.value
            self.trends.peaks.levels("Limits", list(limits))
            room = limits[1] + 0.12 * (limits[1] - limits[0])
            for chart in (self.signals, self.loop):  # a scale that stays put is easier to watch
                chart.setYRange(limits[0] * 1e-3, room * 1e-3, padding=0)
            self.signals.setXRange(-WINDOW / plan.program.frequency, 0, padding=0)

    def set_reference(self, cycle: int, loop: Samples, stiffness: float | None) -> None:
        self.loop.line(f"Cycle {cycle}", loop.position, loop.force, GREY)
        drop = self._plan and self._plan.test.failure.stiffness_drop
        if drop and stiffness:
            self.trends.stiffness.levels("Failure", [stiffness * (1 - drop)])

    def display(self, status: dict[str, Any]) -> None:
        assert self._plan
        tiles, last, program = self.tiles, status["row"], self._plan.program
        tiles["State"].display(status["state"].capitalize(), f"{program.frequency:g} Hz")
        tiles["Cycles"].display(f"{status['cycle']:,}", f"run-out {program.runout:,}")
        tiles["Damage"].display(f"{status['damage']:.3f}", "Miner's sum")
        tiles["Time left"].display(duration(status["time_left"]), "as predicted")
        if last:
            tiles["Block / pass"].display(
                f"{last['block']} / {last['pass']}",
                f"of {len(program.counts):,} blocks" if len(program.counts) > 1 else "one block",
            )
            for name, end in (("Peak (kN)", "max"), ("Valley (kN)", "min")):
                force, target = (
                    last[f"force_{end}"] / 1e3,
                    f"target {last[f'target_{end}'] / 1e3:.2f}",
                )
                tiles[name].display("unseen" if math.isnan(force) else f"{force:.2f}", target)
        times, commands = status["command"]
        self.signals.line("Command", times, commands, ORANGE)
        self.signals.line("Force", *status["force"])
        self.loop.line("Now", *status["loop"])
        if status["trends"]:
            self.trends.draw(status["trends"])
