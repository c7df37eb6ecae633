import datetime
import zipfile

import openpyxl
import pytest

from lifelib import Sample, read_sample
from lifelib.io.table import MAX_UNPACKED_BYTES


@pytest.fixture
def save(tmp_path):
    def save(edit=(b"", b""), **sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "plain.xlsx")
        path = tmp_path / "data.xlsx"
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(path, "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(*edit))
        return path

    return save


def test_a_table_with_a_title_a_margin_and_numbers_as_text(save):
    rows = [["Pumps"], [], [None, "Time", "Event"], [None, 1.234, True], [None, "2,5", False]]
    assert read_sample(save(notes=[["Read me"]], data=rows)) == Sample([1.234, 2.5], [1, 0])


@pytest.mark.parametrize("top", [[], [["wear"]]])
@pytest.mark.parametrize("margin", [[], [None], [None, None]])
def test_one_column(save, top, margin):
    rows = [margin + row for row in [*top, [987], [], [1.234]]]
    assert read_sample(save(data=rows)) == Sample([987, 1.234])


def test_two_sheets_of_numbers_need_a_choice(save):
    path = save(first=[[1], [2]], second=[[3], [4]])
    with pytest.raises(ValueError, match="--sheet"):
        read_sample(path)
    with pytest.raises(ValueError, match="no sheet 'third'"):
        read_sample(path, sheet="third")
    assert read_sample(path, sheet="Second") == Sample([3, 4])


def test_a_formula_gives_its_saved_result_or_an_error(save):
    rows = [["time"], [2], ["=A2*3"], [4]]
    with pytest.raises(ValueError, match=r"line 3: .*formula"):
        read_sample(save(data=rows))
    empty = b"<v />" if b"<v />" in _sheet(save(data=rows)) else b"<v></v>"
    assert read_sample(save((empty, b"<v>6</v>"), data=rows)) == Sample([2, 6, 4])


@pytest.mark.parametrize("cell", ["#REF!", "=A1"])
@pytest.mark.parametrize("options", [{"covariates": "lot"}, {"event": "lot", "failure": "A"}])
def test_an_error_or_an_unsaved_formula_is_never_a_level_or_a_code(save, cell, options):
    with pytest.raises(ValueError, match=f"line 3: '{cell}' in column 'lot'"):
        read_sample(save(data=[["time", "lot"], [2, "A"], [3, cell]]), **options)


def test_text_cells_follow_the_rule_on_thousands_marks(save):
    path = save(data=[["hours"], [980], ["1.340"]])
    with pytest.raises(ValueError, match=r"line 3: '1\.340' is ambiguous"):
        read_sample(path)
    assert read_sample(path, decimal=",") == Sample([980, 1340])


def _sheet(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("xl/worksheets/sheet2.xml")


def test_a_wrong_recorded_size_loses_no_rows(save):
    path = save((b'ref="A1:A3"', b'ref="A1:A1"'), data=[[1], [2], [3]])
    assert b"A1:A1" in _sheet(path)
    assert read_sample(path).n == 3


def test_dates_are_not_times(save):
    with pytest.raises(ValueError, match=r"line 3: .*dates"):
        read_sample(save(data=[["time"], [1], [datetime.date(2024, 1, 5)]]))


def test_damaged_and_oversized_workbooks(save):
    path = save((b"</row>", b"<"), data=[[1]])
    with pytest.raises(ValueError, match="damaged"):
        read_sample(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(MAX_UNPACKED_BYTES + 1))
    with pytest.raises(ValueError, match="limit"):
        read_sample(path)


def merged(tmp_path, rows, *ranges, **options):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(tmp_path / "merged.xlsx")
    return read_sample(tmp_path / "merged.xlsx", **options)


def test_a_merged_cell_gives_its_value_to_every_row_that_it_covers(tmp_path):
    rows = [["Pumps"], ["lower", "upper"], [1, 6], [2], [3], [4], [7]]
    sample = merged(tmp_path, rows, "A1:C1", "B3:B5", "A6:B6")
    assert sample == Sample.from_intervals([1, 2, 3, 4, 7], [6, 6, 6, 4, float("inf")])
    rows = [["time", "status"], [1, "F"], [2], [3, "S"], []]
    assert merged(tmp_path, rows, "B2:B3", "A4:A5", "B4:B5") == Sample([1, 2, 3, 3], [1, 1, 0, 0])


def test_cells_that_are_merged_only_for_their_looks(tmp_path):
    rows = [["time"], [], [1], [], [2], []]
    assert merged(tmp_path, rows, "A1:B2", "A3:B4", "A5:B6") == Sample([1, 2])
    rows = [["Hours", None, "count"], ["lower", "upper"], [1, 2, 5]]
    assert merged(tmp_path, rows, "A1:B1", "C1:C2") == Sample.from_intervals([1], [2], [5])


def test_a_merged_range_counts_towards_the_limits(save):
    merge = b'</sheetData><mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'
    with pytest.raises(ValueError, match="limit"):
        read_sample(save((b"</sheetData>", merge), data=[[1]]))


def test_durations_that_a_sheet_stores_as_such(save):
    rows = [["time"], [datetime.time(1, 30)], [datetime.timedelta(hours=50, minutes=15)]]
    assert read_sample(save(data=rows), unit="hours") == Sample([1.5, 50.25])
