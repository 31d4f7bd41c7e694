import openpyxl
import pytest

from acquisition.errors import InputError
from planner.fitting.lives import read_lives


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", **options):
        (tmp_path / "lives.csv").write_text(text, encoding=encoding)
        return read_lives(tmp_path / "lives.csv", **options)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "amplitude [MPa],cycles\n100,> 1e7\n200,50000\n300.5,2500\n",
        "Stress amplitude (MPa),Cycles to failure,Run-out\n100,1e7,x\n200,5e4,\n300.5,2500,\n",
        "Sa [MPa],kilocycles,event\n100,10000,Censored\n200,50,Failed\n300.5,2.5,Failed\n",
        "range [MPa],2Nf,failed\n200,2e7,0\n400,1e5,1\n601,5000,1\n",
        "Lot 7\n\nAMPLITUDE;N;Note\nMPa;-;-\n100;10000000;run out\n\n200;50000;\n300,5;2500;ok\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_same_tests_in_many_layouts(read, text, encoding):
    lives = read(text, encoding)
    assert list(lives.cycles) == [1e7, 5e4, 2500]
    assert list(lives.runout) == [True, False, False]
    assert [list(end) for end in lives.stresses(0)] == [[200, 400, 601], [0, 0, 0]]


def test_a_workbook_of_forces(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Specimen", "Fmax [kN]", "R", "Life", "runout"), (7, 10, 0.1, 900, False)]:
        book.active.append(row)
    book.active.append(("B", 5, -1, ">2000", None))
    book.save(tmp_path / "lives.xlsx")
    lives = read_lives(tmp_path / "lives.xlsx")
    assert (lives.names, list(lives.runout)) == (["7", "B"], [False, True])
    assert [list(end) for end in lives.stresses(area=50)] == [[200, 100], [20, -100]]
    with pytest.raises(InputError, match="--area"):
        lives.stresses()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stress,cycles\n1,2\n3,4\n", "--ratio"),
        ("max,min,cycles\n2,1,2\n3,1,4\n", "--unit"),
        ("stress,cycles,status\n1,2,1\n3,4,0\n", "line 2.*whether the specimen broke"),
        ("stress,cycles\n1,2\n3,0\n", "line 3.*above zero"),
        ("stress,cycles\n1,2\n,5\n3,4\n", "line 3.*empty"),
        ("strain amplitude,cycles\n0.5,2\n0.4,4\n", "percent"),
        ("stress,life [h]\n1,2\n3,4\n", "must be in cycles"),
        ("time,force\n1,2\n3,4\n", "a table of lives needs"),
    ],
)
def test_what_is_missing_or_in_doubt_is_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text).stresses()


@pytest.mark.parametrize("remark", ["no run-out", "broke before runout", "Not a Run Out"])
def test_a_remark_that_denies_a_runout_does_not_make_one(tmp_path, remark):
    path = tmp_path / "lives.csv"
    table = "amplitude [MPa],cycles,remarks\n200,50000,{}\n100,9000000,run-out with no crack\n"
    path.write_text(table.format("at the fillet"))
    assert read_lives(path).runout.tolist() == [False, True]
    path.write_text(table.format(remark))
    with pytest.raises(InputError, match=r"line 2.*may or may not"):
        read_lives(path)
