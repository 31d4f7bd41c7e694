"""The plots that the views share. They are given N and mm, and show kN."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt

from acquisition.arrays import Floats

BLUE, ORANGE, GREY, RED, GREEN = "#0b62c4", "#d9730d", "#98a0a9", "#cf222e", "#1a7f37"
_LEGEND_ROOM = 0.16  # of the range, kept free above the curves

pg.setConfigOptions(background="w", foreground="#1c2127")


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Whole figures, where the default would write 1e+06."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            low, high = self.range
            shown = (1, 2, 5) if high - low < 2.5 else (1,)
            numbers = (float(f"{10**value:.3g}") for value in values)
            return [f"{n:,.10g}" if float(f"{n:e}".split("e")[0]) in shown else "" for n in numbers]
        return [f"{round(value, 9) + 0:,.10g}" for value in values]


class _View(pg.ViewBox):  # type: ignore[misc]
    def childrenBounds(self, *args: Any, **kwargs: Any) -> Any:
        x, y = super().childrenBounds(*args, **kwargs)
        return [x, y and [y[0], y[1] + _LEGEND_ROOM * (y[1] - y[0])]]


class Chart(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self, x: str, y: str, *, zooms: bool = False) -> None:
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        super().__init__(viewBox=_View(enableMenu=False), axisItems=axes)
        for axis, text in zip(axes.values(), (y, x), strict=True):
            axis.enableAutoSIPrefix(False)
            axis.setLabel(text)
            axis.setStyle(maxTickLevel=1)
        self.getPlotItem().layout.setContentsMargins(4, 8, 14, 4)
        self.setMouseEnabled(x=zooms, y=False)
        self.addLegend(offset=(4, -0.1), colCount=4, brush="#ffffffd0").anchor(
            (0, 0), (0, 0), (4, -6)
        )
        self.setMinimumSize(240, 130)
        self._curves: dict[str, Any] = {}

    def line(
        self, name: str, x: ArrayLike, y: ArrayLike, colour: str = BLUE, scale: float = 1e-3
    ) -> None:
        """Draw or redraw a curve. A thin pen, since a thick one is many times slower."""
        if name not in self._curves:
            self._curves[name] = self.plot(name=name, pen=pg.mkPen(colour), connect="finite")
            self._curves[name].setZValue(-1 if colour == GREY else 0)  # references lie beneath
        across, up = np.asarray(x, float), np.asarray(y, float) * scale
        known = np.isfinite(across + up).any()
        self._curves[name].setData(*((across, up) if known else ([], [])))

    def levels(self, name: str, values: list[float]) -> None:
        """Dashed lines right across, always in sight."""
        pen = pg.mkPen(RED, style=Qt.PenStyle.DashLine)
        for value in values:
            self.addItem(pg.InfiniteLine(value * 1e-3, angle=0, pen=pen))
        self.plot(name=name, pen=pen)

    def wipe(self) -> None:
        self.clear()
        self._curves.clear()
        self.enableAutoRange()


class TrendCharts:
    """Peaks and stiffness against the cycle number."""

    def __init__(self, *, zooms: bool = False) -> None:
        self.peaks = Chart("Cycle", "Force (kN)", zooms=zooms)
        self.stiffness = Chart("Cycle", "Stiffness (kN/mm)", zooms=zooms)

    def draw(self, trends: dict[str, tuple[Floats, Floats]]) -> None:
        self.peaks.line("Peaks", *trends["force_max"])
        self.peaks.line("Valleys", *trends["force_min"], ORANGE)
        self.stiffness.line("Stiffness", *trends["stiffness"], GREEN)

    def wipe(self) -> None:
        self.peaks.wipe()
        self.stiffness.wipe()
