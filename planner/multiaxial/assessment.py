"""The lives of all the cases of a table, and the criteria in their order of merit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acquisition.errors import InputError
from planner.materials.material import Material
from planner.multiaxial.cases import Cases
from planner.multiaxial.constants import Constants
from planner.multiaxial.criteria import CRITERIA, InvariantCriterion
from planner.multiaxial.engine import Result, chosen, evaluate, lack
from planner.multiaxial.ranking import Agreement, agreement
from planner.multiaxial.variable import evaluate_history, has_several_cycles


@dataclass(frozen=True, eq=False)
class Assessment:
    cases: Cases
    results: dict[str, Result]
    agreements: dict[str, Agreement]
    """Best first; empty without measured lives."""
    warnings: list[str]


def assess(
    cases: Cases, material: Material, criteria: Sequence[str] = (), count: bool | None = None
) -> Assessment:
    """Unless `count` says so for all, cycles are counted in the cases that have several."""
    constants, size = Constants(material), len(cases.each)
    names = list(chosen(criteria, constants))
    results = {name: Result(np.empty(size), np.empty(size), np.empty((size, 3))) for name in names}
    lengths, counted = np.array([len(case.stress) for case in cases.each]), 0
    for length in np.unique(lengths):
        rows = np.flatnonzero(lengths == length)
        _, *columns = zip(*(cases.each[row] for row in rows), strict=True)
        stress, strain, cycles = map(np.array, columns)
        several = has_several_cycles(strain) if count is None else np.full(len(rows), count)
        counted += several.sum()
        for method, these in ((evaluate_history, several), (evaluate, ~several)):
            try:
                found = method(stress[these], strain[these], material, names) if these.any() else {}
            except InputError as error:
                raise InputError(f"{cases.source}: {error}") from None
            for name, part in found.items():
                whole, at = results[name], rows[these]
                whole.reversals[at] = part.reversals * np.where(part.above_curve, 1, cycles[these])
                whole.parameter[at], whole.normal[at] = part.parameter, part.normal
    warnings = [*cases.warnings, *_on_counting(counted, size, names), *_on_range(results, size)]
    if not criteria:
        warnings += [f"no {n}: {lack(n, constants)}" for n in CRITERIA if n not in names]
    return Assessment(cases, results, _ranked(results, cases), warnings)


def _ranked(results: dict[str, Result], cases: Cases) -> dict[str, Agreement]:
    if cases.measured is None:
        return {}
    found = {name: agreement(result.reversals, cases.measured) for name, result in results.items()}
    return dict(sorted(found.items(), key=lambda item: np.nan_to_num(item[1].mean_log_error)))


def _on_counting(counted: int, size: int, names: list[str]) -> list[str]:
    if not counted:
        return []
    planeless = [name for name in names if isinstance(CRITERIA[name], InvariantCriterion)]
    return [
        f"cycles were counted on each plane in {counted:,} of {size:,} cases; two reversals are "
        "one pass of a history, or one cycle of a test's slower load",
        *(
            f"{name} has no plane to count on, and sees only the largest cycle"
            for name in planeless
        ),
    ]


def _on_range(results: dict[str, Result], size: int) -> list[str]:
    return [
        f"{name}: {mask.sum():,} of {size:,} cases {what}"
        for name, result in results.items()
        for mask, what in (
            (result.above_curve, "lie above the curve, and last one reversal at most"),
            (result.below_curve, "lie below the curve, and last for ever"),
        )
        if mask.any()
    ]
