"""One spectrum, run in every form, and the shortest of them."""

import numpy as np
import pytest

from acquisition import Run
from acquisition.cycles import Flag, flagged, peak_errors
from acquisition.settings import locate, read_toml
from rig import plan_test, run_test, shortest_test

KSI = 6.894757
OF_THE_FILE = {"mean": None, "amplitude": None}


def test_history_blocks_and_equivalent_break_after_the_same_passes(
    sample_data, write_test, write_toml, tmp_path
):
    weak = read_toml(locate("al7075-t6", "materials"))
    weak["equivalent_stress"]["curves"][0]["a"] -= np.log10(122.227 / 6)  # so it lasts 6 passes
    write_toml("weak.toml", weak)
    falstaff = {"file": str(sample_data / "loadings" / "falstaff_MPa.txt"), "unit": "MPa"}
    forms = {
        "turning-points": OF_THE_FILE,
        "blocks": OF_THE_FILE | {"blocks": 8},
        "equivalent": {"mean": "20 ksi", "amplitude": "20 ksi"},
    }
    passes = []
    for kind, loading in forms.items():
        plan = plan_test(write_test(specimen={"material": "weak.toml"}, loading=falstaff | loading))
        assert plan.program.kind == kind
        passes.append(run_test(plan, tmp_path / f"{kind}.h5").life_passes)
    assert max(passes) < 1.05 * min(passes)
    assert passes[-1] == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("order", ["low-high", "high-low", "low-high-low", "random"])
def test_blocks_of_a_few_cycles_hit_their_peaks(write_test, tmp_path, order):
    blocks = [(20, 55, 1), (30, 30, 2), (10, 15, 40), (-10, 25, 3), (40, 10, 30)]
    run_test(
        write_test(blocks=blocks, loading={"order": order, "runout": 300}), tmp_path / "run.h5"
    )
    with Run(tmp_path / "run.h5") as run:
        rows = run.cycles()
    assert np.abs(peak_errors(rows[~flagged(rows, Flag.TAPER)])).max() < 0.01


def test_a_generator_is_not_asked_to_follow_a_history(cli, write_test, tmp_path):
    (tmp_path / "history.csv").write_text("stress [MPa]\n0\n300\n100\n200\n-50\n")
    test = write_test(
        loading=OF_THE_FILE | {"file": "history.csv"}, frame={"profile": "instron-1343"}
    )
    assert "condense it" in cli("plan", test).refusal


@pytest.mark.parametrize(
    ("area", "options", "binds"),
    [
        (37.5, {}, "the spectrum's peak"),
        (37.5, {"above_peak": True}, "the minimum life"),
        (37.5, {"above_peak": True, "min_life": 100, "tension_only": True}, "yield"),
        (900, {"above_peak": True}, "the frame's force"),
    ],
)
def test_no_point_of_a_fine_grid_is_shorter(write_test, area, options, binds):
    test = write_test(blocks=[(0, 20, 300), (5, 25, 250)], specimen={"area": f"{area} mm^2"})
    best = shortest_test(test, **options).best
    assert binds in best.binding

    top = 76 if options.get("above_peak") else 30
    ratio, ksi = np.meshgrid(
        np.linspace(0 if options.get("tension_only") else -1, 0.4, 700), np.linspace(5, top, 700)
    )
    life = 10 ** (14.86 - 5.8 * np.log10(ksi * (1 - ratio) ** 0.49))
    mean, amplitude = (ksi * KSI * area * (1 + sign * ratio) / 2 for sign in (1, -1))
    piston = 250e3 / 21
    stiffness = 1 / (75 / (71_700 * area) + 1 / 600e3 + 150 / (4 * 1400 * piston))
    speed = 0.8 * 65e6 / 60 / piston * np.sqrt(np.maximum(1 - mean / 325e3, 0))
    room = np.maximum((0.95 * 250e3 - mean) / amplitude, 1)
    frequency = np.minimum(speed * stiffness / (2 * np.pi * amplitude), 25 * np.sqrt(room**2 - 1))
    rate = np.minimum(frequency, 50) / life * (life >= options.get("min_life", 10_000))
    assert 0.97 / rate.max() < best.duration <= 1.0002 / rate.max()  # its figures are rounded down


def test_the_shortest_test_is_written_plans_and_runs(cli, tmp_path):
    short = tmp_path / "short.toml"
    found = cli("shortest", "7075-blocks", "-o", short, "--above-peak", "--json").json
    assert found["spectrum_duration_s"] == pytest.approx(8625.3, abs=0.1)
    assert found["duration_s"] < 500
    assert cli("plan", short, "--json").json["warnings"] == []
    summary = run_test(short, tmp_path / "run.h5")
    assert summary.life_passes == pytest.approx(101.26, rel=0.01)
    assert "cannot be written" in cli("shortest", "7075-blocks", "-o", short).refusal


def test_a_table_of_lives_is_compared_with_runouts_as_bounds(cli, tmp_path):
    table = tmp_path / "lives.csv"
    rows = ["33,29,43708,no", "0,30,683000,no", "0,30,1000000,no", "0,10,10000000,yes"]
    table.write_text("\n".join(["mean [ksi],amplitude [ksi],cycles,runout", *rows]))
    result = cli(
        "compare", table, "--material", "al7075-t6", "--json", "--plot", tmp_path / "a.png"
    ).json
    errors = np.log10([43_708 / 35_192, 683_000 / 273_604, 1e6 / 273_604])
    assert result["mean_log_error"] == pytest.approx(errors.mean(), abs=2e-4)
    assert (result["share_within_2"], result["share_within_3"]) == pytest.approx((1 / 3, 2 / 3))
    assert result["runs"][3]["measured_cycles"] is None
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_an_underloaded_specimen_misses_its_plan_but_not_its_loads(cli, write_test, tmp_path):
    run_test(write_test(loading={"peak_control": False}), tmp_path / "run.h5")
    (run,) = cli("compare", tmp_path / "run.h5", "--json").json["runs"]
    assert run["measured_cycles"] > 1.1 * run["predicted_cycles"]
    assert run["predicted_from_loads"] == pytest.approx(run["measured_cycles"], rel=0.01)
