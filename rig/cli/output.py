"""How commands print: one JSON object for scripts, plain tables for people."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: Mapping[str, Any]) -> None:
    """An infinite or unknown number becomes null."""
    print(json.dumps(_finite(result), allow_nan=False))


def print_facts(facts: Mapping[str, object]) -> None:
    """Labels and values in two columns; a value of None is left out."""
    shown = {label: value for label, value in facts.items() if value is not None}
    width = max(map(len, shown))
    for label, value in shown.items():
        print(f"{label:<{width}}  {value}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is set left and the others right. No figure is ever cut to fit."""
    lines = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print(first.ljust(widths[0]), *cells, sep="  ")


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print("warning:", warning, file=sys.stderr)


def show_share(task: str, done: float) -> None:
    """On one line of the terminal, which is wiped when the task is done."""
    line = f"{task}: {100 * done:.0f} %"
    print(line if done < 1 else " " * len(line), end="\r", file=sys.stderr, flush=True)
