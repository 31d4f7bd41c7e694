import datetime
import zipfile

import openpyxl
import pytest

from acquisition.errors import InputError
from acquisition.tables import open_table, workbook

HEADER = ["mean [ksi]", "cycles"]
DATA = [[0, 300], [8.75, 250], [-4, 1250]]


@pytest.fixture
def saved(tmp_path):
    def save(name="table.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return save


def read(path, **options):
    table = open_table(path, **options)
    assert table.column("mean").unit == "ksi"
    return table.read([table.column("mean"), table.column("cycles")], 100).values.tolist()


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *DATA],
        [["Spectrum of 2024"], [], HEADER, [], DATA[0], [], [" "], *DATA[1:]],
        [["Mean", "Cycles"], ["ksi", "-"], *DATA],
        [[], [], *([None, None, *row] for row in [HEADER, *DATA])],
        [HEADER, ["0", " 300 "], ["8.75", 250], ["-4", "1,250"]],
        [HEADER, [0, 300], ["8,75", 250], [-4, "1.250"]],
        [HEADER, DATA[0], ["# checked"], *DATA[1:]],
        [[*HEADER, "on"], *([*row, datetime.date(2024, 1, 2)] for row in DATA)],
    ],
)
def test_sheets_as_people_lay_them_out(saved, rows):
    assert read(saved("misnamed.csv", Loads=rows)) == DATA


def test_the_first_visible_table_is_read_unless_a_sheet_is_named(saved):
    path = saved(
        Empty=[],
        Cover=[["Specimen", "A-01"], ["Area", 37.5], ["Rate", 10]],
        Hidden=[HEADER, [1, 1]],
        Loads=[HEADER, *DATA],
        Other=[HEADER, [2, 2]],
    )
    assert read(path) == DATA
    assert read(path, sheet="other") == read(path, sheet="5") == [[2, 2]]
    with pytest.raises(InputError, match="no sheet 'Lods'; the sheets are 'Empty', 'Cover'"):
        open_table(path, sheet="Lods")
    with pytest.raises(InputError, match="no rows of numbers were found on sheet 'Empty'"):
        open_table(path, sheet="Empty")


@pytest.mark.parametrize("cell", [None, "many", True, "#DIV/0!", datetime.date(2024, 1, 2)])
def test_a_bad_cell_is_named(saved, cell):
    rows = [[], *([None, *row] for row in [HEADER, *DATA, [1, cell]])]
    with pytest.raises(InputError, match="sheet 'Loads', cell C6, column 3 'cycles'"):
        read(saved(Loads=rows))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A"])
def test_an_error_value_is_not_a_blank_row(saved, cell):
    table = open_table(saved(Loads=[["load"], [1], [2], [cell], [3]]))
    with pytest.raises(InputError, match=f"cell A4, .*{cell}"):
        table.read(table.columns, 100)


def test_a_row_of_totals_is_refused(saved):
    with pytest.raises(InputError, match="sheet 'Loads', row 5: this is a row of totals"):
        read(saved(Loads=[HEADER, *DATA, ["Total", 1800]]))


def test_an_opendocument_spreadsheet(tmp_path):
    def cell(value):
        if isinstance(value, str):
            kind = f'office:value-type="string"><text:p>{value}</text:p>'
        else:
            kind = f'office:value-type="float" office:value="{value}">'
        return f"<table:table-cell {kind}</table:table-cell>"

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in [HEADER, *DATA]
    )

    def save(last):
        with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            filler = f'<table:table-row table:number-rows-repeated="1000000">{last * 21}'
            sheet = f'<table:table table:name="A">{rows}{filler}</table:table-row></table:table>'
            archive.writestr("content.xml", sheet)
        return tmp_path / "a.ods"

    assert read(save("<table:table-cell/>")) == DATA
    with pytest.raises(InputError, match="may span at most"):
        open_table(save(cell(1)))


def test_a_small_file_that_unpacks_past_the_limit_is_refused(saved, monkeypatch):
    path = saved(Loads=[HEADER, *DATA * 1000])
    monkeypatch.setattr(workbook, "LARGEST_WORKBOOK", 2 * path.stat().st_size)
    with pytest.raises(InputError, match="may unpack to at most"):
        open_table(path)


def test_a_stray_cell_far_from_the_table_is_refused(saved):
    path = saved(Loads=[HEADER, *DATA])
    book = openpyxl.load_workbook(path)
    book.active["AZ500000"] = "x"
    book.save(path)
    with pytest.raises(InputError, match="may span at most 20,000,000 cells"):
        open_table(path)


def test_broken_and_foreign_files(saved):
    path = saved(Loads=[HEADER, *DATA])
    for content in (path.read_bytes()[:-100], b"\xd0\xcf\x11\xe0" + bytes(600)):
        path.write_bytes(content)
        with pytest.raises(InputError, match="not a whole workbook"):
            open_table(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("loads.csv", "1\n2\n")
    with pytest.raises(InputError, match="is a zip archive"):
        open_table(path)
