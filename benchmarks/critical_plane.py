"""All criteria on 10,000 out-of-phase points, beside a plain NumPy grid search.

Accuracy is how far a search falls short of the greatest normal-strain range, which eigenvalues
give exactly. The grid is timed on some of the points, since every point costs it the same.
"""

import time

import numpy as np

from planner import load_material
from planner.multiaxial import CRITERIA, evaluate
from planner.multiaxial.constants import Constants
from planner.multiaxial.planes import Plane

POINTS, STEPS, GRID_POINTS = 10_000, 32, 20
MATERIAL = load_material("titanium-cp")
PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0))


def histories():
    luck, angle = np.random.default_rng(0), 2 * np.pi * np.arange(STEPS)[:, None] / STEPS
    mean, amplitude, phase = (luck.normal(0, size, (POINTS, 1, 6)) for size in (30, 100, 3))
    stress = mean + amplitude * np.sin(angle + phase)
    strain = stress * 1.4 / 112e3
    strain[..., :3] -= 0.4 / 112e3 * stress[..., :3].sum(axis=-1, keepdims=True)
    return stress, strain


def grid_search(stress, strain, degrees: float):
    """Seconds a point, and the greatest normal-strain range of each."""
    angles = np.radians(np.arange(0, 180, degrees))
    tilt, turn, slip = (axis.ravel() for axis in np.meshgrid(angles, angles, angles))
    normal = np.c_[np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)]
    level = np.c_[-np.sin(turn), np.cos(turn), 0 * turn]
    along = np.cos(slip)[:, None] * level + np.sin(slip)[:, None] * np.cross(normal, level)
    on_normal, on_shear = (
        np.array([normal[:, i] * b[:, j] + (i != j) * normal[:, j] * b[:, i] for i, j in PAIRS])
        for b in (normal, along)
    )
    on_normal, constants, found = on_normal[:, :: len(angles)].copy(), Constants(MATERIAL), []
    start = time.perf_counter()
    for s, e in zip(stress, strain, strict=True):
        sigma, tau = s @ on_normal, s @ on_shear
        normals = np.ptp(sigma, axis=0), sigma.max(axis=0), np.ptp(e @ on_normal, axis=0)
        high, low = tau.max(axis=0), tau.min(axis=0)
        shears = high - low, np.maximum(high, -low), 2 * np.ptp(e @ on_shear, axis=0)
        plane = Plane(*(values.repeat(len(angles)) for values in normals), *shears)
        for name, criterion in CRITERIA.items():
            if name != "crossland":
                (criterion.plane or criterion.parameter)(plane, constants).argmax()
        found.append(normals[2].max())
    return (time.perf_counter() - start) / len(stress), np.array(found)


def main() -> None:
    stress, strain = histories()
    few = strain[:GRID_POINTS]
    matrices = (few[:, :, None] - few[:, None])[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    exact = np.linalg.eigvalsh(matrices)[..., 2].max(axis=(1, 2))
    evaluate(stress[:2], strain[:2], MATERIAL)
    start = time.perf_counter()
    found = 2 * evaluate(stress, strain, MATERIAL)["normal-strain"].parameter[:GRID_POINTS]
    ours = time.perf_counter() - start
    print(f"fatigue-rig: {ours:.1f} s, short by at most {np.abs(1 - found / exact).max():.0e}")
    for degrees in (5, 3, 2):
        each, found = grid_search(stress[:GRID_POINTS], few, degrees)
        cost = f"{each * POINTS:.0f} s, {each * POINTS / ours:.0f} times as long"
        print(f"{degrees}° grid: {cost}, short by at most {(1 - found / exact).max():.0e}")


if __name__ == "__main__":
    main()
