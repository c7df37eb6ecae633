"""Formulas, columns and the values given to `at`."""

import numpy as np
import pandas as pd
import pytest

import lifelib
from tests.regression.cases import SAMPLES, TRIAL

TIMES, X = [3.0, 5, 4, 9, 12, 20], [1.0, 2, 3, 4, 5, 6]


def regress(formula="x", sample=TIMES, **columns):
    return lifelib.regress("weibull", sample, formula, {"x": X} | columns)


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"x": X, "unused": [None] * 6}, index=[9, 3, 3, 1, 0, 7]),
        pd.DataFrame({"x": pd.array(X, dtype="Int64")}),
        {"x": pd.Series(X, index=list("fedcba"))},
        {"x": np.array(X, dtype=object)},
        {"x": np.array(X, dtype=np.uint8)},
        {"x": range(1, 7)},
        np.array([(x,) for x in X], dtype=[("x", float)]),
    ],
)
def test_rows_go_by_position(data):
    fit = lifelib.regress("weibull", TIMES, "~ I(-x * 100)", data)
    assert list(fit.coef.values()) == pytest.approx([-regress().coef["x"] / 100])


def test_whole_numbers_do_not_overflow():
    fit = regress("I(x**4)", x=[int(x) * 10**5 for x in X])
    assert fit.loglik == pytest.approx(regress("I(x**4)").loglik)


def test_rows_with_a_count_of_zero():
    sample = lifelib.Sample([1, *TIMES, 2], count=[0, *[1] * 6, 0])
    assert regress(sample=sample, x=[None, *X, 99]).coef == pytest.approx(regress().coef)
    assert regress(sample=sample).coef == pytest.approx(regress().coef)
    with pytest.raises(ValueError, match="at index 3: x is missing"):
        regress(sample=sample, x=[0, 1, 2, None, 4, 5, 6, 7])


@pytest.mark.parametrize("name", ["scale", "shape", "C", "log", "temp (C)", "a.b", "self", "été"])
def test_odd_column_names(name):
    fit = regress(f"`{name}`", **{name: X})
    (term,) = fit.coef
    assert (fit.coef[term], fit.se[term]) == pytest.approx((regress().coef["x"], regress().se["x"]))
    assert len(fit.se) == 3
    assert fit.at(**{name: 2}).mean() == pytest.approx(regress().at(x=2).mean())


def test_the_order_of_categories_sets_the_base():
    arm = pd.Categorical(list("aabbaa"), categories=["z", "b", "a"])
    assert list(regress("arm", arm=arm).coef) == ["arm[T.a]"]


