"""The notch's finite elements against closed forms and against CalculiX 2.20."""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

from acquisition.errors import InputError, RigError
from planner.materials.material import load_material
from planner.notch import equilibrium
from planner.notch.bricks import Bricks
from planner.notch.mesh import mesh_plate
from planner.notch.plasticity import Plasticity
from planner.notch.plate import Plate
from planner.notch.solution import principal_stresses
from planner.notch.solver import STEPS, elastic_kt, solve
from rig.plots.canvas import blank_figure
from rig.plots.notch import draw_notch

ALLOY = load_material("al2024-t3")
E, POISSON, YIELD, HARDENING = 72_000, 0.33, 315, 1450


def plate(shape="circle", along=5):
    return Plate(30, 2, 90, shape, 5, along)


def coarse(specimen, maximum=180, minimum=18, material=ALLOY, **options):
    return solve(specimen, material, maximum, minimum, mesh="coarse", **options)


@pytest.fixture(scope="module")
def circle():
    return coarse(plate())


@pytest.fixture(scope="module")
def ellipse():
    return coarse(plate("ellipse", 3))


def test_the_return_follows_the_bilinear_curve_and_yields_back_after_twice_the_yield_stress():
    law, plastic = Plasticity.of(ALLOY), np.zeros(6)
    top = (400 - YIELD) / HARDENING
    path = [(300, 0), (400, top), (-229, top), (-260, top - 30 / HARDENING)]
    for stress, flow in path:
        lateral = -POISSON * stress / E - flow / 2
        strain = np.array([lateral, stress / E + flow, lateral, 0, 0, 0])
        found, plastic, *_ = law.respond(strain, plastic)
        assert found == approx([0, stress, 0, 0, 0, 0], abs=1e-8)


@pytest.mark.parametrize("size", [1e-4, 1e-2])
def test_the_tangent_is_the_derivative_of_the_return(size):
    law = Plasticity.of(ALLOY)
    strain, plastic = np.random.default_rng(1).normal(0, size, (2, 6))
    plastic[:3] -= plastic[:3].mean()
    above, below = (law.respond(strain + nudge * np.eye(6), plastic) for nudge in (1e-8, -1e-8))
    response = law.respond(strain, plastic)
    assert (response.returned > 0) == (size > 1e-3)
    assert law.tangent(response) == approx((above.stress - below.stress) / 2e-8, abs=0.01)


@pytest.mark.parametrize("along", [5, 3, 2, 10])
def test_a_thin_wide_plate_gives_the_closed_form_of_kirsch_and_inglis(along):
    wide = Plate(500, 0.02, 1500, "ellipse", 5, along)
    assert elastic_kt(wide, ALLOY, "coarse") == approx(1 + 2 * 5 / along, rel=0.02)


def test_a_hole_of_half_the_width_gives_howlands_factor():
    kt = elastic_kt(Plate(30, 0.1, 120, "circle", 15, 15), ALLOY)
    assert kt == approx(4.32, rel=0.02)


@pytest.mark.parametrize(
    ("shape", "along", "hole"), [("ellipse", 2, np.pi * 2.5), ("slot", 2, 6 + np.pi)]
)
def test_the_mesh_fills_the_plate_and_carries_the_gross_load(shape, along, hole):
    bricks = Bricks(mesh_plate(Plate(12, 2, 20, shape, 5, along), "coarse"))
    assert bricks.unit_load.sum() == approx(12 * 2 / 4)
    assert bricks._volume.sum() == approx((12 * 20 - hole) * 2 / 8, rel=1e-4)


@pytest.mark.parametrize(
    ("notch", "kt", "strain", "stress", "span"),
    [("circle", 3.185, 0.01172, 334, 0.00710), ("ellipse", 4.675, 0.01928, 369, 0.01051)],
)
def test_the_root_agrees_with_calculix(request, notch, kt, strain, stress, span):
    found = request.getfixturevalue(notch)
    assert (found.kt_gross, found.peak_stress) == approx((kt, stress), rel=0.02)
    assert (found.peak_strain, found.strain_range) == approx((strain, span), rel=0.05)


