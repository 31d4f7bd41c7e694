"""Several runs against their predictions, on an S-N plot."""

import math
from html import escape

import pyqtgraph as pg
from PySide6.QtCore import Qt

from rig.console.charts import BLUE, GREEN, GREY, ORANGE, RED, Chart
from rig.stress_life import StressLife

_CURVES = (GREY, GREEN, RED, "#8250df")


class LivesChart(Chart):
    def __init__(self) -> None:
        super().__init__("Cycles", "Maximum stress (MPa)")
        self.setLogMode(x=True)
        self.points: list[StressLife] = []

    def draw(self, points: list[StressLife]) -> None:
        self.wipe()
        self.points = points
        names = " or ".join(sorted({point.stress_name for point in points})) or "stress"
        self.setLabel("left", f"Maximum {names} (MPa)")
        curves = {point.curve_name: point for point in points if point.curve_name}
        for n, (name, point) in enumerate(curves.items()):
            self.line(
                escape(name), point.curve_cycles, point.curve_stress, _CURVES[n % len(_CURVES)], 1
            )
        self._mark(
            "Predicted",
            [(p.predicted, p.stress) for p in points if p.predicted < math.inf],
            "+",
            "k",
        )
        for simulated, colour in ((False, BLUE), (True, ORANGE)):
            for broke, symbol, name in (
                (True, "o", "Fracture"),
                (False, "arrow_right", "Unbroken"),
            ):
                chosen = [p for p in points if (p.simulated, p.broke) == (simulated, broke)]
                places = [(max(point.cycles, 1.0), point.stress) for point in chosen]
                self._mark(name + " (simulated)" * simulated, places, symbol, colour)
        for point in points:
            if point.predicted < math.inf:
                tie = pg.mkPen(GREY, style=Qt.PenStyle.DotLine)
                self.plot([max(point.cycles, 1), point.predicted], [point.stress] * 2, pen=tie)
            text = pg.TextItem(point.name, "#1c2127", anchor=(0.5, 1.3))
            text.setPos(math.log10(max(point.cycles, 1)), point.stress)
            self.addItem(text)
        self.getViewBox().setDefaultPadding(0.08)

    def _mark(self, name: str, places: list[tuple[float, float]], symbol: str, colour: str) -> None:
        if places:
            size = {"o": 10, "+": 18}.get(symbol, 26)
            style = {"symbol": symbol, "symbolBrush": colour, "symbolPen": None, "symbolSize": size}
            self.plot(*map(list, zip(*places, strict=True)), pen=None, name=name, **style)
