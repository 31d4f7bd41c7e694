import numpy as np
import pytest
from scipy import optimize, stats

from acquisition.errors import InputError
from planner.fitting.basquin import fit_basquin
from planner.fitting.equivalent_stress import fit_equivalent_stress
from planner.fitting.lives import Lives
from planner.fitting.power_law import PowerLaw
from planner.fitting.result import Odds
from planner.fitting.strain_life import fit_strain_life
from planner.materials.material import load_material

STRESS = np.repeat([400.0, 330, 270, 220], 3)
TRUE = {"a": 20.0, "b": 6.0, "sigma": 0.25}


def lives_of(log_life, stop=np.inf, **given):
    names = list(map(str, range(len(log_life))))
    return Lives("made", names, 10 ** np.minimum(log_life, stop), log_life > stop, "MPa", given)


def scattered(random, stop=np.inf):
    return lives_of(random.normal(20 - 6 * np.log10(STRESS), 0.25), stop, amplitude=STRESS)


def line_of(lives, odds=None):
    return PowerLaw(lives.given["amplitude"], lives.cycles, lives.runout, odds or Odds(), "made")


def test_without_runouts_the_bounds_are_those_of_the_textbook():
    lives = scattered(np.random.default_rng(1))
    line, x = line_of(lives), np.log10(STRESS)
    plain = stats.linregress(x, np.log10(lives.cycles))
    squares = np.sum((np.log10(lives.cycles) - plain.intercept - plain.slope * x) ** 2)
    assert line.bounds("b") == pytest.approx(
        stats.t.interval(0.95, 10, -plain.slope, plain.stderr), rel=1e-4
    )
    assert line.bounds("sigma") == pytest.approx(
        np.sqrt(squares / stats.chi2.ppf([0.975, 0.025], 10)), rel=1e-4
    )
    k = stats.nct.ppf(0.95, 10, stats.norm.ppf(0.9) * 12**0.5) / 12**0.5
    median, safe = line.lives(10 ** x.mean(keepdims=True))
    assert np.log10(median / safe) == pytest.approx(k * np.sqrt(squares / 10), rel=1e-4)


def test_with_runouts_the_fit_is_that_of_a_general_optimiser():
    lives = scattered(np.random.default_rng(2), stop=5.6)
    y = np.log10(lives.cycles)

    def cost(p):
        normal = stats.norm(p[0] - p[1] * np.log10(STRESS), abs(p[2]))
        return -np.where(lives.runout, normal.logsf(y), normal.logpdf(y)).sum()

    best = optimize.minimize(cost, [20, 6, 0.25], method="Nelder-Mead", tol=1e-6).x
    line = line_of(lives)
    assert lives.runout.sum() >= 3
    assert (line.a, line.b, line.sigma) == pytest.approx(best, rel=1e-4)


def coverage(trials, stop=5.7):
    """How often 90 % bounds hold the truth, with 12 tests of which a quarter run out."""
    random, hits = np.random.default_rng(3), []
    load = np.array([270.0])
    tenth = 10 ** (20 - 6 * np.log10(load) + 0.25 * stats.norm.ppf(0.1))
    for _ in range(trials):
        line = line_of(scattered(random, stop), Odds(0.9, 0.9))
        bounds = {name: line.bounds(name) for name in TRUE}
        held = [low < TRUE[name] < high for name, (low, high) in bounds.items()]
        hits.append([*held, (line.lives(load)[1] < tenth).item()])
    return np.mean(hits, axis=0)


def test_bounds_cover_at_their_stated_rate_in_a_small_censored_sample():
    assert coverage(200) == pytest.approx([0.9] * 4, abs=0.055)  # 2.6 standard errors


def kneed(random, ratios=(-1, 0, 0.5), d=110, each=4, sigma=0.1):
    grid = np.meshgrid([125.0, 140, 170, 230, 330], ratios)
    equivalent, ratio = (np.repeat(axis.ravel(), each) for axis in grid)
    log_life = random.normal(12 - 3.5 * np.log10(equivalent - d), sigma)
    return lives_of(log_life, 7.5, maximum=equivalent / (1 - ratio) ** 0.6, ratio=ratio)


def test_equivalent_stress_recovers_its_constants():
    lives = kneed(np.random.default_rng(4))
    fit = fit_equivalent_stress(lives, Odds(confidence=0.99), None, None)
    assert lives.runout.sum() > 5
    for name, true in {"a": 12, "b": 3.5, "c": 0.6, "d": 110, "sigma": 0.1}.items():
        assert fit.bounds[name][0] < true < fit.bounds[name][1]
        assert fit.constants[name] == pytest.approx(true, rel=0.25 if name == "sigma" else 0.1)
    assert not fit.warnings


def test_one_ratio_cannot_fix_c_and_a_straight_line_cannot_fix_d():
    fit = fit_equivalent_stress(kneed(np.random.default_rng(5), [0.1], d=0), Odds(), None, None)
    assert [warning[:21] for warning in fit.warnings] == [f"the data cannot fix {n}" for n in "cd"]
    assert (fit.constants["c"], fit.constants["d"]) == (0.5, 0)
    assert "c" not in fit.bounds


@pytest.mark.parametrize("model", [fit_basquin, fit_equivalent_stress])
def test_a_runout_at_a_very_low_stress_changes_nothing(model):
    lives = kneed(np.random.default_rng(6), [0.1])
    given = {"maximum": np.append(lives.given["maximum"], 5), "ratio": np.full(21, 0.1)}
    more = lives_of(np.append(np.log10(lives.cycles) + lives.runout, 9), 7.5, **given)
    before, after = (model(tests, Odds(), None, None).constants for tests in (lives, more))
    assert after == pytest.approx(before, rel=1e-3)


@pytest.mark.parametrize("model", [fit_basquin, fit_equivalent_stress])
@pytest.mark.parametrize(
    ("stress", "log_life", "cause"),
    [
        ([300, 200, 100], [8, 8, 8], "every test is a run-out"),
        ([300, 200, 100], [4, 5, 8], "need 3 failures"),
        ([300, 301, 299, 100], [4, 4.2, 4.1, 8], "one level"),
        ([300, 200, 100], [6, 5, 4.5], "does not fall"),
    ],
)
def test_data_that_fix_no_curve_are_refused(model, stress, log_life, cause):
    lives = lives_of(np.array(log_life, float), 7, amplitude=np.array(stress, float))
    with pytest.raises(InputError, match=cause):
        model(lives, Odds(), -1, None)


def test_strain_life_recovers_exact_constants_and_leaves_out_a_test_with_a_mean():
    r = np.array([1e2, 1e3, 1e4, 1e5, 1e6, 10])
    stress = 900 * r**-0.1
    given = {"strain": stress / 112e3 + 0.4 * r**-0.6, "mean": np.where(r == 10, 200.0, 0)}
    lives = lives_of(np.log10(r / 2) + (r == 10), amplitude=stress, **given)
    fit = fit_strain_life([lives], Odds(), load_material("titanium-cp"), None)
    assert list(fit.constants.values())[:4] == pytest.approx([900, -0.1, 0.4, -0.6], rel=1e-6)
    assert "mean stress" in fit.warnings[0]
    assert "cannot fix the shear constants" in fit.warnings[1]
