"""Life curves from tables of lives and from runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import h5py
import numpy as np

from acquisition.errors import InputError
from acquisition.runlog.filling import every_cycle
from acquisition.runlog.reader import Run
from planner.fitting.basquin import fit_basquin
from planner.fitting.equivalent_stress import fit_equivalent_stress
from planner.fitting.lives import Lives, read_lives
from planner.fitting.pooling import pool
from planner.fitting.result import Fit, Odds
from planner.fitting.strain_life import fit_strain_life
from planner.materials.material import Material, Property, load_material
from rig.specimens import specimen_of

MODELS = ("basquin", "equivalent-stress", "strain-life")

_SAMPLED_CYCLES = 200_000
_STEADY_BAND, _STEADY_SHARE = 0.1, 0.8  # within this part of the span, for this share of cycles


def fit_curve(
    paths: Sequence[str | Path],
    model: str = "basquin",
    *,
    unit: str | None = None,
    ratio: float | None = None,
    area: float | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    specimen: str | Path | None = None,
    properties: Material | None = None,
    survival: float = 0.9,
    confidence: float = 0.95,
) -> Fit:
    """Fit a model to tables of lives and constant-amplitude runs.

    `ratio` and `area` (mm²) serve tables that give one load, or forces. `specimen` is a test file,
    for imported runs that have none. `properties` gives the moduli that strain-life needs.
    """
    if model not in MODELS:
        raise InputError(f"unknown model {model!r}; use {', '.join(MODELS)}")
    odds, files = Odds(survival, confidence), [Path(path) for path in paths]
    if not files or len({file.resolve() for file in files}) < len(files):
        raise InputError("give each table or run once, and at least one")
    tables = [
        _run_life(file, specimen)
        if file.suffix.lower() == ".h5" or h5py.is_hdf5(file)
        else read_lives(file, unit=unit, decimal=decimal, sheet=sheet)
        for file in files
    ]
    if model == "strain-life":
        if ratio not in (None, -1):
            raise InputError("strain-life is fitted to fully reversed tests, so --ratio must be -1")
        return fit_strain_life(tables, odds, properties or Material(name="fit"), area)
    fit = fit_basquin if model == "basquin" else fit_equivalent_stress
    return fit(pool(tables, ratio, area), odds, ratio, area)


def static_properties(base: str | None, given: dict[str, str | float | None]) -> Material:
    """The moduli and strengths of a base material, with those that are given in their place."""
    stated = {name: value for name, value in given.items() if value is not None}
    stored = load_material(base).stored() if base else {}
    copied = [name for name in get_args(Property) if name in stored and name not in stated]
    table = {name: stored[name] for name in copied} | stated
    table["unverified"] = [name for name in stored.get("unverified", ()) if name in copied]
    table["notes"] = [f"copied from {stored['name']}: {', '.join(copied)}"] if copied else []
    return Material.from_table({"name": "fit"} | table, "the material's options")


def _run_life(path: Path, specimen: str | Path | None) -> Lives:
    """One test, at the median of the peaks and valleys that were measured before it ended."""
    with Run(path) as run:
        summary, area = run.summary(), specimen_of(run, specimen)[0].section
        cycles = summary.life_cycles or summary.cycles
        stride, parts = cycles // _SAMPLED_CYCLES + 1, [np.empty((2, 0))]
        for rows in every_cycle(run.iter_cycles()):
            rows = rows[(rows["number"] <= cycles) & (rows["number"] % stride == 0)]
            parts.append(np.array([rows["force_max"], rows["force_min"]], np.float64) / area)
        loading = run.setup.get("test", {}).get("loading", {})
    # With a constant amplitude beside it, a file only says what that amplitude stands for.
    planned_spectrum = "file" in loading and not loading.keys() & {"amplitude", "max"}
    ends = np.concatenate(parts, axis=1)
    if not ends.size:
        raise InputError(f"{path}: has no cycle with measured forces")
    maximum, minimum = usual = np.median(ends, axis=1, keepdims=True)
    steady = (np.abs(ends - usual) <= _STEADY_BAND * (maximum - minimum)).all(axis=0)
    if planned_spectrum or steady.mean() < _STEADY_SHARE:
        raise InputError(f"{path}: is no constant-amplitude test, so it is no point of a curve")
    notes = [f"{path}: is simulated, so it says nothing of a real material"] * summary.simulated
    given = {"amplitude": (maximum - minimum) / 2, "mean": (maximum + minimum) / 2}
    life, runout = np.array([float(cycles)]), np.array([not summary.life_cycles])
    return Lives(str(path), [summary.specimen or path.name], life, runout, "MPa", given, notes)
