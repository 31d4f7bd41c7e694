"""A table of tensors, a row for each step: one history, or the nodes of an FE model."""

import re

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.errors import InputError
from acquisition.tables import Column, Table
from planner.fitting.lives import strain_factor
from planner.materials.material import Material
from planner.multiaxial.cases import Case, Cases
from planner.multiaxial.tensors import whole_strain
from planner.spectra.load_units import load_factors

MOST_ROWS = 2_000_000
_SPELLINGS = ("x xx 11", "y yy 22", "z zz 33", "xy yx 12 21", "yz zy 23 32", "zx xz 13 31")
_PLACES = {name: place for place, names in enumerate(_SPELLINGS) for name in names.split()}
_TENSORS = {
    "stress": "ss?|sig|sigma|σ|tau|τ|(?:normal|shear)?stress",
    "strain": "epto|eptt|e|le|lele|eps|epsilon|ε|g|gamma|γ|(?:total|normal|shear)?strain",
    "elastic": "epel|ee|eeee|elasticstrain",
    "plastic": "eppl|pe|pepe|plasticstrain",
}
_COMPONENT = re.compile(f"(.+?)({'|'.join(_PLACES)})(?:pct|percent)?")
_ENGINEERING = re.compile(r"ep(?:to|tt|el|pl).+|(?:g|gamma|γ).+|(?:l?e|pe)+\d\d")
_NODE = re.compile("(?:node|point|element|knoten)(?:id|no|nr|number|label)?")
_STEP = re.compile("(?:load|sub|time)?step(?:id|no|number)?|set|frame|increment")

Components = dict[str, dict[int, Column]]


def components(table: Table) -> Components:
    """The columns of each tensor, by their places in it."""
    found: Components = {}
    for column in table.columns:
        match = _COMPONENT.fullmatch(column.key)
        for tensor, form in _TENSORS.items():
            if match and re.fullmatch(form, match[1]):
                other = found.setdefault(tensor, {}).setdefault(_PLACES[match[2]], column)
                if other != column:
                    raise InputError(f"{table.path}: {other} and {column} are the same component")
    return found


def read_tensors(
    table: Table, material: Material, unit: str | None, shear: str | None, first_step: int
) -> Cases:
    found, warnings = components(table), list[str]()
    stresses = found.pop("stress")
    if "strain" in found:
        found = {"strain": found["strain"]}
    elif found.get("plastic", {}).keys() - found.get("elastic", {}).keys():
        raise InputError(f"{table.path}: plastic strains need the elastic ones beside them")
    strains = [pair for tensor in found.values() for pair in tensor.items()]
    names, values = _by_node(table, [*stresses.values(), *(c for _, c in strains)], first_step)
    stress, known = np.zeros((*values.shape[1:], 6)), dict[int, Floats]()
    factors = _stress_factors(table, list(stresses.values()), unit, warnings)
    for place, factor, column_values in zip(stresses, factors, values, strict=False):
        stress[..., place] = factor * column_values
    if (largest := np.abs(stress).max()) > 1e5:
        raise InputError(f"{table.path}: {largest:.3g} MPa is too large a stress; check its unit")
    for (place, column), strain in zip(strains, values[len(stresses) :], strict=True):
        strain = strain * strain_factor(table, column)
        if np.abs(strain).max() > 0.5:
            raise InputError(f"{table.path}: {column} is too large; if in percent, head it [%]")
        if place > 2 and strain.any() and _is_engineering(column, shear, warnings):
            strain = strain / 2
        known[place] = known.get(place, 0) + strain
    if not known:
        warnings.append("there are no strains, so they are taken as elastic")
    elif missing := [_SPELLINGS[place].split()[0] for place in stresses if place not in known]:
        warnings.append(f"the strain in {', '.join(missing)} is not given, and follows from stress")
    each = map(Case, names, stress, whole_strain(stress, known, material))
    return Cases(str(table.path), list(each), None, warnings)


def _stress_factors(
    table: Table, columns: list[Column], unit: str | None, warnings: list[str]
) -> list[float]:
    if unit is None and not any(column.unit for column in columns):
        unit = "MPa"  # FE programs write none
        warnings.append("the stresses have no unit and are taken as MPa; --unit gives another")
    quantity, factors = load_factors(table, columns, unit)
    if quantity != "stress":
        raise InputError(f"{table.path}: {columns[0]} must be a stress, not a force")
    return factors


def _is_engineering(column: Column, shear: str | None, warnings: list[str]) -> bool:
    if shear or _ENGINEERING.fullmatch(column.key):
        return shear != "tensor"
    warnings.append(
        f"{column} is taken as tensor shear, half of γ; --shear-strain engineering says otherwise"
    )
    return False


def _by_node(table: Table, columns: list[Column], first_step: int) -> tuple[list[str], Floats]:
    """The nodes' names, and the values as (columns, nodes, steps)."""
    node = [column for column in table.columns if _NODE.fullmatch(column.key)]
    if len(node) > 1:
        raise InputError(f"{table.path}: {node[0]} and {node[1]} both name the place; keep one")
    # A lone history stands in the order of its rows, but exports list nodes and steps either way.
    steps = [c for c in table.columns if node and (_STEP.fullmatch(c.key) or c.is_time)]
    lines, values = table.read([*node, *steps, *columns], MOST_ROWS)
    keys, values = np.split(values, [len(node) + len(steps)], axis=1)
    names = ["history"]
    if node:
        order = np.lexsort(keys.T[::-1])
        names, values = _nodes(table, keys[order], lines[order]), values[order]
    values = values.T.reshape(len(columns), len(names), -1)[..., first_step - 1 :]
    if values.shape[2] < 2:
        raise InputError(f"{table.path}: a cycle needs at least 2 steps, not {values.shape[2]}")
    return names, values


def _nodes(table: Table, keys: Floats, lines: Integers) -> list[str]:
    again = (keys[1:] == keys[:-1]).all(axis=1)
    if keys.shape[1] > 1 and again.any():
        raise table.error(lines[again.argmax() + 1], None, "this node has had this step already")
    numbers, counts = np.unique(keys[:, 0], return_counts=True)
    names = [f"node {number:.15g}" for number in numbers]
    if counts.min() < counts.max():
        raise InputError(
            f"{table.path}: {names[counts.argmin()]} has {counts.min()} steps, "
            f"but {names[counts.argmax()]} has {counts.max()}"
        )
    return names
