"""Fit 7075-T651 to Zhao and Jiang's uniaxial and torsion tests, and predict their other paths.

python -m benchmarks.zhao_jiang UNIAXIAL.csv AXIAL_TORSION.csv
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from planner.life.strain_life import life_at_strain
from planner.materials.material import Material, load_material
from planner.multiaxial.assessment import assess
from planner.multiaxial.cases import Measured
from planner.multiaxial.ranking import Agreement, agreement
from planner.multiaxial.reading import read_cases

PROPERTIES = (
    *("--modulus", "71.7 GPa", "--shear-modulus", "27.5 GPa"),
    *("--poisson", "0.306", "--yield-strength", "501 MPa"),
)
UNSEEN = "bcdef"


def fitted(*tables: Path) -> Material:
    """The fit itself leaves out every test with a mean stress or with both loads."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "7075-t651.toml"
        command = [sys.executable, "-m", "rig", "fit", *tables, "--model", "strain-life"]
        subprocess.run([*command, *PROPERTIES, "-o", file], check=True)
        return load_material(file)


def with_axial_exponent(material: Material) -> Material:
    """Another shear ductility: with the axial exponent, and the same life at 1.5 % shear."""
    curves = material.strain_life
    assert curves and curves.shear
    r = 2 * life_at_strain(np.array(0.015), curves.shear, material.require("shear_modulus"))
    exponent = curves.axial.ductility_exponent
    ductility = float(curves.shear.ductility * r ** (curves.shear.ductility_exponent - exponent))
    print(f"\nThe other shear ductility is {ductility:.3g}, with the exponent {exponent:.3f}\n")
    shear = curves.shear.model_copy(update={"ductility": ductility, "ductility_exponent": exponent})
    return material.model_copy(update={"strain_life": curves.model_copy(update={"shear": shear})})


def errors(table: Path, material: Material) -> dict[str, dict[str, Agreement]]:
    """By criterion, for each path and for all the unseen ones together."""
    with table.open(encoding="utf-8") as file:
        paths = [row["path"] for row in csv.DictReader(file)]
    cases = read_cases(table, material)
    assert cases.measured
    lives, runout = cases.measured
    groups = {group: np.isin(paths, list(group)) for group in ("a", *UNSEEN, UNSEEN)}
    return {
        name: {
            group: agreement(result.reversals[rows], Measured(lives[rows], runout[rows]))
            for group, rows in groups.items()
        }
        for name, result in assess(cases, material).results.items()
    }


def main(uniaxial: Path, axial_torsion: Path) -> None:
    material = fitted(uniaxial, axial_torsion)
    found, other = (errors(axial_torsion, m) for m in (material, with_axial_exponent(material)))
    print("| Criterion | a (fitted) | b | c | d | e | f | b to f | Within 2 | Other ductility |")
    print("|---" * 10 + "|")
    for name in sorted(found, key=lambda name: found[name][UNSEEN].mean_log_error):
        cells = [f"{each.mean_log_error:.2f}" for each in found[name].values()]
        cells += [f"{100 * found[name][UNSEEN].within_factor_2:.0f} %"]
        print(f"| `{name}`", *cells, f"{other[name][UNSEEN].mean_log_error:.2f} |", sep=" | ")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
