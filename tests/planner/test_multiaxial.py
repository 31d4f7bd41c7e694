import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from acquisition.errors import InputError
from acquisition.rainflow import count_cycles
from planner.materials.material import load_material
from planner.multiaxial import CRITERIA, Criterion, evaluate, evaluate_history
from planner.multiaxial.cases import Measured
from planner.multiaxial.constants import with_identified_s
from planner.multiaxial.loops import count_loops
from planner.multiaxial.planes import UNTURNED
from planner.multiaxial.ranking import agreement

TITANIUM = load_material("titanium-cp")
E, G, NU = 112e3, 40e3, 0.4
MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
REVERSED = np.array([1.0, -1.0])[None, :, None]


def elastic(stress):
    strain = stress * (1 + NU) / E
    strain[..., :3] -= NU / E * stress[..., :3].sum(-1, keepdims=True)
    return strain


def turned(tensors, seed):
    turn = Rotation.random(rng=seed).as_matrix()
    return (turn @ tensors[..., MATRIX] @ turn.T)[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]


def uniaxial(r):
    stress, plastic = REVERSED * [645 * r**-0.033, 0, 0, 0, 0, 0], 0.548 * r**-0.646
    return stress, elastic(stress) + REVERSED * plastic * np.array([1, -0.5, -0.5, 0, 0, 0])


def torsion(r):
    tau, only = 485 * r**-0.069, REVERSED * [0, 0, 0, 1, 0, 0]
    return tau * only, (tau / G + 0.417 * r**-0.523) / 2 * only


def out_of_phase(points, steps=24):
    random, angle = np.random.default_rng(3), np.arange(steps)[:, None] * 2 * np.pi / steps
    mean, amplitude, phase = random.normal(size=(3, points, 1, 6))
    stress = 30 * mean + 100 * amplitude * np.sin(angle + 3 * phase)
    return stress, elastic(stress)


@pytest.mark.parametrize("r", [30, 1e4, 1e8])
@pytest.mark.parametrize(
    ("test", "names"),
    [
        (uniaxial, ["normal-strain", "swt", "brown-miller", "liu-tensile"]),
        (torsion, ["fatemi-socie", "liu-shear", "glinka-wang-plumtree"]),
    ],
)
def test_criteria_reduce_to_their_curves(test, names, r):
    for name, result in evaluate(*test(r), TITANIUM, names).items():
        assert result.reversals == pytest.approx([r], rel=1e-3), name


def test_wang_yao_is_the_uniaxial_curve_on_the_plane_of_greatest_shear(monkeypatch):
    rule = CRITERIA["wang-yao"]
    at_45 = Criterion(plane=lambda p, m: p.Δγ, parameter=rule.parameter, curve=rule.curve)
    monkeypatch.setitem(CRITERIA, "at-45", at_45)
    found = evaluate(*uniaxial(1e4), TITANIUM, ["at-45", "wang-yao"])
    assert found["at-45"].reversals == pytest.approx([1e4], rel=1e-3)
    assert found["wang-yao"].reversals < 1e4


def test_crossland_and_varvani_farahani_by_hand():
    stress = np.array([[[600.0, 0, 0, 100, 0, 0], [-300, 0, 0, -100, 0, 0]]])
    crossland = evaluate(stress, elastic(stress), TITANIUM)["crossland"]
    parameter = np.sqrt(450**2 / 3 + 100**2) + 200
    assert crossland.reversals == pytest.approx([(parameter / 645) ** (-1 / 0.033)], rel=1e-5)
    assert np.isnan(crossland.normal).all()
    stress, strain = torsion(1e3)
    found = evaluate(stress, strain, TITANIUM)["varvani-farahani"]
    assert found.parameter == pytest.approx(4 * stress.max() * strain.max() / (645 * 0.548))


def test_results_do_not_change_when_the_tensors_are_rotated():
    for stress, strain in (out_of_phase(40), uniaxial(1e3), torsion(1e3)):
        plain = evaluate(stress, strain, TITANIUM)
        for name, result in evaluate(turned(stress, 1), turned(strain, 1), TITANIUM).items():
            assert result.parameter == pytest.approx(plain[name].parameter, rel=1e-5), name
            assert result.reversals == pytest.approx(plain[name].reversals, rel=1e-3), name


def test_the_search_reaches_the_ranges_that_eigenvalues_give(monkeypatch):
    shear = Criterion(parameter=lambda p, m: p.Δγ / 2, curve=lambda r, p, m: m.γ(r))
    monkeypatch.setitem(CRITERIA, "shear-strain", shear)
    stress, strain = out_of_phase(60, steps=12)
    found = evaluate(stress, strain, TITANIUM, ["normal-strain", "shear-strain"])
    principal = np.linalg.eigvalsh((strain[:, :, None] - strain[:, None])[..., MATRIX])
    for name, ranges in (
        ("normal-strain", principal[..., 2]),
        ("shear-strain", principal[..., 2] - principal[..., 0]),
    ):
        assert 2 * found[name].parameter == pytest.approx(ranges.max(axis=(1, 2)), rel=1e-6)


