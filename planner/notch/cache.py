"""Finite-element solves, kept on disk. Deleting the folder loses nothing but time."""

import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from acquisition.settings import cache_folder
from planner.materials.material import Material
from planner.notch.plate import Fineness, Plate
from planner.notch.solution import Solution
from planner.progress import report

_PROPERTIES = {"modulus", "poisson", "yield_strength", "plastic_modulus"}
_Result = TypeVar("_Result")


def cached_kt(plate: Plate, material: Material, mesh: Fineness) -> float:
    def compute() -> dict[str, Any]:
        from planner.notch.solver import elastic_kt

        return {"kt": elastic_kt(plate, material, mesh)}

    return _cached((plate, material.poisson, mesh), compute, lambda kt: float(kt))


def cached_solve(
    plate: Plate, material: Material, maximum: float, minimum: float, mesh: Fineness
) -> Solution:
    # A load that has been to newtons and back is still the same load.
    high, low = (float(f"{stress:.7g}") for stress in (maximum, minimum))

    def compute() -> dict[str, Any]:
        from planner.notch.solver import solve

        progress = partial(report, f"Solving the notch at {low:.4g} to {high:.4g} MPa gross")
        return vars(solve(plate, material, high, low, mesh=mesh, progress=progress))

    properties = material.model_dump(include=_PROPERTIES)
    return _cached((plate, properties, high, low, mesh), compute, Solution)


def _cached(
    inputs: object, compute: Callable[[], dict[str, Any]], build: Callable[..., _Result]
) -> _Result:
    """The solver's own source is part of the key, so no result outlives a correction to it."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    folder = cache_folder()
    path = folder / f"notch-{hashlib.sha256(repr(inputs).encode() + source).hexdigest()[:24]}.npz"
    # A damaged archive fails in many ways, and solving again mends them all.
    with suppress(Exception), path.open("rb") as file:
        return build(**{name: a if a.ndim else a.item() for name, a in np.load(file).items()})
    import scipy.linalg  # noqa: F401  (its own BLAS must be loaded to be limited)

    # The matrices are small, and on a busy computer BLAS threads spend their time waiting.
    with threadpool_limits(1):
        result = compute()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as draft:
            np.savez_compressed(draft, **result)
        Path(draft.name).replace(path)
    return build(**result)
