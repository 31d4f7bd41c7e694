"""Time and memory of the default circle, beside CalculiX on the same mesh and load steps.

python -m benchmarks.notch_speed

CalculiX (`ccx`, Debian's calculix-ccx) is optional. It gets isotropic hardening, which is the
same law here because this root yields only on the first loading.
"""

import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from planner.materials.material import load_material
from planner.notch.mesh import mesh_plate
from planner.notch.plate import Plate
from planner.notch.solver import STEPS, solve

MATERIAL = load_material("al2024-t3")
PLATE = Plate(30, 2, 90, "circle", 5, 5)
MAXIMUM, MINIMUM = 180, 18
C3D20 = "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021"
"""CalculiX's order of a brick's nodes, in half steps of ring, ray and layer."""


def deck() -> tuple[str, int]:
    """The input file, and the number of the root's node."""
    grid = mesh_plate(PLATE, "normal")
    points, places = grid.bricks.doflocs.T, (2 * grid.places.T).astype(int)
    number = {tuple(place): node for node, place in enumerate(places, 1)}
    offsets = np.array([list(map(int, offset)) for offset in C3D20.split()])
    lines = ["*NODE, NSET=ALL"]
    lines += [f"{node}, {x:.9f}, {y:.9f}, {z:.9f}" for node, (x, y, z) in enumerate(points, 1)]
    lines.append("*ELEMENT, TYPE=C3D20R, ELSET=PLATE")
    at_end = np.isclose(points[:, 1], points[:, 1].max())
    loaded = []
    origins = places[((places % 2 == 0) & (places < places.max(axis=0))).all(axis=1)]
    for brick, origin in enumerate(origins, 1):
        nodes = [number[tuple(place)] for place in origin + offsets]
        lines += [", ".join(map(str, row)) for row in ([brick, *nodes[:15], ""], nodes[15:])]
        if at_end[nodes[1] - 1] and at_end[nodes[2] - 1]:
            loaded.append(brick)
    lines.append("*BOUNDARY")
    lines += [f"{node + 1}, {axis + 1}" for node, axis in np.argwhere(np.abs(points) < 1e-9)]
    strength = MATERIAL.yield_strength
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", f"{MATERIAL.modulus}, {MATERIAL.poisson}"]
    lines += ["*PLASTIC", f"{strength}, 0", f"{strength + MATERIAL.plastic_modulus}, 1"]
    lines.append("*SOLID SECTION, ELSET=PLATE, MATERIAL=M")
    for load in (MAXIMUM, MINIMUM) * 2:
        lines += ["*STEP", "*STATIC, DIRECT", f"1, {STEPS}", "*DLOAD"]
        lines += [f"{brick}, P4, {-load}" for brick in loaded]
        lines += ["*EL FILE, FREQUENCY=1000", "E", "*END STEP"]
    return "\n".join(lines) + "\n", number[0, 0, 0]


def calculix() -> tuple[float, float, float]:
    """Seconds, peak strain and strain range."""
    text, root = deck()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plate.inp").write_text(text)
        start = time.perf_counter()
        subprocess.run(["ccx", "plate"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        blocks = Path(folder, "plate.frd").read_text().split("TOSTRAIN")[1:]
    peak, _, top, bottom = (float(block.split(f" -1{root:10}")[1][12:24]) for block in blocks)
    return seconds, peak, top - bottom


def main() -> None:
    start = time.perf_counter()
    with threadpool_limits(1):
        found = solve(PLATE, MATERIAL, MAXIMUM, MINIMUM)
    ours = time.perf_counter() - start
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    row = "{:<12} {:5.1f} s, peak strain {:.5f}, range {:.5f}"
    print(row.format("fatigue-rig", ours, found.peak_strain, found.strain_range))
    print(f"peak memory  {memory:.0f} MB")
    if shutil.which("ccx"):
        theirs = calculix()
        print(row.format("CalculiX", *theirs))
        print(f"{theirs[0] / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