def test_the_plane_of_a_turned_uniaxial_cycle_is_across_the_load():
    found = evaluate(*(turned(each, 2) for each in uniaxial(1e3)), TITANIUM, ["swt"])["swt"]
    assert abs(found.normal @ Rotation.random(rng=2).as_matrix()[:, 0]) == pytest.approx([1])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("cycle", "static", "on_plane"),
    [
        (torsion, [200, 0, 0, 0, 0, 0], lambda peak: 200),
        (torsion, [-200, 0, 0, 0, 0, 0], lambda peak: 0),
        # A whole cone of planes ties, and only two of them feel all of this shear.
        (uniaxial, [0, 0, 0, 30, 0, 40], lambda peak: peak / 2 + 50),
    ],
)
def test_ties_go_to_the_more_damaging_plane(cycle, static, on_plane, seed):
    stress, strain = cycle(1e4)
    found = evaluate(turned(stress + static, seed), turned(strain, seed), TITANIUM)
    shear = np.ptp(np.linalg.eigvalsh(strain[0, 0][MATRIX]))
    expected = shear * (1 + 0.6 * on_plane(stress.max()) / 475)
    assert found["fatemi-socie"].parameter == pytest.approx([expected], rel=1e-4)


def test_brown_miller_takes_the_tied_plane_with_the_mean_tension():
    stress, strain = torsion(1e4)
    found = evaluate(stress + np.array([0, 100, 0, 0, 0, 0]), strain, TITANIUM, ["brown-miller"])
    life = brentq(
        lambda r: 1.58 * 445 / E * r**-0.033 + 1.65 * 0.548 * r**-0.646 - 2 * strain.max(), 1, 1e9
    )
    assert found["brown-miller"].reversals == pytest.approx([life], rel=1e-3)


def test_parameters_outside_the_curve_are_marked():
    stress = np.array([0, 1e-3, 1e6])[:, None, None] * REVERSED * [1, 0, 0, 0, 0, 0]
    for name, result in evaluate(stress, elastic(stress), TITANIUM).items():
        assert result.reversals[:2].tolist() == [np.inf, np.inf], name
        assert result.below_curve.tolist() == [True, True, False], name
        assert result.above_curve.tolist() == [False, False, True], name


def test_a_missing_constant_drops_a_criterion_or_is_named():
    bare = TITANIUM.model_copy(update={"yield_strength": None})
    assert CRITERIA.keys() - evaluate(*torsion(1e3), bare).keys() == {"fatemi-socie", "wang-yao"}
    with pytest.raises(InputError, match=r"fatemi-socie: .* no yield_strength"):
        evaluate(*torsion(1e3), bare, ["fatemi-socie"])


@pytest.mark.parametrize("bad", [np.zeros((2, 6)), np.zeros((1, 1, 6)), np.full((1, 2, 6), np.nan)])
def test_bad_tensors_are_refused(bad):
    with pytest.raises(InputError, match="stress and strain must"):
        evaluate(bad, bad, TITANIUM)


def test_an_identified_s_puts_brown_miller_on_the_torsion_curve():
    found = evaluate(*torsion(2e3), with_identified_s(TITANIUM, 2e3), ["brown-miller"])
    assert found["brown-miller"].reversals == pytest.approx([2e3], rel=1e-3)


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=40))
def test_loops_on_a_plane_are_the_rainflow_cycles(levels):
    history = np.array(levels, float)[None, :, None] * [1, 0, 0, 0, 0, 0]
    _, loops = count_loops(history, history, np.arange(1), np.eye(3)[None], UNTURNED, "normal")
    cycles = count_cycles(levels, repeating=True)
    found, expected = np.c_[loops.Δε, loops.σmax], np.c_[cycles.range, cycles.maximum]
    assert sorted(found.round(9).tolist()) == sorted(expected.tolist())


def test_counted_damage_is_miners_sum_in_any_axes():
    cycles = [uniaxial(r) for r in (1e3, 1e4, 1e4, 1e4, 3e3)]
    stress, strain = (turned(np.concatenate(each, axis=1), 5) for each in zip(*cycles, strict=True))
    found = evaluate_history(stress, strain, TITANIUM, ["normal-strain", "swt"])
    for result in found.values():
        assert result.reversals == pytest.approx([1 / (1e-3 + 3e-4 + 1 / 3e3)], rel=1e-3)


def test_counting_one_cycle_agrees_where_the_plane_is_the_most_damaged():
    history = out_of_phase(3)
    once, counted = (f(*history, TITANIUM, ["chu"])["chu"] for f in (evaluate, evaluate_history))
    assert counted.reversals == pytest.approx(once.reversals, rel=1e-3)


def test_a_runout_counts_only_against_a_shorter_prediction():
    measured = Measured(np.full(3, 1e3), np.array([False, True, True]))
    assert agreement(np.array([1e3, 1e6, 1e2]), measured) == pytest.approx((0.5, 0.5))
