import io
import pickle
from datetime import date

import openpyxl
import pytest

import lifelib


def read(text, covariates="g", **options):
    return lifelib.read_sample(io.StringIO(text), covariates=covariates, **options)


def pairs(sample, name="g"):
    return list(zip(sample.lower.tolist(), sample.covariates[name].tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Rig 4\n\ntime,g\n5,a\n\n# a remark\n7,b\n", {}, [(5, "a"), (7, "b")]),
        ("time,count,g\n5,1,1\n6,0,\n7,2,3", {}, [(5, 1), (7, 3)]),
        ("time,count,g\n5,1,a\n6,0,b\n7,2,c", {}, [(5, "a"), (7, "c")]),
        ("time,status,g\n0,0,a\n5,1,b\n7,0,c", {}, [(5, "b"), (7, "c")]),
        ("time;g\n5,5;-0,25\n7;1.200,5", {}, [(5.5, -0.25), (7, 1200.5)]),
        ("time;g\n1,200;0,5\n900;2", {}, [(1.2, 0.5), (900, 2)]),
        ("time,g\n1.234,105\n2.345,125", {}, [(1.234, 105), (2.345, 125)]),
        ("time\tg\n(h)\t(V)\n5\t1\n7\t2", {}, [(5, 1), (7, 2)]),
        ("g time\na 5\nb 7+", {}, [(5, "a"), (7, "b")]),
        ("lower,upper,g\n1,2,a\n3,Inf,b", {}, [(1, "a"), (3, "b")]),
        ("_st,_d,_t,g\n1,1,5,a\n0,.,.,.\n1,0,7,c", {}, [(5, "a"), (7, "c")]),
        ("hours,mode,g\n5,seal,a\n7,,b", {"failure_mode": "mode"}, [(5, "a"), (7, "b")]),
        (
            "hours,failures,removals,g\n5,2,3,a\n7,0,6,b\n9,1,0,c",
            {"failed": "failures", "censored": "removals"},
            [(5, "a"), (5, "a"), (7, "b"), (9, "c")],
        ),
        (
            "on,off,g\n2024-01-01,2024-01-06,a\n2024-01-03,,b",
            {"start": "on", "end": "off", "unit": "days", "as_of": "2024-01-10"},
            [(5, "a"), (7, "b")],
        ),
        ("time,g\n5,1\n7,2", {"entry": "g"}, [(5, 1), (7, 2)]),
    ],
)
def test_a_covariate_stays_with_its_row(text, options, expected):
    assert pairs(read(text, **options)) == expected


def test_a_workbook_with_a_merged_group():
    book = openpyxl.Workbook()
    rows = [["g", "time", "volts", "made"], ["a", 5, 1.234], [None, 6, 987], ["b ", 7, -1e-7]]
    for row in rows:
        book.active.append(row + [date(2024, 1, 1)] * (len(row) == 3))
    book.active.merge_cells("A2:A3")
    book.save(file := io.BytesIO())
    sample = lifelib.read_sample(io.BytesIO(file.getvalue()), covariates=["g", "volts"])
    assert pairs(sample) == [(5, "a"), (6, "a"), (7, "b")]
    assert sample.covariates["volts"].tolist() == [1.234, 987, -1e-7]


@pytest.mark.parametrize("name", ["state", "count", "weight", "age at entry", "days", "treated"])
def test_a_covariate_takes_no_role_and_raises_no_question(name):
    sample = read(f"x,{name}\n5,1\n7,0", name)
    assert sample == lifelib.Sample([5, 7])
    assert sample.covariates[name].tolist() == [1, 0]
    assert not any("Not used" in note for note in sample.notes)


def test_a_status_that_is_asked_for_as_a_covariate_is_pointed_out():
    assert "'status' is a covariate, and so not the event" in repr(
        read("time,status\n5,1\n7,0", "status").notes
    )


