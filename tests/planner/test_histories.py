from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
import rainflow
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from acquisition import InputError, count_history, history
from acquisition.tables import Column, Rows, Table
from planner import life_model, load_material, miner, read_loading
from planner.spectra.spectrum import read_turning_points

GAPPED = "time [s],stress [MPa]\n0,NaN\n1,0\n2,100\n3,\n4,#N/A\n5,-300\n6,-250\n7,-280\n8,nan\n"
levels = st.integers(-4, 4)
cuts = st.sets(st.integers(1, 40))


class Chopped(Table):
    def __init__(self, samples, cuts):
        self.path, self.columns = Path("chopped"), (Column(1),)
        self.parts = filter(len, np.split(np.array(samples, float), sorted(cuts)))

    def chunks(self, columns):
        return (Rows(np.arange(len(part)), part[:, None]) for part in self.parts)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "loads.csv").write_text(text, encoding=encoding)
        return tmp_path / "loads.csv"

    return save


def for_the_package(samples):
    """It drops the end of a two-point history unless that point is repeated."""
    points = [level for level, _ in groupby(samples)]
    return [*points, points[-1]] if len(points) > 1 else []


@given(st.lists(levels, min_size=1, max_size=40), cuts)
def test_turning_points_are_the_rainflow_packages_however_the_file_is_cut(samples, cuts):
    expected = [level for _, level in rainflow.reversals(for_the_package(samples))] or samples[:1]
    assert history.turning_points(Chopped(samples, cuts), Column(1)).tolist() == expected


@given(st.lists(st.lists(levels, min_size=1), min_size=1, max_size=4), st.integers(1, 3), cuts)
def test_stretches_count_as_the_rainflow_package_counts_each(stretches, gap, cuts):
    table = Chopped([x for stretch in stretches for x in stretch + [np.nan] * gap], cuts)
    cycles = history.count_column(table, Column(1), repeating=False, gaps="split")
    found, expected = Counter(), Counter()
    for span, mean, count in zip(cycles.range, cycles.mean, cycles.counts, strict=True):
        found[span, mean] += count
    for stretch in stretches:
        for span, mean, count, *_ in rainflow.extract_cycles(for_the_package(stretch)):
            expected[span, mean] += count
    assert (found, cycles.stretches) == (expected, len(stretches))


@pytest.mark.parametrize(
    ("samples", "points", "total"),
    [
        ("3", [3], 0),
        ("3 3 3", [3], 0),
        ("1 5", [1, 5], 0.5),
        ("5 4 4 2 1", [5, 1], 0.5),
        ("0 0 4 4 4 0 0", [0, 4, 0], 1),
        ("0 2e-200 1e-200 3e-200", [0, 2e-200, 1e-200, 3e-200], 1.5),
    ],
)
def test_odd_histories(cli, saved, tmp_path, samples, points, total):
    path = saved("\n".join(["stress [MPa]", *samples.split()]))
    assert read_turning_points(path)[1].tolist() == points
    assert cli("count", path, "--json").json["total_cycles"] == total
    assert cli("count", path, "--plot", tmp_path / "count.svg").status == 0
    for method in ("equivalent-stress", "goodman"):
        level = ("--max", "300 MPa", "--ratio", 0, "--method", method)
        assert cli("equivalent", path, "--material", "al7075-t6", *level).status == 0


@pytest.mark.parametrize("text", ["", "\n\n", "stress [MPa]\n", "t [s],stress [MPa]\ns,MPa\n"])
def test_a_file_without_rows_gets_one_line(cli, saved, text):
    assert any(cause in cli("count", saved(text)).refusal for cause in ("is empty", "no rows"))


def test_turning_points_take_unit_and_scale(saved):
    quantity, points = read_turning_points(saved("0\n1\n2\n-1\n"), unit="kN", scale=-2)
    assert (quantity, points.tolist()) == ("force", [0, -4000, 2000])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("max [MPa],R,cycles\n100,0,5\n", "is a block table"),
        (GAPPED, "line 2, column 2 .* is not a number$"),
        ("s [MPa]\n0\n1\n0\n1\n", "at most 3 turning points"),
    ],
)
def test_what_cannot_run_point_by_point_is_refused(saved, monkeypatch, text, cause):
    monkeypatch.setattr(history, "MOST_TURNING_POINTS", 3)
    with pytest.raises(InputError, match=cause):
        read_turning_points(saved(text))


def test_a_gap_is_an_error_unless_the_stretches_are_counted_apart(cli, saved):
    path = saved(GAPPED)
    refusal = cli("count", path).refusal
    assert "line 2, column 2" in refusal
    assert "--gaps split" in refusal
    count = cli("count", path, "--gaps", "split", "--json").json
    assert ([cycle["range"] for cycle in count["cycles"]], count["stretches"]) == ([100, 50, 30], 2)
    assert "2 stretches" in cli("count", path, "--gaps", "split").err
    assert "2 stretches" in cli("life", path, "--material", "al7075-t6", "--gaps", "split").err
    assert read_loading(path, gaps="split").amplitude.tolist() == [50, 25]


@pytest.mark.parametrize(
    ("text", "gaps", "cause"),
    [
        ("s [MPa]\n1\n2\nhigh\n3\n", "split", "'high' is not a number$"),
        ("max [MPa],R,cycles\n100,0,5\n90,,5\n", "split", "the cell is empty$"),
        ("t [s],s [MPa]\n1,NaN\n2,NaN\n", "split", "holds no numbers"),
        (GAPPED, "skip", "'error' or 'split'"),
    ],
)
def test_splitting_excuses_nothing_else(saved, text, gaps, cause):
    with pytest.raises(InputError, match=cause):
        read_loading(saved(text), gaps=gaps)


def test_a_sheet_is_chosen(cli, tmp_path):
    path = tmp_path / "loads.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("taxi").write_column(0, 0, ["stress [MPa]", 0, 10, 0])
        book.add_worksheet("gust").write_column(0, 0, ["stress [MPa]", 0, 300, "NaN", 0, 200])
    assert count_history(path).range.max() == 10
    given = (path, "--sheet", "Gust", "--gaps", "split")
    assert cli("count", *given, "--json").json["cycles"][0]["range"] == 300
    given = (*given, "--material", "al7075-t6")
    assert "0 to 300 MPa" in cli("life", *given).out
    assert "0 to 300 MPa" in cli("equivalent", *given, "--table").out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("clean", "untidy"),
    [
        (
            "mean [MPa],amplitude [MPa],cycles\n10.5,200,30\n0,250.25,4\n",
            "Prüfung 7\n\nMEAN;AMPLITUDE;Cycles\nN/mm²;mpa;-\n10,5;200;30\n\n0;250,25;4\n;;\n",
        ),
        (
            "time [s],stress [MPa]\n0,0\n0.5,250.5\n1,-80\n1.5,199.25\n",
            "Prüfung 7\n\nTIME;Stress\ns;N/mm²\n0;0\n0,5;250,5\n\n1;-80\n1,5;199,25\n",
        ),
    ],
)
def test_the_life_does_not_depend_on_how_the_file_was_saved(saved, clean, untidy, encoding):
    model = life_model(load_material("al7075-t6"))
    expected = miner(read_loading(saved(clean)), model).passes
    assert miner(read_loading(saved(untidy, encoding)), model).passes == approx(expected, 1e-12)
