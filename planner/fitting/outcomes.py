"""How long each test of a table lasted, and whether it broke."""

import re

import numpy as np

from acquisition.arrays import Floats, Mask
from acquisition.errors import InputError
from acquisition.tables import Column, Table
from acquisition.tables.columns import fold
from acquisition.tables.mixed import MixedTable

_RUNOUT = re.compile(
    "runout|ro|censored|suspended|suspension|unbroken|notbroken|survived|nofailure|nofracture"
    "|notfailed|didnotfail|dnf|durchläufer"
)
_FAILED = re.compile("f|fail|failed|failure|fractured?|broken?|bruch")
_DENIED = re.compile(
    r"\b(?:no|not|non|before|short of|after|near|nearly|almost)\W+(?:(?:an?|the)\W+)?run\W?out",
    re.IGNORECASE,
)
_YES = {"1", "1.0", "1,0", "true", "yes", "y", "x", "*", "ja", "wahr", "✓"}
_NO = {"0", "0.0", "0,0", "false", "no", "n", "nein", "falsch"}
_AT_LEAST = re.compile(r"(?:>=?|≥)\s*(.+)|(.+?)\s*(?:\+|→|\(?run[- ]?out\)?)", re.IGNORECASE)
_CYCLES = dict.fromkeys(("", "n", "nf", "cycle", "cycles", "cyc", "zyklen"), 1.0)
_CYCLES |= dict.fromkeys(("reversals", "2n", "2nf"), 0.5)
_CYCLES |= dict.fromkeys(("kilocycles", "kcycles", "thousands"), 1e3)
_CYCLES |= dict.fromkeys(("megacycles", "millions"), 1e6)


def read_outcomes(table: Table, rows: MixedTable, found: dict[str, Column]) -> tuple[Floats, Mask]:
    """The cycles, and which tests were run-outs. A mark in any column makes one."""
    life = found["life"]
    marks = [_AT_LEAST.fullmatch(text) for text in rows.texts(life)]
    cells = [m[1] or m[2] if m else cell for m, cell in zip(marks, rows.cells(life), strict=True)]
    cycles = rows.as_numbers(life, cells) * _cycles_per_unit(table, life)
    rows.refuse(cycles <= 0, life, "a life must be above zero")
    runout = np.array([mark is not None for mark in marks])
    roles = {column: role for role, column in found.items()}
    for column in table.columns:
        texts, role = rows.texts(column), roles.get(column)
        if role in ("runout", "failed", "result"):
            said = [_is_runout(text, role) for text in texts]
            cause = "this does not say whether the specimen broke; write 'failed' or 'runout'"
            rows.refuse(np.array([answer is None for answer in said]), column, cause)
            runout |= np.array(said, bool)
        elif role is None:  # remarks
            named = np.array(["runout" in fold(text) for text in texts])
            doubted = np.array([bool(_DENIED.search(text)) for text in texts])
            cause = "this may or may not mean a run-out; write just 'failed' or 'runout'"
            rows.refuse(named & doubted, column, cause)
            runout |= named | [bool(_RUNOUT.fullmatch(fold(text))) for text in texts]
    return cycles, runout


def _is_runout(text: str, role: str) -> bool | None:
    if _RUNOUT.fullmatch(fold(text)):
        return True
    if _FAILED.fullmatch(fold(text)):
        return False
    if text in ("", "-"):
        return None if role == "failed" else False
    # Under "status", some write 1 for a fracture and others for a run-out.
    if role == "result" or text.lower() not in _YES | _NO:
        return None
    return (text.lower() in _YES) == (role == "runout")


def _cycles_per_unit(table: Table, life: Column) -> float:
    unit = fold(life.unit or "")
    if unit not in _CYCLES:
        raise InputError(f"{table.path}: {life} must be in cycles, kilocycles or reversals")
    named = re.search("reversals|2n|kilocycles|kcycles|megacycles", life.key)
    return _CYCLES[named[0] if named else unit]
