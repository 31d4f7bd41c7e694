import numpy as np
import pytest

from planner.life import life_model, miner
from planner.materials.material import Material, load_material
from planner.spectra.spectrum import Spectrum


@pytest.mark.parametrize(("stress", "value"), [("maximum", 200), ("range", 180), ("amplitude", 90)])
def test_basquin_uses_its_own_stress_and_warns_at_other_ratios(stress, value):
    curve = {"unit": "MPa", "stress": stress, "ratio": 0.1, "a": 15, "b": 4}
    model = life_model(Material(name="m", basquin=curve))
    fitted, other = (miner(Spectrum.one_cycle(mean, 90), model) for mean in (110, 0))
    assert fitted.cycles == other.cycles == pytest.approx(1e15 / value**4)
    assert not fitted.warnings
    assert "R = 0.1" in other.warnings[0]


def test_fully_reversed_swt_is_the_elastic_line():
    reversals = np.geomspace(1, 1e12, 25)
    stress = 645 * reversals**-0.033
    model = life_model(load_material("titanium-cp"))
    assert model.damage(stress, -stress) == pytest.approx(2 / reversals, rel=1e-9, abs=0)


def test_swt_solves_its_equation_under_a_mean_and_spares_compression():
    model = life_model(load_material("titanium-cp"))
    damage = model.damage(np.array([500.0, -10, 100]), np.array([-300.0, -400, 100]))
    r, strain = 2 / damage[0], 400 / 112e3 + 0.548 * (400 / 645) ** (0.646 / 0.033)
    assert 500 * strain == pytest.approx(645**2 / 112e3 * r**-0.066 + 645 * 0.548 * r**-0.679)
    assert list(damage[1:]) == [0, 0]


def test_the_shear_modulus_follows_from_poissons_ratio_unless_given():
    assert load_material("al2024-t3").require("shear_modulus") == pytest.approx(72e3 / 2.66)
    assert load_material("titanium-cp").require("shear_modulus") == pytest.approx(40e3)
