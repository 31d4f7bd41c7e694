"""A table of axial-torsion tests, a row for each, as histories of stress and strain."""

import re
from fractions import Fraction

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.tables import Column, Table
from acquisition.tables.mixed import MixedTable
from planner.fitting.headings import life_role
from planner.fitting.lives import strain_factor
from planner.fitting.outcomes import read_outcomes
from planner.materials.material import Material
from planner.multiaxial.cases import Case, Cases, Measured
from planner.multiaxial.tensors import whole_strain
from planner.multiaxial.timing import read_phases, read_ratios, refuse_gaps
from planner.spectra.load_units import load_factors

MOST_TESTS = 2_000
_STEPS = 360  # in a cycle of the slower load
_SHEAR, _FREQUENCY = "(?:shear(?:stress)?|tau|τ|torsion(?:al)?(?:stress)?)", "f(?:req(?:uency)?)?"
_AXIAL = "(?:axial|normal)(?:stress)?"
_HEADINGS = {
    "amplitude": f"{_AXIAL}(?:amplitude|ampl?)",
    "shear stress": f"{_SHEAR}(?:amplitude|ampl?)",
    "mean": f"mean{_AXIAL}|{_AXIAL}mean",
    "shear mean": f"(?:mean|static){_SHEAR}|{_SHEAR}(?:mean|m)",
    "phase": "(?:phase(?:angle|shift|lag|difference)?|phi|φ|delta|δ)(?:in)?(?:deg|degrees|rad)?",
    "frequency ratio": f"{_FREQUENCY}ratio",
    "axial frequency": f"{_FREQUENCY}axial|axial{_FREQUENCY}",
    "shear frequency": f"{_FREQUENCY}{_SHEAR}|{_SHEAR}{_FREQUENCY}",
    "path": "(?:load(?:ing)?|strain)?path",
}
_STRESSES = ("amplitude", "shear stress", "mean", "shear mean")
_STRAINS = {"strain": "amplitude", "shear strain": "shear stress"}


def read_tests(table: Table, material: Material, unit: str | None) -> Cases:
    found, rows = _columns(table), MixedTable(table, MOST_TESTS)
    given, warnings = _loads(table, rows, found, unit), []
    for role, stress in _STRAINS.items():
        if ((given[role] == 0) & (given[stress] > 0)).any():
            warnings.append(f"where no {role} amplitude is given, it is taken as elastic")
    combined = (given["amplitude"] > 0) & (given["shear stress"] > 0)
    given["phase"] = read_phases(table, rows, found, combined, warnings)
    ratios = read_ratios(table, rows, found, combined)
    names = rows.texts(found["name"]) if "name" in found else [""] * len(ratios)
    each = [
        _case(name or f"line {line}", {r: v[row] for r, v in given.items()}, ratios[row], material)
        for row, (name, line) in enumerate(zip(names, rows.lines, strict=True))
    ]
    if "life" not in found:
        return Cases(str(table.path), each, None, warnings)
    cycles, runout = read_outcomes(table, rows, found)
    return Cases(str(table.path), each, Measured(2 * cycles, runout), warnings)


def _case(name: str, test: dict[str, float], ratio: Fraction, material: Material) -> Case:
    """One pass holds a whole number of cycles of both loads."""
    cycles = min(ratio.numerator, ratio.denominator)
    angle = np.linspace(0, 2 * np.pi, _STEPS * cycles, endpoint=False)
    axial, shear = (
        np.sin(ratio.denominator * angle),
        np.sin(ratio.numerator * angle - test["phase"]),
    )
    stress = np.zeros((len(angle), 6))
    stress[:, 0] = test["mean"] + test["amplitude"] * axial
    stress[:, 3] = test["shear mean"] + test["shear stress"] * shear
    known = {0: test["strain"] * axial, 3: test["shear strain"] / 2 * shear}
    known = {place: values for place, values in known.items() if values.any()}
    return Case(name, stress, whole_strain(stress - stress.mean(axis=0), known, material), cycles)


def _columns(table: Table) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column in table.columns:
        own = (role for role, form in _HEADINGS.items() if re.fullmatch(form, column.key))
        role = next(own, None) or life_role(column)
        if role in ("maximum", "minimum", "range", "ratio", "load"):
            raise InputError(f"{table.path}: {column}: give each stress as amplitude and mean")
        if role and found.setdefault(role, column) != column and role != "name":
            raise InputError(f"{table.path}: {found[role]} and {column} both give the {role}")
    if not found.keys() & set(_STRAINS.values()):
        raise InputError(
            f"{table.path}: needs tests, with 'stress amplitude [MPa]' and 'shear stress amplitude "
            f"[MPa]', or tensors, with SX to SXZ; the columns are {table.listing}"
        )
    return found


def _loads(
    table: Table, rows: MixedTable, found: dict[str, Column], unit: str | None
) -> dict[str, Floats]:
    """In MPa and plain strain. A load that is left out or empty is zero."""
    stresses = [role for role in _STRESSES if role in found]
    quantity, sizes = load_factors(table, [found[role] for role in stresses], unit)
    if quantity != "stress":
        raise InputError(f"{table.path}: {found[stresses[0]]} must be a stress, not a force")
    factors = dict(zip(stresses, sizes, strict=True))
    factors |= {role: strain_factor(table, found[role]) for role in _STRAINS if role in found}
    given = {role: np.zeros(len(rows.lines)) for role in (*_STRESSES, *_STRAINS)}
    for role, factor in factors.items():
        values = given[role] = rows.numbers(found[role], 0.0) * factor
        if "mean" not in role:
            rows.refuse(values < 0, found[role], "an amplitude cannot be negative")
        if role in _STRAINS:
            cause = "this is too large for a strain; if it is in percent, head the column [%]"
            rows.refuse(values > 0.25, found[role], cause)
            cause = "this strain needs its stress amplitude beside it"
            rows.refuse((values > 0) & (given[_STRAINS[role]] == 0), found[role], cause)
            refuse_gaps(rows, found[role], given[_STRAINS[role]] > 0)
    idle = given["amplitude"] + given["shear stress"] == 0
    rows.refuse(idle, found[stresses[0]], "this test has no amplitude")
    return given
