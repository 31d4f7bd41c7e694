"""The notch analysis on each mesh, and beside closed forms. Six minutes and 3 GB.

python -m benchmarks.notch_accuracy
"""

import sys
import time
from unittest.mock import patch

from planner.materials.material import load_material
from planner.notch import solver
from planner.notch.plate import Plate

MATERIAL = load_material("al2024-t3")
NOTCHES = ("circle", 5), ("ellipse", 3), ("ellipse", 2), ("slot", 0.4)


def root_strains(plate: Plate, mesh: str, label: str) -> tuple[float, float]:
    start = time.perf_counter()
    found = solver.solve(plate, MATERIAL, 180, 18, mesh=mesh)
    print(
        f"  {label:<20} Kt {found.kt_gross:.3f}, peak strain {found.peak_strain:.5f} at "
        f"{found.peak_stress:.0f} MPa, range {found.strain_range:.5f}, "
        f"{time.perf_counter() - start:.1f} s",
        flush=True,
    )
    return found.peak_strain, found.strain_range


def main() -> None:
    errors = []
    for shape, along in NOTCHES[:3]:
        kt = solver.elastic_kt(Plate(500, 0.02, 1500, shape, 5, along), MATERIAL)
        exact = 1 + 2 * 5 / along
        errors.append(kt / exact - 1)
        print(f"{shape} 5 × {along}, thin and wide: Kt {kt:.3f}, closed form {exact:.3f}")
    for shape, along in NOTCHES:
        print(f"{shape} 5 × {along}, 180 MPa gross, R = 0.1")
        plate = Plate(30, 2, 90, shape, 5, along)
        _, normal, fine = (root_strains(plate, mesh, mesh) for mesh in ("coarse", "normal", "fine"))
        with patch.object(solver, "STEPS", 3 * solver.STEPS):
            stepped = root_strains(plate, "normal", "3 times the steps")
        for label, refined in ("fine mesh", fine), ("more steps", stepped):
            peak, span = (new / old - 1 for new, old in zip(refined, normal, strict=True))
            errors += peak, span
            print(f"  {label} against normal: peak strain {peak:+.2%}, range {span:+.2%}")
    if max(map(abs, errors)) > 0.02:
        sys.exit("a figure is out by more than 2 %")


if __name__ == "__main__":
    main()
