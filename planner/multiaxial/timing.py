"""How torsion is timed against the axial load, in a table of tests."""

from fractions import Fraction

import numpy as np

from acquisition.arrays import Floats, Mask
from acquisition.errors import InputError
from acquisition.tables import Column, Table
from acquisition.tables.columns import fold
from acquisition.tables.mixed import MixedTable

_NAMED_PHASES = {"inphase": 0, "ip": 0, "proportional": 0, "outofphase": 90, "op": 90}
_ZHAO_JIANG_PHASES = {"c": 0, "d": 90, "e": 0, "f": 0}


def refuse_gaps(rows: MixedTable, column: Column, needed: Mask) -> None:
    """A cell may be empty only in the tests that have no use for it."""
    gaps = rows.numbers(column, 0.0) != rows.numbers(column, 1.0)
    rows.refuse(gaps & needed, column, "this test needs a number here")


def read_phases(
    table: Table, rows: MixedTable, found: dict[str, Column], combined: Mask, said: list[str]
) -> Floats:
    """How far shear lags, in radians: from its own column, or else from the path's name."""
    if column := found.get("phase"):
        unit = fold(column.unit or "")
        if unit not in ("", "deg", "degree", "degrees", "grad", "rad"):
            raise InputError(f"{table.path}: {column} must be in degrees or rad")
        refuse_gaps(rows, column, combined)
        phases = rows.numbers(column, 0.0)
        return (
            phases if (column.key + unit).endswith("rad") and unit != "grad" else np.radians(phases)
        )
    if not combined.any():
        return np.zeros(len(combined))
    if "path" not in found:
        said.append("there is no column of phase, so axial load and torsion are taken as in phase")
        return np.zeros(len(combined))
    paths, known = [fold(text) for text in rows.texts(found["path"])], _NAMED_PHASES
    # Their paths a and b have no axial cycle, which tells their lettering from most others.
    if all(both == (path not in ("a", "b")) for path, both in zip(paths, combined, strict=True)):
        known = known | _ZHAO_JIANG_PHASES
        if _ZHAO_JIANG_PHASES.keys() & set(paths):
            said.append(
                "there is no column of phase, so paths are read as Zhao and Jiang letter them: "
                "d is 90° out of phase, and the others start in phase"
            )
    unknown = combined & [path not in known for path in paths]
    rows.refuse(unknown, found["path"], "this does not tell the phase; add a column 'phase [deg]'")
    return np.radians([known.get(path, 0) for path in paths])


def read_ratios(
    table: Table, rows: MixedTable, found: dict[str, Column], combined: Mask
) -> list[Fraction]:
    """The frequency of torsion over that of the axial load."""
    column = found.get("frequency ratio") or found.get("shear frequency")
    if column is None:
        return [Fraction(1)] * len(combined)
    refuse_gaps(rows, column, combined)
    if "frequency ratio" in found:
        values = rows.numbers(column, 1.0)
    elif "axial frequency" in found:
        axial = rows.numbers(found["axial frequency"], 0.0)
        values = rows.numbers(column, 0.0) / np.where(axial > 0, axial, np.inf)
    else:
        raise InputError(f"{table.path}: {column} needs the axial frequency beside it")
    values = np.where(combined, values, 1.0)
    cause = "the frequencies must be as two whole numbers up to 10, such as 2 to 1 or 3 to 2"
    ratios = [Fraction(value).limit_denominator(10) for value in values]
    uneven = [
        not 0 < r.numerator <= 10 or abs(r - v) > 0.011 * v
        for r, v in zip(ratios, values, strict=True)
    ]
    rows.refuse(np.array(uneven), column, cause)
    return ratios
