import numpy as np
import pytest

from acquisition.settings import locate, read_toml
from planner import load_material
from planner.notch import solver
from planner.notch.rules import first_loading, root_cycle
from rig import analyse_notch, plan_test, run_test

METAL = load_material("al2024-t3")
E, YIELD, H = 72_000, 315, 1450


@pytest.fixture
def notched(write_toml):
    def write(example="circle", loading=(), **notch):
        tables = read_toml(locate(f"2024-{example}", "examples"))
        tables["specimen"]["notch"] |= {"mesh": "coarse"} | notch
        tables["loading"] |= dict(loading)
        return write_toml(f"{example}.toml", tables)

    return write


@pytest.mark.parametrize("elastic", [100.0, 400.0, -900.0])
def test_each_rule_meets_its_own_equation_on_the_bilinear_curve(elastic):
    for rule in ("neuber", "glinka"):
        (stress,), (plastic,) = first_loading(np.array([elastic]), METAL, rule)
        assert abs(plastic) == pytest.approx(max(abs(stress) - YIELD, 0) / H)
        strains = np.linspace(0, abs(stress / E + plastic), 20_001)
        curve = np.minimum(E * strains, (YIELD + H * strains) / (1 + H / E))
        work = curve[-1] * strains[-1] if rule == "neuber" else 2 * np.trapezoid(curve, strains)
        assert work == pytest.approx(elastic**2 / E, rel=1e-6)


def test_a_root_that_yields_once_then_cycles_elastically():
    stress, strain = root_cycle(np.array([573.0]), np.array([57.3]), METAL, "neuber")
    assert YIELD < stress[0, 0, 0] < 335
    assert np.ptp(stress[0, :, 0]) == pytest.approx(515.7)
    assert np.ptp(strain[0, :, 0]) == pytest.approx(515.7 / E)


def test_the_command_needs_only_a_specimen(cli, write_toml, tmp_path):
    specimen = read_toml(locate("2024-circle", "examples"))["specimen"]
    given = (
        write_toml("s.toml", {"specimen": specimen}),
        "--max",
        "180 MPa",
        "--ratio",
        0.1,
        "--mesh",
        "coarse",
    )
    fe = cli("notch", *given, "--json", "--plot", tmp_path / "notch.png").json
    assert fe["kt_gross"] == pytest.approx(3.185, rel=0.02)
    assert fe["peak_strain"] == pytest.approx(0.01172, rel=0.05)
    assert fe["strain_range"] == pytest.approx(0.00710, rel=0.05)
    assert (len(fe["criteria"]), fe["max_net"]) == (13, pytest.approx(216))
    neuber, glinka = (
        cli("notch", *given, "--analysis", r, "--json").json for r in ("neuber", "glinka")
    )
    assert glinka["peak_strain"] < fe["peak_strain"] < neuber["peak_strain"]
    assert "180 MPa gross, 216 MPa net" in cli("notch", *given).out


def test_a_solve_that_fails_gives_no_life(cli, notched):
    result = cli("notch", notched(), "--max", "900 MPa", "--ratio", 0.1, "--json")
    assert result.status in (1, 2)
    assert (result.out, result.err.count("\n")) == ("", 1)


def test_life_falls_from_circle_to_slot(notched):
    lives = [
        plan_test(notched(name)).predicted_cycles
        for name in ("circle", "ellipse-3", "ellipse-2", "slot")
    ]
    assert lives == sorted(lives, reverse=True)


def test_a_notched_test_plans_runs_and_ranks_the_criteria(cli, notched, tmp_path, monkeypatch):
    test = notched("ellipse-3", life_model="fatemi-socie")
    life = analyse_notch(test, 180, 0.1).criteria["fatemi-socie"].cycles
    monkeypatch.setattr(solver, "solve", None)  # from here on it must come from the cache
    assert plan_test(test).predicted_cycles == pytest.approx(life, rel=1e-4)
    assert "Max MPa gross" in cli("plan", test).out
    assert run_test(test, tmp_path / "run.h5").life_cycles == pytest.approx(life, rel=0.03)
    ranking = cli("compare", tmp_path / "run.h5", "--json").json["criteria"]
    errors = [criterion["mean_log_error"] for criterion in ranking.values()]
    assert (len(errors), errors) == (13, sorted(errors))
    assert ranking["fatemi-socie"]["mean_log_error"] < 0.013


def test_gross_net_and_force_are_one_load(notched):
    plans = [
        plan_test(notched(loading={"max": load}, stress=on, analysis="neuber"))
        for load, on in (("180 MPa", "gross"), ("216 MPa", "net"), ("10.8 kN", "net"))
    ]
    assert [plan.program.peak for plan in plans] == pytest.approx([10_800] * 3)
    assert [plan.predicted_cycles for plan in plans] == pytest.approx(
        [plans[0].predicted_cycles] * 3
    )
    on_the_curve = 10 ** (11.1 - 3.97 * np.log10(216 / 6.894757 * 0.9**0.56 - 15.8))
    assert plan_test(notched(life_model="net-stress")).predicted_cycles == pytest.approx(
        on_the_curve, rel=1e-5
    )


@pytest.mark.parametrize(
    ("notch", "cause"),
    [
        ({"across": "31 mm"}, "specimen"),
        ({"shape": "slot"}, "along the load"),
        ({"life_model": "luck"}, "luck"),
    ],
)
def test_a_bad_notch_is_refused(cli, notched, notch, cause):
    assert cause in cli("plan", notched(**notch)).refusal
