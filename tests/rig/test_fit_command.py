import numpy as np
import pytest

from planner.fitting.lives import read_lives
from planner.life import life_model
from planner.materials.material import load_material

# Lives about an aluminium curve, with 2N = 1,000 near 500 MPa.
TABLE = """amplitude [MPa],strain amplitude [%],R,cycles
600,2.6,-1,70
550,1.6,-1,260
500,1.1,-1,480
450,0.82,-1,1900
400,0.63,-1,4700
300,0.42,-1,98000
150,0.21,-1,>1000000
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "lives.csv").write_text(TABLE)
    return tmp_path / "lives.csv"


def test_the_laminate_panel(cli, sample_data):
    fit = cli("fit", sample_data / "lives/laminate_panel.csv", "--json").json
    assert (fit["a"], fit["b"]) == pytest.approx((46.1508, 16.0508), abs=5e-5)
    assert fit["sigma"] == pytest.approx(0.22693, abs=5e-6)
    assert (fit["tests"], fit["runouts"]) == (125, 10)


def test_basquin_needs_no_unit_until_a_material_is_written(cli, sample_data, tmp_path):
    path = sample_data / "lives/pylife_test_woehler.csv"
    assert cli("fit", path, "--json").json["runouts"] == 18
    assert "--unit" in cli("fit", path, "-o", tmp_path / "m.toml").refusal


@pytest.mark.parametrize("model", ["equivalent-stress", "strain-life"])
def test_zhao_and_jiang_give_a_usable_material(cli, sample_data, tmp_path, model):
    path, made = sample_data / "lives/zhao_jiang_7075T651_uniaxial.csv", tmp_path / "m.toml"
    assert cli("fit", path, "--model", model, "--modulus", "71.7 GPa", "-o", made).status == 0
    lives = read_lives(path)
    miner_sums = life_model(load_material(made)).damage(*lives.stresses()) * lives.cycles
    assert 0.5 < np.median(miner_sums[~lives.runout]) < 2


def test_titanium_bounds_hold_the_published_constants(cli, sample_data):
    options = ("--model", "strain-life", "--base", "titanium-cp", "--json")
    bounds = cli("fit", sample_data / "lives/titanium.csv", *options).json["bounds"]
    published = load_material("titanium-cp").strain_life
    for prefix, curve in (("", published.axial), ("shear_", published.shear)):
        for name, value in curve.model_dump(exclude_none=True).items():
            assert bounds[prefix + name][0] < value < bounds[prefix + name][1]


@pytest.mark.parametrize("model", ["basquin", "equivalent-stress", "strain-life"])
def test_a_fitted_material_plans_and_runs(cli, table, tmp_path, write_test, model):
    made, plot = tmp_path / "own.toml", tmp_path / "fit.png"
    command = ("fit", table, "--model", model, "--base", "al7075-t6", "-o", made)
    assert cli(*command, "--plot", plot).status == 0
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert "never overwritten" in cli(*command).refusal
    test = write_test(specimen={"material": "own.toml"}, loading={"amplitude": "500 MPa"})
    assert cli("plan", test).status == 0
    life = cli("run", test, "-o", tmp_path / "run.h5", "--json").json["life_cycles"]
    assert life == pytest.approx(500, rel=0.5)


def test_runs_count_by_their_measured_loads(cli, tmp_path, write_test):
    runs = [tmp_path / f"{ksi}.h5" for ksi in (75, 68, 60)]
    for run in runs:
        test = write_test(loading={"amplitude": f"{run.stem} ksi"})
        assert cli("run", test, "-o", run).status == 0
    unbroken = write_test(loading={"amplitude": "40 ksi", "runout": 300})
    assert cli("run", unbroken, "-o", tmp_path / "40.h5").status == 0
    fit = cli("fit", *runs, tmp_path / "40.h5", "--json").json
    assert (fit["tests"], fit["runouts"]) == (4, 1)
    assert fit["b"] == pytest.approx(5.8, rel=0.03)
    assert sum("is simulated" in warning for warning in fit["warnings"]) == 4
    blocks = write_test(blocks=[(0, 75, 100), (0, 60, 10)])
    assert cli("run", blocks, "-o", tmp_path / "blocks.h5").status == 0
    assert "no constant-amplitude" in cli("fit", *runs, tmp_path / "blocks.h5").refusal


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--model", "strain-life"), "--modulus"),
        (("--model", "weibull"), "unknown model"),
        (("--survival", "100"), "survival"),
        (("--modulus", "70"), "no unit"),
    ],
)
def test_bad_options(cli, table, options, cause):
    assert cause in cli("fit", table, *options).refusal
