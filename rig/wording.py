"""Figures and summaries in words, for the terminal, the console and the report."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from acquisition.runlog.summary import Summary


def figure(value: float | None) -> str:
    """A life or a count: whole above 1,000, otherwise to five figures."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "infinite"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.5g}"


def kilonewtons(force: float) -> str:
    return f"{force / 1e3:.3f}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days:,} d {hours} h"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min {rest:02} s"


def summary_facts(summary: "Summary") -> dict[str, str]:
    life, error = summary.life_cycles, summary.peak_error_percent
    in_passes = f", {figure(summary.life_passes)} passes" if summary.life_passes else ""
    facts = {
        "Specimen": summary.specimen,
        "Frame": summary.simulated and "SIMULATED",
        "Outcome": f"{summary.outcome}: {summary.reason}",
        "Cycles": f"{summary.cycles:,}" + ", or more: see the events" * summary.count_uncertain,
        "Unverified cycles": summary.unverified_cycles and f"{summary.unverified_cycles:,}",
        "Life": life and f"{life:,} cycles{in_passes}",
        "Peak error": error and f"{error:.2g} % of the span, at the 99th percentile",
        "Test time": summary.duration_s and duration(summary.duration_s),
    }
    return {name: str(text) for name, text in facts.items() if text}
