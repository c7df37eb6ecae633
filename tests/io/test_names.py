import io

import pytest

from lifelib import Sample, read_sample


@pytest.mark.parametrize(
    ("name", "cells", "flag"),
    [
        ("Failures", ("2", "5"), "--count"),
        ("No. of units", ("2", "5"), "--count"),
        ("Number in State", ("2", "5"), "--count"),
        ("Age at entry", ("20", "50"), "--entry"),
        ("Truncation", ("20", "50"), "--entry"),
        ("time2", ("150", "250"), "--upper"),
        ("Result", ("Fail", "Pass"), "--event"),
        ("Note", ("", "still running"), "--event"),
        ("Runout", ("", "x"), "--event"),
    ],
)
def test_a_column_that_could_change_the_fit_is_not_passed_over(name, cells, flag):
    text = f"time,{name}\n100,{cells[0]}\n200,{cells[1]}\n"
    with pytest.raises(ValueError, match=f"{flag}.*--ignore"):
        read_sample(io.StringIO(text))
    assert read_sample(io.StringIO(text), ignore=[name]).times.tolist() == [100, 200]


@pytest.mark.parametrize(("name", "cell"), [("Units", "h"), ("Start", "cold"), ("Load", "7")])
def test_other_columns_are(name, cell):
    assert read_sample(io.StringIO(f"time,{name}\n100,{cell}\n200,{cell}\n")).n == 2


@pytest.mark.parametrize(
    "text",
    [
        "# time status\n1.000000e+01 1.000000e+00\n2.000000e+01 0.000000e+00\n",  # numpy.savetxt
        "| time | status |\n|---:|:---|\n| 10 | F |\n| 20 | S |\n",  # Markdown
    ],
)
def test_tables_that_other_programs_write(text):
    assert read_sample(io.StringIO(text)) == Sample([10, 20], [1, 0])
