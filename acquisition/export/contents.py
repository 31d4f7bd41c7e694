"""What an export holds, whatever its format."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.cycles import COLUMNS, Flag
from acquisition.runlog.reader import Run

Block = dict[str, NDArray[Any]]
"""Some rows of a table, as columns by heading. Text has the dtype `object`."""

_BLOCK = 8192  # rows


def blocks(run: Run, table: str) -> Iterator[Block]:
    """A table's rows. The first block is there for its headings even if the table is empty."""
    # On every row, so that the mark survives filtering and pasting.
    source = "simulated" if run.summary().simulated else "measured"
    for block in TABLES[table](run):
        yield block | {"source": np.full(len(block["cycle"]), source, object)}


def numerals(column: NDArray[Any]) -> list[str]:
    """The shortest digits that give each number back in its own precision; "" for NaN."""
    finite = np.isfinite(column)
    texts = np.full(len(column), "", object)
    texts[finite] = column[finite].astype(str)
    return list(texts)


def summary_facts(run: Run) -> dict[str, str | float]:
    summary = run.summary()
    specimen = run.setup.get("test", {}).get("specimen", {})
    facts = {
        "source": "SIMULATED: no specimen was tested" if summary.simulated else "measured",
        "run file": run.path.name,
        **{f"specimen {key}": v for key, v in specimen.items() if not isinstance(v, dict | list)},
        "outcome": str(summary.outcome),
        "reason": summary.reason,
        "cycles": summary.cycles,
        "life [cycles]": summary.life_cycles,
        "life [passes]": summary.life_passes,
        "unverified cycles": summary.unverified_cycles,
        "peak error, 99th percentile [% of span]": summary.peak_error_percent,
        "duration [s]": summary.duration_s,
    }
    return {label: value for label, value in facts.items() if value is not None}


def _cycles(run: Run) -> Iterator[Block]:
    headings = {
        name: name if unit == "1" else f"{name} [{unit}]" for name, (_, unit) in COLUMNS.items()
    } | {"number": "cycle"}
    yield {heading: np.empty(0) for heading in headings.values()}
    for chunk in run.iter_cycles():
        for start in range(0, len(chunk), _BLOCK):
            rows = chunk[start : start + _BLOCK]
            words = np.array(list(map(_flag_words, rows["flags"].tolist())), object)
            yield {heading: rows[name] for name, heading in headings.items()} | {"flags": words}


@cache
def _flag_words(flags: int) -> str:
    return " ".join(str(flag.name).lower() for flag in Flag(flags)) or "settled"


def _loops(run: Run) -> Iterator[Block]:
    headings = ("cycle", "time [s]", "force [N]", "position [mm]", "command [N]")
    yield dict.fromkeys(headings, np.empty(0))
    for cycle in run.waveform_cycles():
        loop = run.waveform(cycle)
        stored = np.array([loop.force, loop.position, loop.command], np.float32)  # as in the run
        yield dict(zip(headings, [np.full(len(loop), cycle), loop.time, *stored], strict=True))


def _events(run: Run) -> Iterator[Block]:
    events = run.events()
    yield {
        "cycle": np.array([event.cycle for event in events], np.int64),
        "time [s]": np.array([event.time for event in events], np.float64),
        "utc": np.array([event.utc for event in events], object),
        "kind": np.array([event.kind for event in events], object),
        "text": np.array([event.text for event in events], object),
    }


TABLES: Mapping[str, Callable[[Run], Iterator[Block]]] = {
    "cycles": _cycles,
    "loops": _loops,
    "events": _events,
}
