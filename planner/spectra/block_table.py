"""Block tables: a row for each block, with two loads that fix its cycle and a cycle count."""

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.tables import Column, Rows, Table
from planner.spectra.block_headings import Role, role_of
from planner.spectra.load_units import Quantity, load_factors

MOST_BLOCKS = 1_000_000

BlockColumns = dict[Role, Column]

# Each pair fixes a cycle. Where a table has several, the first is read.
_PAIRS: tuple[tuple[Role, Role], ...] = (
    ("maximum", "minimum"),
    ("mean", "amplitude"),
    ("mean", "range"),
    ("maximum", "ratio"),
    ("maximum", "amplitude"),
    ("maximum", "range"),
    ("amplitude", "ratio"),
    ("range", "ratio"),
)
_COUNT_UNITS = {"", "-", "1", "#", "n", "ni", "cycle", "cycles", "cyc", "count", "counts", "zyklen"}
_NEEDS = "a block table needs cycles with mean and amplitude, max and min, or max and ratio"


def find_block_columns(table: Table) -> BlockColumns | None:
    """The columns of a block table by their roles, or None if the table is a history."""
    named = [(role, column) for column in table.columns if (role := role_of(column))]
    found = dict(named)
    paired = any(set(pair) <= found.keys() for pair in _PAIRS)
    timed = any(column.is_time for column in table.columns)
    if not paired and ("count" not in found or (timed and len(found) == 1)):
        return None
    if not paired or "count" not in found:
        raise InputError(
            f"{table.path}: {_NEEDS}, and a history needs its column chosen; "
            f"the columns are {table.listing}"
        )
    for role, column in named:
        if found[role] != column:
            raise InputError(f"{table.path}: {column} and {found[role]} both give the {role}")
    return found


def read_blocks(
    table: Table, columns: BlockColumns, unit: str | None
) -> tuple[Quantity, Floats, Floats, Floats]:
    """The quantity, maxima, minima and counts. A block of no cycles is left out."""
    counted = columns["count"]
    if (counted.unit or "").lower() not in _COUNT_UNITS | {"per pass", "per block"}:
        raise InputError(f"{table.path}: {counted} must be in cycles, not {counted.unit!r}")
    pair = next(pair for pair in _PAIRS if set(pair) <= columns.keys())
    loads = [columns[role] for role in pair if role != "ratio"]
    quantity, factors = load_factors(table, loads, unit)
    rows = table.read([columns[pair[0]], columns[pair[1]], counted], most=MOST_BLOCKS)
    values = dict(zip((*pair, "count"), rows.values.T, strict=True))
    for role in values.keys() & {"amplitude", "range", "count"}:
        cause = f"the {'cycle count' if role == 'count' else role} is negative"
        _refuse(table, rows, values[role] < 0, columns[role], cause)
    counts = values.pop("count")
    with np.errstate(all="ignore"):
        for role, factor in zip(pair, factors, strict=False):  # a ratio comes last, with no unit
            values[role] = values[role] * factor
        maximum, minimum = _extremes(values)
        wrong = ~np.isfinite(maximum - minimum)
    _refuse(table, rows, wrong, columns[pair[1]], "this gives no finite cycle")
    _refuse(table, rows, maximum < minimum, columns[pair[1]], "the minimum is above the maximum")
    if not counts.any():
        raise InputError(f"{table.path}: every block has zero cycles")
    return quantity, maximum[counts > 0], minimum[counts > 0], counts[counts > 0]


def _extremes(given: dict[Role, Floats]) -> tuple[Floats, Floats]:
    if "minimum" in given:
        return given["maximum"], given["minimum"]
    if given.keys() == {"maximum", "ratio"}:
        return given["maximum"], given["maximum"] * given["ratio"]
    span = given["range"] if "range" in given else 2 * given["amplitude"]
    if "mean" in given:
        return given["mean"] + span / 2, given["mean"] - span / 2
    maximum = given["maximum"] if "maximum" in given else span / (1 - given["ratio"])
    return maximum, maximum - span


def _refuse(table: Table, rows: Rows, wrong: np.ndarray, column: Column, cause: str) -> None:
    if wrong.any():
        raise table.error(int(rows.lines[wrong.argmax()]), column, cause)