@pytest.mark.parametrize(
    ("formula", "x", "message"),
    [
        ("x", [1, 2, np.nan, 4, 5, 6], "at index 2: x is missing"),
        ("x", ["a", "b", "a", None, "b", "a"], "at index 3: x is missing"),
        ("x", ["a", "b", "a", " ", "b", "a"], "at index 3: x is missing"),
        ("x", pd.Series([1, pd.NA, 3, 4, 5, 6], list("uvwxyz")), r"1: x is missing \(.*labelled v"),
        ("x", np.ma.masked_equal(X, 5), "at index 4: x is missing"),
        ("x", [1, 2, 3, 4, np.inf, 6], "at index 4: x is inf"),
        ("x", [1, 2, "n/a", 4, 5, 6], "at index 2: x is 'n/a', among numbers"),
        ("x", list("123123"), "numbers written as text"),
        ("x", pd.date_range("2020-01-01", periods=6), "convert dates"),
        ("x", X[:5], "x has 5 values for the sample's 6 rows"),
        ("x", np.ones((6, 2)), "one column"),
        ("x", ["a"] * 6, "only the level 'a'"),
        ("log(x - 2)", X, "at index 0: log.* not a finite number where x is 1"),
        ("arrhenius(x)", [1, 2, 3, -300, 5, 6], "at index 3: arrhenius"),
        ("xx", X, "'xx', which is not a column"),
        ("I(x + y)", X, "'y', which is not a column"),
        ("eyring(x)", X, "eyring, which is not a known function"),
        ("x + x^2", X, r"write I\(x\*\*2\)"),
        ("*".join(f"I(x + {i})" for i in range(40)), X, "limit of 10,000 terms"),
        ("(x:log(x))**999999999", X, "whole number from 1 to 10"),
        ("(x + log(x))**(99 + 1)", X, "whole number from 1 to 10"),
        ("(x - x) / log(x)", X, "has no terms"),
        ("t ~ x", X, "right-hand side"),
        ("x - 1", X, "cannot drop the intercept"),
        ("x +", X, "cannot be read"),
        ("log(x", X, "cannot be read"),
        ("(" * 2000 + "x" + ")" * 1999, X, "cannot be read"),
        ("x + " * 3000 + "x", X, "at most 10,000 characters"),
        ("C(x, base='B')", list("ababab"), "the base 'B' is no level: x has 'a', 'b'"),
        ("log(x)", list("ababab"), "cannot be evaluated"),
        ("", X, "must be text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input(formula, x, message):
    with pytest.raises(ValueError, match=message):
        regress(formula, x=x)


def test_a_long_sum_is_read_to_its_end():
    with pytest.raises(ValueError, match="500 coefficients"):
        regress("+".join(f"x{i}" for i in range(900)), **{f"x{i}": X for i in range(900)})


def test_a_level_for_each_unit_is_refused_before_it_is_coded():
    with pytest.raises(ValueError, match=r"500 coefficients.*C\(x\) has 200,000 levels"):
        regress("C(x)", np.ones(200_000), x=np.arange(200_000))


@pytest.fixture(scope="module")
def fit():
    return lifelib.regress("weibull", SAMPLES["right"], "scale(age) + C(dose) + arm", TRIAL)


def test_at_takes_arrays(fit):
    laws = fit.at(age=[[50], [60]], dose=10.0, arm=["drug", "placebo", "surgery"])
    assert laws.median().shape == (2, 3)
    assert laws.median()[1, 2] == pytest.approx(fit.at(age=60, dose=10, arm="surgery").median())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arm": "Drug"}, "'Drug', a level that the data do not have; .*'drug', 'placebo'"),
        ({"dose": 15}, "15, a level that the data do not have; their levels are 5, 10, 20, 40"),
        ({"age": "old"}, "age must be a number"),
        ({"age": np.nan}, "^age is missing"),
        ({"age": []}, "empty"),
        ({"sex": 1}, "sex is not a covariate"),
        ({"age": [50, 60], "dose": [5, 10, 20]}, "different lengths"),
    ],
)
def test_bad_values(fit, change, message):
    with pytest.raises(ValueError, match=message):
        fit.at(**{"age": 60, "dose": 10, "arm": "drug"} | change)


def test_a_covariate_left_out(fit):
    with pytest.raises(ValueError, match="give a value for dose, arm"):
        fit.at(age=60)


def test_a_combination_outside_the_data():
    fit = regress("x + y", y=[1.1, 1.9, 3.2, 4, 4.8, 6.1])
    with pytest.warns(UserWarning, match="no row has a combination like this"):
        fit.at(x=1, y=6)


@pytest.mark.parametrize("term", ["I(x - x.mean())", "I(x / np.max(x))", "I(x / np.std(x))"])
def test_no_prediction_from_a_statistic_of_the_column(term):
    with pytest.raises(ValueError, match="depends on the whole column"):
        regress(term).at(x=2)


@pytest.mark.parametrize("term", ["center(x)", "scale(x)", "poly(x, 2)", "bs(x, df=3)", "C(x > 3)"])
def test_terms_that_remember_the_data(term):
    fit = regress(term)
    assert lifelib.loglik(fit.at(x=2), [5]) == pytest.approx(fit.at(x=X).logpdf(TIMES)[1])
    assert fit.at(x=X).logpdf(TIMES).sum() == pytest.approx(fit.loglik)


def test_flags_add_up():
    a, b = np.greater(X, 2), np.greater(X, 4)
    assert regress("I(a + b)", a=a, b=b).loglik == pytest.approx(regress(x=1 * a + 1 * b).loglik)


@pytest.mark.parametrize("factor", [1e-170, 1e170])
def test_covariates_of_any_size(factor):
    fit = regress(x=np.multiply(X, factor))
    assert fit.coef["x"] * factor == pytest.approx(regress().coef["x"])


def test_columns_as_data_frames_have_them():
    frame = pd.DataFrame({"ph.ecog": [0, 0, 1, 1, 0, 1], 7: X, "band": pd.cut(X, 2)})
    assert lifelib.regress("weibull", TIMES, "C(ph.ecog) + `7`", frame).status == "interior"
    fit = lifelib.regress("weibull", TIMES, "band", frame)
    mean = lifelib.interval(fit, "mean", covariates=frame[["band"]].iloc[0]).estimate
    assert mean == pytest.approx(fit.at(band=frame.band[0]).mean())
    with pytest.raises(ValueError, match="rename the column lambda"):
        regress("log(`lambda`)", **{"lambda": X})
