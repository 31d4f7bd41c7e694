import math

import pytest

from rig import plan_test
from rig.planning.plan import Plan

KSI = 6.894757


def life_7075(maximum, ratio):
    return 10 ** (14.86 - 5.8 * math.log10(maximum * (1 - ratio) ** 0.49))


def test_the_examples_give_the_reference_lives(cli):
    blocks, equivalent = (
        cli("plan", name, "--json").json for name in ("7075-blocks", "7075-equivalent")
    )
    assert blocks["predicted_cycles"] == pytest.approx(86_253, abs=1)
    assert equivalent["predicted_cycles"] == pytest.approx(35_192, abs=1)
    assert equivalent["duration_s"] == pytest.approx(3519.2, abs=0.1)
    for plan in (blocks, equivalent):
        assert plan["predicted_passes"] == pytest.approx(101.3, abs=0.2)
        assert plan["warnings"] == []
    assert blocks["program"]["force_max"] == pytest.approx(
        [37.5 * KSI * s for s in (30, 40, 43.75)]
    )


@pytest.mark.parametrize(
    ("specimen", "loading"),
    [
        ({}, {"mean": "33 ksi", "amplitude": "27 ksi"}),
        ({}, {"max": "60 ksi", "ratio": 0.1}),
        ({}, {"max": "60 ksi", "min": "6 ksi"}),
        ({}, {"max": f"{60 * KSI * 37.5} N", "ratio": 0.1}),
        (
            {"area": None, "width": "12.5 mm", "thickness": "0.3 cm"},
            {"max": "60 ksi", "ratio": 0.1},
        ),
        ({"area": None, "diameter": "6.909883 mm"}, {"max": "60 ksi", "ratio": 0.1}),
    ],
)
def test_one_load_however_it_is_written(write_test, specimen, loading):
    plan = plan_test(
        write_test(specimen=specimen, loading={"mean": None, "amplitude": None} | loading)
    )
    assert plan.program.maximum == pytest.approx([60 * KSI * 37.5], rel=1e-5)
    assert plan.program.minimum == pytest.approx([6 * KSI * 37.5], rel=1e-5)
    assert plan.predicted_cycles == pytest.approx(life_7075(60, 0.1), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"loading": {"frequncy": "1 Hz"}}, "loading: unknown key 'frequncy'; did you mean"),
        ({"loading": {"amplitude": 75}}, "loading.amplitude: 75 has no unit"),
        ({"loading": {"runout": -5}}, "loading.runout: input should be greater than 0"),
        ({"loading": {"amplitude": None}}, "give a file, mean and amplitude"),
        ({"loading": {"amplitude": "-5 ksi"}}, "amplitude must be above zero"),
        ({"loading": {"amplitude": "83 ksi"}}, "above the ultimate strength"),
        ({"loading": {"frequency": "60 Hz", "amplitude": "5 ksi"}}, "rating allows 50 Hz"),
        ({"loading": {"frequency": "40 Hz"}}, "the oil flow allows"),
        ({"specimen": {"area": "500 mm^2"}}, "capacity of 250 kN"),
        ({"specimen": {"diameter": "5 mm"}}, "not diameter and area"),
        ({"specimen": {"material": "unobtainium"}}, "one of the shipped materials"),
        ({"limits": {"force_max": "15 kN"}}, "limits.force_max: 15 kN must lie beyond"),
        ({"limits": {"force_min": "-300 kN"}}, "within the frame's capacity"),
        ({"blocks": [(0, 30, -4)]}, "line 2"),
        ({"blocks": [(0, 30, 2.5)]}, "only whole cycles"),
        ({"loading": {"file": "absent.csv"}}, "absent.csv"),
    ],
)
def test_a_bad_test_is_refused_in_one_line(cli, write_test, tmp_path, changes, cause):
    refusal = cli("run", write_test(**changes), "-o", tmp_path / "run.h5").refusal
    assert cause in refusal
    assert "test.toml" in refusal
    assert not list(tmp_path.glob("run.h5*"))


def test_too_few_samples_a_cycle_are_refused(cli, write_test, write_toml):
    write_toml(
        "slow.toml",
        {
            "capacity": "250 kN",
            "controller": {"protocol": "modbus-buffered", "sample_rate": "100 Hz"},
        },
    )
    refusal = cli("plan", write_test(frame={"profile": "slow.toml"})).refusal
    assert "20 samples a cycle allows 5 Hz" in refusal


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"loading": {"amplitude": "78 ksi"}}, "above the yield strength"),
        ({"loading": {"mean": "55 ksi", "amplitude": "15 ksi"}}, "outside the fitted range"),
        ({"specimen": {"area": "1 mm^2", "length": "5 mm"}}, "of the load cell's range"),
        ({"loading": {"runout": 100}}, "expected to run out"),
        ({"limits": {"force_max": "19.5 kN"}}, "peaks may fall short"),
    ],
)
def test_a_doubtful_test_gets_a_warning(write_test, changes, warning):
    (found,) = plan_test(write_test(**changes)).warnings
    assert warning in found


def test_a_harmless_load_has_a_null_life_and_lasts_to_the_runout(cli, write_test):
    test = write_test(loading={"mean": "-30 ksi", "amplitude": "20 ksi", "runout": 500})
    plan = cli("plan", test, "--json").json
    assert (plan["predicted_cycles"], plan["duration_s"]) == (None, 50)


def test_a_stored_plan_is_the_same_plan():
    plan = plan_test("7075-equivalent")
    again = Plan.from_stored(plan.stored(), "a run")
    assert again.stored() == plan.stored()
    assert again.protection == plan.protection
