import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import InputError
from acquisition.history import history_column
from acquisition.tables import formats, open_table
from acquisition.tables.encoding import LONGEST_LINE

CLEAN = "time [s],load [kN]\n0,1.5\n0.5,-2.25\n1,1200\n"
LOADS = [1.5, -2.25, 1200]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def history(path, choice=None, decimal=None):
    table = open_table(path, decimal=decimal)
    column = history_column(table, choice)
    return column.unit, table.read([column], most=10**6).values[:, 0].tolist()


AS_SAVED = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": CLEAN.replace("load", "Prüfkraft").encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "dos": CLEAN + "\x1a",
    "no last line end": CLEAN.rstrip(),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n") + ",\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "german": "Zeit [s];Kraft [kN]\n0;1,5\n0,5;-2,25\n1;1.200,0\n",
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": '"time [s]","load [kN]"\n"0","1.5"\n"0.5","−2.25"\n"1","1,200.0"\n',
    "title": "Wing root, flight 12\nrate,100\n\n" + CLEAN,
    "comments": "# " + CLEAN.replace("1,1200", "# paused\n1,1.2D+03"),
    "units row": CLEAN.replace("time [s],load [kN]", "time,load\ns,kN"),
    "dash in a units row": CLEAN.replace("[kN]", "[kN]\ns,-"),
    "unit as a suffix": CLEAN.replace("time [s],load [kN]", "time_s,load_kN"),
    "wrapped headings": CLEAN.replace("time [s],load [kN]", '"time\n[s]","load\n[kN]"'),
    "wrapped label": 'note,load (kN)\n"taxi,\nthen run",1.5\ngust,-2.25\nresume,1200\n',
    "pandas index": ",load [kN]\n0,1.5\n1,-2.25\n2,1200\n",
    "one column with commas": "load [kN]\n1,5\n-2,25\n1200\n",
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(saved, form):
    assert history(saved(AS_SAVED[form])) == ("kN", LOADS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("time,load\n", "no rows of numbers"),
        ("NaN\n1\n2\n", "line 1, column 1: 'NaN' is not a number"),
        ("1\n#N/A\n2\n", "line 2, column 1: '#N/A' is not a number"),
        (CLEAN + "2,inf\n", "line 5, column 2 .*'inf' is not a number"),
        (CLEAN + "2,1e999\n", "line 5, .*too large"),
        (CLEAN + "2,\n", "line 5, .*the cell is empty"),
        (CLEAN + "2,3,5\n", "line 5: the row has 3 cells"),
        (CLEAN + "Total,1199.25\n", "line 5: this is a row of totals"),
        (AS_SAVED["wrapped headings"] + "2,x\n", "line 7, column 2"),
        ('note,load [kN]\ntaxi,1\n",2\n",3\ngust,4\n', "line 3, "),
        ("t;load\n0;1,5\n1;2,5\n2;3.5\n", "line 4, .*decimal mark"),
        ("12,5\n17,3\n11,8\n", "the comma in '12,5' may mark decimals or separate columns"),
        ("t,a [kN],b [kN]\n0,1,2\n1,3,4\n", "choose the column"),
        (b"PK\x03\x04\x14\x00", "is damaged, or not a whole workbook"),
        (bytes(range(256)), "is a binary file"),
        pytest.param("1," * LONGEST_LINE, "a line may be at most", id="one long line"),
    ],
)
def test_a_fault_is_named_with_its_place(saved, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv: {cause}"):
        history(saved(content))


def test_the_decimal_option_settles_a_doubt(saved):
    path = saved("t\tload\n0\t1,250\n1\t2,500\n")
    with pytest.raises(InputError, match="decimals or thousands"):
        history(path)
    assert history(path, decimal=",")[1] == [1.25, 2.5]
    assert history(path, decimal=".")[1] == [1250, 2500]


@pytest.mark.parametrize("choice", [2, "2", "load", "LOAD", "load [kN]"])
def test_a_column_is_chosen_by_number_or_name(saved, choice):
    assert history(saved(CLEAN), choice)[1] == LOADS


@pytest.mark.parametrize("choice", [0, 3, "strain"])
def test_a_wrong_choice_lists_the_columns(saved, choice):
    with pytest.raises(InputError, match=r"no column .* 1 'time \[s\]', 2 'load \[kN\]'"):
        history(saved(CLEAN), choice)


def test_a_table_of_several_batches_keeps_its_rows_and_line_numbers(saved):
    loads = np.random.default_rng(1).normal(size=30_000).tolist()
    text = "load\n" + "".join(f"{load!r}\n" for load in loads)
    assert len(text) > 2 * LONGEST_LINE
    assert history(saved(text))[1] == loads
    with pytest.raises(InputError, match="line 30002,"):
        history(saved(text + "nan\n"))


def test_size_limits_are_refusals(saved, monkeypatch):
    table = open_table(saved(CLEAN))
    with pytest.raises(InputError, match="at most 2 rows"):
        table.read(table.columns, most=2)
    monkeypatch.setattr(formats, "LARGEST_FILE", len(CLEAN) - 1)
    with pytest.raises(InputError, match="a table may be at most"):
        open_table(table.path)


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=20),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|."]),
    st.sampled_from(["", "# a comment sends the rows the careful way\n"]),
)
def test_written_numbers_are_read_back_exactly(saved, loads, marks, ending):
    separator, decimal = marks
    rows = [("time", "load"), *((str(n), f"{load:.17e}") for n, load in enumerate(loads))]
    text = "".join(separator.join(row).replace(".", decimal) + "\n" for row in rows)
    assert history(saved(text + ending))[1] == loads
