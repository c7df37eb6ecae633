"""The rule for formulas, and the grid of points on which a chapter applies it."""

import math

import mpmath as mp
import numpy as np
import pytest

import lifelib
from lifelib.evidence import Grid, derivative, score
from lifelib.notation.errors import Unsettled
from lifelib.verdicts.equations import Case, Comparison, Trial, compare

LAWS = [lifelib.Weibull(shape=shape, scale=3) for shape in (0.5, 2)]
GRID = Grid(law=LAWS, x=[1, 4], k=[1, 2, 3], z="(x/scale)^shape")


def cdf(law, x):
    return law.cdf(x)


def compared(text, true, *xs):
    return compare(lifelib.Formula(text), [Case({"x": x}, true(x)) for x in xs])


@pytest.mark.parametrize(("gap", "verdict"), [(0.9e-6, "reproduced"), (1.1e-6, "differs")])
def test_the_gap_is_relative_but_absolute_at_zero(gap, verdict):
    assert compared(f"x * (1 + {gap})", lambda x: x, 1e-30, 1e30).verdict == verdict
    assert compared(f"x + {gap}", lambda x: 0, 0).verdict == verdict


def test_the_worst_point_has_both_values():
    found = compared("x^2", lambda x: 2 * x, 2, 5, 3)
    assert (found.worst, found.value) == (({"x": 5}, 10), 25)
    assert found.finding == (
        "it is off at 2 of 3 points; at the worst ($x = 5$) it gives 25, and the true value is 10"
    )


def test_among_equal_gaps_the_first_point_is_the_worst():
    assert compared("2 * sqrt(x)", math.sqrt, *np.linspace(2, 3, 50)).worst.point == {"x": 2}


def test_values_beyond_the_range_of_a_double():
    found = compared("exp(-x)", lambda x: 2 * mp.exp(-x), 10**4)
    assert found.verdict == "differs"
    assert "1.135484×10^−4343" in found.finding


def test_a_formula_with_no_real_value_differs():
    found = compared("sqrt(x)", lambda x: 1, 1, -1)
    assert (found.verdict, found.value) == ("differs", None)
    assert "has no real value at 1 of 2 points" in found.finding


def test_points_that_do_not_settle_are_counted_but_not_judged():
    formula, case = lifelib.Formula("x"), Case({"x": 1}, 1)
    slow, right, wrong = (Trial(case, value) for value in (Unsettled(), mp.mpf(1), mp.mpf(2)))
    assert Comparison(formula, [slow, slow]).verdict == "unverifiable"
    assert Comparison(formula, [slow, wrong]).verdict == "differs"
    mixed = Comparison(formula, [slow, right])
    assert mixed.verdict == "reproduced"
    assert "agrees at 1 of 2 points, and converges too slowly to judge at 1" in mixed.finding


@pytest.mark.parametrize("xs", [(), (math.nan,)])
def test_no_verdict_without_a_true_value(xs):
    with pytest.raises(ValueError, match=r"point|NaN"):
        compared("x", lambda x: x, *xs)


def test_a_grid_ranges_over_only_what_is_used():
    trials = GRID.equation("1 - exp(-z)", cdf).printed.trials
    assert [tuple(trial.case.point.values()) for trial in trials] == [
        (shape, 3, x) for shape in (0.5, 2) for x in (1, 4)
    ]


def test_variables_may_depend_on_each_other_in_any_order():
    grid = Grid(r=lambda n: range(1, n + 1), n=[2, 3], law=lambda r: LAWS[r % 2])
    found = grid.equation("r * shape", lambda law, r: r * law.params["shape"])
    assert (found.verdict, len(found.printed.trials)) == ("reproduced", 5)


def test_lam_is_lambda_and_a_sample_is_one_value():
    law = lifelib.ErlangTruncatedExponential(beta=2, lam=0.5)
    grid = Grid(law=[law], x=[lifelib.Sample([1, 2, 4])], n=len_of, r="beta * (1 - exp(-lambda))")
    assert grid.equation("n*log(r) - r*Sum(x[i], (i, 1, n))", loglik).verdict == "reproduced"


def len_of(x):
    return len(x)


def loglik(law, x):
    return lifelib.loglik(law, x)


@pytest.mark.parametrize(
    ("grid", "text", "true", "message"),
    [
        (GRID, "1 - exp(-y)", cdf, "no value for y"),
        (GRID, "x", lambda y: y, "no value for y"),
        (Grid(a=lambda b: b, b=lambda a: a), "a", 1, "depends on itself"),
    ],
)
def test_a_faulty_grid_is_named(grid, text, true, message):
    with pytest.raises(ValueError, match=message):
        grid.equation(text, true)


@pytest.mark.parametrize(
    ("printed", "marks", "verdict", "fails"),
    [
        ("1 - exp(z)", {"corrected": "1 - exp(-z)"}, "differs", False),
        ("1 - exp(z)", {"corrected": "exp(-z)"}, "differs", True),
        ("1 - exp(z)", {"corrected": "1 - exp(-z)", "misread": "a sign"}, "unverifiable", False),
        ("1 - exp(z)", {"corrected": "exp(-z)", "misread": "a sign"}, "differs", True),
        ("1 - A", {"lost": {"A": "exp(-z)"}}, "unverifiable", False),
        ("1 - A(z)", {"lost": {"A(t)": "exp(-t)"}}, "unverifiable", False),
        ("1 + A", {"lost": {"A": "exp(-z)"}}, "differs", False),
    ],
)
def test_nothing_of_ours_vouches_for_the_paper(printed, marks, verdict, fails):
    found = GRID.equation(printed, cdf, **marks)
    assert (found.verdict, bool(found.problem)) == (verdict, fails)


def test_our_derivation_is_tested_and_is_no_verdict():
    right, wrong = (GRID.derivation(text, cdf) for text in ("1 - exp(-z)", "exp(-z)"))
    assert (right.verdict, right.problem) == ("unverifiable", "")
    assert wrong.problem.startswith("our derivation fails")


def test_the_true_value_may_be_another_formula():
    density = "Integral(shape * t^(shape - 1) / scale^shape * exp(-(t/scale)^shape), (t, 0, x))"
    assert GRID.equation("1 - exp(-z)", density).verdict == "reproduced"


def test_derivatives_against_closed_forms():
    x, law = np.array([1, 2, 4]), lifelib.Exponential(scale=2)
    assert derivative(np.log, 1e-9) == pytest.approx(1e9, rel=1e-10)
    assert score(law, x, "scale") == pytest.approx(7 / 4 - 3 / 2, rel=1e-9)
    assert score(law, x, "scale", "scale") == pytest.approx(3 / 4 - 14 / 8, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "verdict", "words"),
    [
        ("Sum(x^k, (k, 0, oo))", "differs", "it diverges at 1 of 2 points; at the first ($x = 2$)"),
        ("exp(10^6 * x)", "differs", "is far too large at both points"),
        ("exp(exp(exp(100 * x)))", "unverifiable", "passes our limits on work or size at both"),
    ],
)
def test_a_formula_with_no_value_is_never_given_a_number(text, verdict, words):
    found = compared(text, lambda x: 1 / (1 - x), 0.5, 2)
    assert (found.verdict, found.value) == (verdict, None)
    assert words in found.finding