def test_a_column_is_found_as_for_the_other_options():
    sample = read("Time,Temp (C),Lot\n5,80,a\n7,90,b", ["temp", 3])
    assert list(sample.covariates) == ["temp", "Lot"]
    assert pairs(pickle.loads(pickle.dumps(sample)), "Lot") == [(5, "a"), (7, "b")]
    assert pairs(read("5,a\n7,b", 2, time=1), "2") == [(5, "a"), (7, "b")]


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        (['" lot  A "', "lot\u00a0A", "lot A"], ["lot A"] * 3),
        (["caf\u00e9", "cafe\u0301"], ["caf\u00e9"] * 2),
        (["none", "drug"], ["none", "drug"]),
        (["+", "-"], ["+", "-"]),
        (["A", "B", "3"], ["A", "B", "3"]),
        (["90071992547409921", "90071992547409922"], ["90071992547409921", "90071992547409922"]),
    ],
)
def test_levels(cells, levels):
    text = "time,g\n" + "\n".join(f"5,{cell}" for cell in cells)
    assert read(text).covariates["g"].tolist() == levels


@pytest.mark.parametrize(
    ("cells", "kind", "expected"),
    [
        (["1.1", "1.10", "1.2"], str, ["1.1", "1.10", "1.2"]),
        (["1", "2", "3a"], str, ["1", "2", "3a"]),
        (["007", "7"], str, ["007", "7"]),
        (["85", "85.0", "0.5"], str, [85, 85, 0.5]),
        (["=1+1", "#2"], str, ["=1+1", "#2"]),
        (["1.1", "1.10"], float, [1.1, 1.1]),
    ],
)
def test_labels_stay_labels(cells, kind, expected):
    text = "time,g\n" + "\n".join(f"5,{cell}" for cell in cells)
    assert read(text, {"g": kind}).covariates["g"].tolist() == expected


def test_rows_that_lack_a_covariate_are_dropped_on_request_and_counted():
    text = "time,g,h\n5,1,a\n6,NA,a\n7,2,\n8,3,none"
    with pytest.raises(ValueError, match="--drop-missing"):
        read(text, ["g", "h"])
    sample = read(text, ["g", "h"], drop_missing=True)
    assert pairs(sample) == [(5, 1), (8, 3)]
    assert "Left out 2 rows with a missing covariate: line 3, 4." in sample.notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,g\n5,85\n\n6,1O5\n7,125", {}, "line 4: '1O5' is not a number, though most"),
        ("time,g\n5,85\n6,\n7,125", {}, "line 3: the value in column 'g' is missing"),
        ("time,g\n5,a\n6,NA\n7,b", {}, r"line 3: .* is missing \('NA'\)"),
        ("time,g\n5,Acme\n6,b\n7,ACME", {}, "line 4: .* only in case from 'Acme' on line 2"),
        ("time,g\n5,1.1\n6,1.10", {}, "line 3: '1.10' and '1.1' .* are one number"),
        ("time,g\n5,a\n6,#REF!", {}, "line 3: '#REF!' .* a spreadsheet's error"),
        ("time,g\n5,a\n6,#¡VALOR!", {"covariates": {"g": str}}, "line 3: .* error"),
        ("time,g\n5,a\n6,b", {"covariates": {"g": float}}, "line 2: .*'a' is not a number"),
        ("time,g\n5,NA", {"drop_missing": True}, "every row"),
        ("time,g\n5,1\n6,1e999", {}, "line 3: .* too large"),
        ("time,g\n5,a\n6," + "b" * 101, {}, "line 3: .* 100 characters"),
        ("time;g\n5;950\n6;1.050", {}, "line 3: '1.050' is ambiguous"),
        ("time;g\n5,5;1.5", {}, "different decimal marks"),
        ("time,h\n5,1", {}, "no column 'g'; the columns are 'time', 'h'"),
        ("5\n6\n7", {}, "plain list"),
        ("time,g\n5,1", {"event": "g"}, "named as the event"),
    ],
)
def test_a_fault_is_named(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("name", "cells", "options", "is_noted"),
    [
        ("supplier", "aabb", {}, True),
        ("volts", "3456", {}, True),
        ("volts", "3456", {"ignore": "volts"}, False),
        ("volts", "3333", {}, False),
        ("tag", "abde", {}, False),
        ("failure mode", "aabb", {}, False),
    ],
)
def test_pooling_over_a_likely_group_is_noted(name, cells, options, is_noted):
    text = f"time,status,{name}\n" + "\n".join(f"5,1,{cell}" for cell in cells)
    assert any("--by or --formula" in n for n in read(text, None, **options).notes) == is_noted
