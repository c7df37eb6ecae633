"""A function of printed inputs is close wherever their rounding can take it."""

import pytest

from lifelib.evidence import at_printed
from lifelib.verdicts.ledger import Cell
from lifelib.verdicts.records import judge


def ratio(a, b):
    return a / b


def verdict(printed, evidence):
    return judge(("ratio",), Cell("text", "ratio", printed, ""), evidence).verdict


def test_the_range_comes_from_half_a_unit_in_each_last_digit():
    found = at_printed(ratio, "3.0", "2.00e-2")
    ((_, low, high),) = found.close
    assert found.value == pytest.approx(150)
    assert (low, high) == pytest.approx((2.95 / 0.02005, 3.05 / 0.01995))


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("150.0", "reproduced"),
        ("147.2", "close"),
        ("152.8", "close"),
        ("146.9", "differs"),
        ("153.0", "differs"),
    ],
)
def test_verdicts(printed, expected):
    assert verdict(printed, at_printed(ratio, "3.0", "2.00e-2")) == expected


def test_more_digits_allow_less():
    assert verdict("152.8", at_printed(ratio, "3.000", "2.000e-2")) == "differs"


def test_a_row_that_is_not_printed_has_no_value():
    found = at_printed(ratio, "3.0", "")
    assert (found.value, found.close, found.note) == (None, (), "its inputs are not printed")


def test_an_input_that_is_no_number_is_named():
    with pytest.raises(ValueError, match="'lost' is not a number"):
        at_printed(ratio, "3.0", "lost")
