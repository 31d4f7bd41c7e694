"""What `rig equivalent` has found, as text, JSON or a plot."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from planner.life import METHODS, Equivalence, life_model, miner, strength_warnings
from planner.life.equivalence import DEFAULT_METHOD
from planner.life.method_table import MethodRow, compare_methods
from planner.materials.material import Material
from planner.spectra.spectrum import Spectrum
from rig.cli.output import print_facts, print_json, print_table, print_warnings
from rig.cli.spectra.loads import describe, loading_warnings
from rig.wording import figure

_PLOTTED_LOADS = 40


@dataclass
class Findings:
    name: str
    spectrum: Spectrum
    material: Material
    exponent: float | None
    result: Equivalence | None = None
    rows: list[MethodRow] = field(default_factory=list)

    def grid(self, maxima: list[float], ratios: list[float]) -> tuple[list[float], list[float]]:
        """The maxima and ratios to compare the methods at: the result's own, if there is one."""
        if not self.result:
            return maxima, ratios
        maximum = self.result.mean + self.result.amplitude
        if maximum <= 0:
            raise InputError("the methods can be compared only at a maximum above zero")
        return [maximum], [(self.result.mean - self.result.amplitude) / maximum]

    def draw(self, path: Path) -> None:
        from rig.plots.canvas import saved_figure
        from rig.plots.equivalence import draw_methods

        maxima, ratios = self.grid([r.maximum for r in self.rows], [r.ratio for r in self.rows])
        ends = min(maxima), max(maxima)
        low, high = ends if ends[0] < ends[1] else (0.7 * ends[0], 1.3 * ends[0])
        loads, ratios = np.linspace(low, high, _PLOTTED_LOADS).tolist(), sorted(set(ratios))
        rows = compare_methods(self.spectrum, self.material, loads, ratios, self.exponent)
        with saved_figure(path, (9, 5.5)) as drawing:
            draw_methods(drawing, rows, f"{self.name} on {self.material.name}", self.result)

    def print(self, *, json: bool) -> None:
        warnings = self._warnings()
        if json:
            table = {"table": list(map(asdict, self.rows))} if self.rows else {}
            print_json((vars(self.result) if self.result else {}) | table | {"warnings": warnings})
            return
        facts = {"Material": self.material.name, "Loading": describe(self.spectrum)}
        print_facts(facts | _facts(self.result) if self.result else facts)
        if self.rows:
            _print_rows(self.rows)
        print_warnings(warnings)

    def _warnings(self) -> list[str]:
        found = loading_warnings(self.spectrum, self.material)
        if not self.result:
            return [*found, *miner(self.spectrum, life_model(self.material)).warnings]
        peak = abs(self.result.mean) + self.result.amplitude
        overload = strength_warnings(peak, self.material, "the constant amplitude")
        return [*found, *overload, *self.result.warnings]


def _facts(result: Equivalence) -> dict[str, str]:
    high, low = result.mean + result.amplitude, result.mean - result.amplitude
    ratio = f", R = {low / high:.3g}" if high else ""
    return {
        "Constant amplitude": f"{result.mean:.5g} ± {result.amplitude:.5g} MPa{ratio}",
        "Extremes": f"{low:.5g} to {high:.5g} MPa",
        "Method": result.method + (f", m = {result.exponent:g}" if result.exponent else ""),
        "One pass equals": f"{figure(result.cycles_per_pass)} cycles",
        "Life": f"{figure(result.life_cycles)} cycles, {figure(result.passes)} passes",
    }


def _print_rows(rows: list[MethodRow]) -> None:
    notes: dict[str, int] = {}

    def cell(row: MethodRow, method: str) -> str:
        if method in row.refusals:
            return f"[{notes.setdefault(row.refusals[method], len(notes) + 1)}]"
        compared = method != DEFAULT_METHOD and method in row.errors
        error = f" ({100 * row.errors[method]:+,.0f} %)" if compared else ""
        return figure(row.cycles_per_pass[method]) + error

    print(f"\nCycles that equal one pass, and their error against {DEFAULT_METHOD}\n")
    print_table(
        ("R", "Max [MPa]", *METHODS),
        ([f"{r.ratio:.3g}", f"{r.maximum:.4g}", *(cell(r, m) for m in METHODS)] for r in rows),
    )
    for cause, number in notes.items():
        print(f"[{number}] {cause}")
