"""Programs and searches on loadings at the edges of what the planner takes."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from acquisition import InputError
from planner import Spectrum, life_model, load_material, miner
from planner.notch.cache import cached_kt
from planner.programs.condensing import condense
from planner.programs.envelope import Envelope
from planner.programs.loading import LoadingSettings
from planner.programs.prediction import make_program
from planner.programs.shortest import Bounds, Search
from planner.specimen import SpecimenSettings

FRAME = Envelope(250e3, 50, 1000, 300, 300e3, 50e3, 100, 40, streams=True)
BLOCKS = "max [MPa],min [MPa],cycles\n"


def specimen(material="al7075-t6", **notch):
    table = {"material": material, "width": "30 mm", "thickness": "2 mm"}
    if notch:
        table["notch"] = {"shape": "circle", "across": "5 mm", "mesh": "coarse"} | notch
    return SpecimenSettings.from_table(table, "test")


@pytest.fixture
def program(tmp_path):
    def make(text, piece=None, **options):
        (tmp_path / "loads.csv").write_text(text)
        piece, table = piece or specimen(), {"file": "loads.csv", "frequency": "5 Hz"} | options
        loading = LoadingSettings.from_table(table, "test")
        return make_program(piece, loading, load_material(piece.material), tmp_path)

    return make


def test_no_condensed_block_sits_on_the_jump_between_two_curves():
    model, random = life_model(load_material("steel4130-sheet")), np.random.default_rng(0)
    for _ in range(60):
        peaks = random.uniform(450, 650, 20)
        spectrum = Spectrum(peaks, peaks * random.uniform(-1.1, 0.2, 20), np.full(20, 40))
        blocks, wanted = condense(spectrum, model, 4), miner(spectrum, model).damage_per_pass
        for error in (1 - 1e-9, 1 + 1e-9):
            felt = replace(blocks, minimum=blocks.minimum * error)
            assert miner(felt, model).damage_per_pass == pytest.approx(wanted, rel=0.005)


def test_rounding_up_a_rare_cycle_is_reported(program):
    *_, warnings = program(BLOCKS + "450,0,0.1\n300,0,10.5\n200,0,100.2\n", blocks=3)
    assert warnings == [
        "in whole cycles, a pass of the program does 44.8 % more damage than a pass of the file"
    ]


def test_harmless_cycles_are_not_left_out_in_silence(program):
    *_, warnings = program("stress [MPa]\n-10\n-300\n-50\n-200\n", omit="5 %")
    assert "1 of 2 cycles a pass are left out, with 0.00 % of the damage" in warnings


def test_a_history_with_gaps_runs_only_as_blocks(program):
    history = "stress [MPa]\n0\n300\n0\nNaN\n10\n250\n10\n"
    with pytest.raises(InputError, match='gaps = "split"'):
        program(history)
    with pytest.raises(InputError, match="cannot be run point by point"):
        program(history, gaps="split")
    assert program(history, gaps="split", blocks=2)[0].cycles_per_pass == 2


@pytest.mark.parametrize("analysis", ["fe", "neuber", "glinka"])
def test_every_analysis_refuses_a_net_section_that_yields(program, analysis):
    piece = specimen("al2024-t3", analysis=analysis)
    with pytest.raises(InputError, match="336 MPa net"):
        piece.notched(load_material("al2024-t3")).respond(-28, -280)
    rare = "280,0,1\n" + "".join(f"{peak},0,10000\n" for peak in (150, 160, 170))
    with pytest.raises(InputError, match="336 MPa net"):
        program(BLOCKS + rare, piece)


def test_a_damaged_cache_is_solved_again(tmp_path, monkeypatch):
    monkeypatch.setenv("RIG_CACHE", str(tmp_path))
    plate, metal = specimen(analysis="fe").plate(), load_material("al2024-t3")
    kt = cached_kt(plate, metal, "coarse")
    (path,) = tmp_path.glob("notch-*.npz")
    whole = path.read_bytes()
    method = whole.rindex(b"PK\x01\x02") + 10
    empty_archive = b"PK\x05\x06" + bytes(18)
    for damaged in (whole[:method] + b"\x55" + whole[method + 1 :], whole[:40], empty_archive):
        path.write_bytes(damaged)
        assert cached_kt(plate, metal, "coarse") == pytest.approx(kt)


def test_the_shortest_test_keeps_its_set_points_within_the_force_limits():
    bounds = Bounds([(-1, 0.4)], {"yield": 500}, 1e4, forces=(-8e3, 27e3))
    best = Search(life_model(load_material("al7075-t6")), FRAME, 60, bounds).best()
    peak = np.array([best.maximum * 60])
    highest, lowest = FRAME.commands(peak, peak * best.ratio, best.frequency)
    assert -8e3 < lowest[0] < -7e3
    assert 25e3 < highest[0] < 27e3
    assert "the test file's force limits" in best.binding


@pytest.mark.parametrize("severity", [0.9, 1.1])
def test_the_minimum_life_holds_by_the_solved_model(severity):
    class Scaled:
        def __init__(self, factor, _cycle=None):
            self.damage = lambda high, low: curve.damage(factor * high, factor * low)

    curve = life_model(load_material("al7075-t6"))
    search = Search(Scaled(1), FRAME, 60, Bounds([(-1, -1)], {"yield": 500}, 1e4))
    best = search.best_confirmed(partial(Scaled, severity))
    solved = miner(Spectrum.one_cycle(0, severity * best.maximum), curve).cycles
    assert best.life == pytest.approx(solved)
    assert 1e4 <= solved < 1.03e4