def test_refining_the_mesh_changes_the_root_strain_little(circle):
    finer = solve(plate(), ALLOY, 180, 18)
    assert finer.peak_strain == approx(circle.peak_strain, rel=0.02)
    assert finer.strain_range == approx(circle.strain_range, rel=0.02)


def test_elastic_reloading_returns_to_the_same_state(circle):
    for history, tolerance in (circle.root_strain, 1e-8), (circle.root_stress, 1e-3):
        assert history[3 * STEPS] == approx(history[STEPS], abs=tolerance)
        assert history[4 * STEPS] == approx(history[2 * STEPS], abs=tolerance)
    assert circle.root_stress[-1, 1] < -100  # the residual stress of the first loading


def test_a_reversed_cycle_is_twice_the_first_loading():
    found = coarse(plate(), 180, -180)
    assert found.strain_range == approx(2 * found.peak_strain, rel=0.01)


def test_compression_mirrors_tension(circle):
    found = coarse(plate(), -18, -180)
    assert found.root_stress[-1] == approx(-circle.root_stress[STEPS], abs=2)
    assert found.strain_range == approx(circle.strain_range, rel=1e-3)


def test_a_slot_is_strained_most_and_reports_its_progress(circle, ellipse):
    done = []
    slot = coarse(plate("slot", 0.4), progress=done.append)
    assert circle.strain_range < ellipse.strain_range < slot.strain_range
    assert (done[0], done[-1]) == (0, 1)
    assert done == sorted(done)


def test_the_nodes_start_at_the_root_and_hold_tensor_shear_strain(circle):
    assert circle.nodes[0] == approx([2.5, 0, 0])
    assert circle.stress.shape == circle.strain.shape == (len(circle.nodes), 2 * STEPS, 6)
    assert circle.stress[0] == approx(circle.root_stress[-2 * STEPS :])
    shear, strain = (np.ptp(field[..., 3:], axis=1) for field in (circle.stress, circle.strain))
    assert shear.max() > 100
    assert strain == approx(shear * (1 + POISSON) / E, abs=1e-7)
    assert all(type(field) in (float, np.ndarray) for field in astuple(circle))


def test_principal_stresses_come_largest_first():
    assert principal_stresses(np.array([[0, 5, 0, 0, 0, 30.0]]))[0] == approx([30, 5, -30])


@pytest.mark.parametrize(
    ("maximum", "minimum", "cause"),
    [(270, 0, "collapse"), (0, -270, "collapse"), (90, 90, "above"), (np.nan, 0, "above")],
)
def test_an_impossible_load_is_refused(maximum, minimum, cause):
    with pytest.raises(InputError, match=cause):
        coarse(plate(), maximum, minimum)


def test_a_large_strain_is_refused():
    with pytest.raises(InputError, match="small-strain"):
        coarse(plate(), material=ALLOY.model_copy(update={"modulus": 1000.0}))


def test_a_solve_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(equilibrium, "ITERATIONS", 1)
    with pytest.raises(RigError, match="did not converge at a gross stress of 120 MPa"):
        coarse(plate())


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ((30, 2, 90, "circle", 30, 30), "does not fit"),
        ((30, 0, 90, "circle", 5, 5), "thickness"),
        ((30, 2, 90, "circle", 5, 3), "the same"),
        ((30, 2, 90, "slot", 2, 5), "lies across"),
        ((30, 2, 90, "square", 5, 5), "square"),
        ((30, 2, 90, "ellipse", 5, 0.01), "too small"),
    ],
)
def test_an_impossible_plate_is_refused(sizes, cause):
    with pytest.raises(InputError, match=cause):
        elastic_kt(Plate(*sizes), ALLOY)


def test_the_picture_shows_both_turning_points_and_the_roots_history(circle):
    with blank_figure() as figure:
        draw_notch(figure, plate(), circle)
    top, bottom, history, _ = figure.axes
    assert (top.get_title(), bottom.get_title()) == ("At 180 MPa gross", "At 18 MPa gross")
    assert history.lines[0].get_ydata()[STEPS] == approx(circle.peak_stress, rel=1e-3)
