import numpy as np
import pytest

from lifelib.verdicts.evidence import absent, formula, from_rounded
from lifelib.verdicts.ledger import Cell
from lifelib.verdicts.records import as_evidence, judge


def test_a_formula_must_agree_everywhere():
    true = np.array([1e-40, 2.0, 3.0])
    assert formula(true * (1 + 1e-9), true).holds
    for wrong in ([2e-40, 2, 3], [np.nan, 2, 3], [np.inf, 2, 3]):
        claim = formula(wrong, true)
        assert (claim.holds, claim.value) == (False, 1e-40)
    with pytest.raises(ValueError, match="one true value"):
        formula([1, 2], [1])


def test_a_quantity_that_does_not_exist_is_null_and_nan_is_a_problem():
    record = judge(("x",), Cell("text", "x", "0.97"), absent("the mean has no maximum"))
    assert (record.computed, record.verdict) == (None, "differs")
    record = judge(("x",), Cell("text", "x", "0.97"), as_evidence(np.nan))
    assert (record.verdict, "NaN" in record.problem) == ("", True)


@pytest.mark.parametrize(("mean", "verdict"), [(3.144, "close"), (3.2, "differs")])
def test_rounded_inputs_excuse_a_value_only_if_they_are_ours(mean, verdict):
    ours = from_rounded(1 / mean, lambda printed: 1 / printed, "3.14")
    assert judge(("x",), Cell("text", "x", "0.3185"), ours).verdict == verdict
