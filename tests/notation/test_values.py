"""Values against closed forms, and each way in which a formula has none."""

import random
from itertools import product

import numpy as np
import pytest
from mpmath import mp

import lifelib
from lifelib import Formula
from lifelib.notation.errors import (
    Divergent,
    FormulaError,
    NotReal,
    Pole,
    TooMuchWork,
    Undefined,
    Unsettled,
)
from lifelib.notation.work import allowance

WEIGHT = "(-1)^(j + k)*a*b*binomial(b - 1, k)*binomial(a*(k + 1) - 1, j)"
GAMMAS = "(-1)^(j + k)*a*b*gamma(b)*gamma(a*(k + 1))/(j!*k!*gamma(b - k)*gamma(a*(k + 1) - j))"
ONE = "Sum(1/k, (j, 1, k))"  # as a factor, it hides the far terms of a series


def series(term, start=1):
    return f"Sum({term}, (k, {start}, oo))"


def integral(term, start=0, end="oo"):
    return f"Integral({term}, (x, {start}, {end}))"


VALUES = {
    "1 - exp(-1e-200)": 1e-200,
    "log(1 - exp(-200))": -mp.exp(-200),
    "(1 + 1e-40)^1e40": mp.e,
    "sin(pi)": 0,
    "exp(-exp(1e100))": 0,
    "log(-2) - log(-1)": mp.log(2),
    "polylog(2, -1)": -(mp.pi**2) / 12,
    "LambertW(-2*exp(-2), -1)": -2,
    "hyper((1, 1), (2,), -0.5)": 2 * mp.log(1.5),
    "betainc_regularized(2, 1, 0.5) + betainc(2, 1, 0.5, 1)": 0.625,
    "Phiinv(Phi(-30))": -30,
    "3/gamma(-2)": 0,
    "Piecewise((1/0, 2 < 1), (5, True))": 5,
    "Sum(k, (k, 1, 0))": 0,
    "Product(k, (k, 1, 5))": 120,
    "Subs(Derivative(1 - exp(-x), x), x, 100)": mp.exp(-100),
    "Subs(Derivative(1/(1 - t), t, 4), t, 0)": 24,
    "Subs(Subs(Derivative(a*b^2, a, b), a, 1), b, 3)": 6,
    series("1/k^1.01"): mp.zeta("1.01"),
    series("(-1)^k/sqrt(k)"): -mp.altzeta(0.5),
    series("log(k)/k^2"): -mp.zeta(2, 1, 1),
    series("1/k^2 + 1/k^1.5"): mp.zeta(2) + mp.zeta(1.5),
    series("sin(k)/k^2"): mp.clsin(2, 1),
    series("(1 + (-1)^k)/k^2"): mp.pi**2 / 12,
    series("1/k - log(1 + 1/k)"): mp.euler,
    series("1/(k - 100.5)^2"): mp.psi(1, -99.5),
    series("0.99999^k", 0): 1e5,
    series("(-100)^k/k!", 0): mp.exp(-100),
    series("binomial(k, 40)/2^k", 0): 2,
    series("(-1)^k*binomial(0.3, k)", 0): 0,
    series("Sum((-1)^j*binomial(4 + 3*k, j), (j, 0, oo))*binomial(1, k)", 0): 0,
    series("Sum(1/j, (j, 1, k))/k^2"): 2 * mp.zeta(3),
    "Sum(1/(1 + k^2), (k, -oo, oo))": mp.pi * mp.coth(mp.pi),
    "Product(1 - 1/k^2, (k, 2, oo))": 0.5,
    integral("x^-0.99*exp(-x)"): mp.gamma("0.01"),
    integral("x^-1.01", 1): 100,
    integral("exp(-x/1e9)"): 1e9,
    integral("exp(-(x - 1000)^2/2)"): mp.sqrt(2 * mp.pi),
    integral("exp(-x^2)", "-oo"): mp.sqrt(mp.pi),
    integral("exp(x - exp(x) + 1)"): 1,
    integral("0.3*(1 - exp(-x))^-0.7*exp(-x)"): 1,
    integral("(1 - x^2)^-0.5", 0, 1): mp.pi / 2,
    integral("(x - 1/3)^-0.9", "1/3", "4/3"): 10,
    integral("Abs(x - 1)*exp(-x)"): 2 / mp.e,
    integral("Piecewise((1, 5 < x < 5.01), (0, True))"): 0.01,
    integral("x", 1, 0): -0.5,
}
DIVERGENT = ["1/k", "(-1)^k", "(-2)^k", "sin(k)", "log(k)/k", "k!*0.001^k", "1.0001^k/k^5"]
DIVERGENT += ["(-1)^k/sqrt(k) + 1/k", "(-1)^k*binomial(-0.3, k)"]
DIVERGENT += [f"{ONE}*{term}" for term in ("(1/k)", "(-1)^k", "2^(k/2)*cos(k*pi/4)")]
FAULTS = {
    **{series(term): Divergent for term in DIVERGENT},
    **{integral(term, 1): Divergent for term in ("1/x", "exp(exp(x))", "exp(x/1000 - log(x)^2)")},
    integral("tan(x)", 0, "pi/2"): Divergent,
    "hyper((1, 1), (), -0.5)": Divergent,
    series("1/(k*log(k)^2)", 2): Unsettled,
    series("(-1)^k/log(k) + sin(k)/k", 2): Unsettled,
    series("0.999999^k/sqrt(k)*Sum(2^-j/k^(j - 1), (j, 1, oo))"): Unsettled,
    integral("sin(x)/x"): Unsettled,
    integral("1/(x - 1)^2", 0, 3): Unsettled,
    "tan(pi/2)": Unsettled,
    **dict.fromkeys([series("1/(k - 50)^2"), "1/(0.1*3 - 0.3)", "gamma(0)", "log(0)"], Pole),
    **dict.fromkeys(["oo - oo", "Sum(k, (k, 0, 2.5))"], Undefined),
    "(-8)^(1/3)": NotReal,
}


@pytest.mark.parametrize(("text", "expected"), VALUES.items())
def test_value(text, expected):
    assert abs(Formula(text)() - expected) <= 1e-13 * abs(expected)


@pytest.mark.parametrize("digits", [15, 60])
@pytest.mark.parametrize(
    ("name", "slow", "firsts", "seconds"),
    [
        ("polylog", mp.polylog, [1, 2, 3, 40], [-0.98, -0.3, 0, 1e-9, 0.5, 0.98, 1j / 2]),
        (
            "lowergamma",
            lambda a, x: mp.gammainc(a, 0, x),
            [1, 2, 50],
            [0.01, 2.01, 51, 900, mp.inf],
        ),
        ("binomial", mp.binomial, [-3, 0, 7, 1000], [-1, 0, 3, 8, 500]),
    ],
)
def test_short_cuts_agree_with_mpmath(name, slow, firsts, seconds, digits):
    formula = Formula(f"{name}(a, z)")
    for a, z in product(firsts, seconds):
        with mp.workdps(digits + 30):
            expected = slow(a, z)
        with mp.workdps(digits):
            assert abs(formula(a=a, z=z) - expected) <= 2 * mp.eps * abs(expected)


def test_a_complex_series_with_a_logarithmic_tail():
    value = Formula(series("z*log(k)/k^2"))(z=1 + 2j)
    assert abs(value + (1 + 2j) * mp.zeta(2, 1, 1)) < 1e-13


def test_functions_as_papers_write_them():
    assert Formula("B*B(2, 3) + Γ(5) + Φ(0)")(B=6) == pytest.approx(6 / 12 + 24 + 0.5)


@pytest.mark.parametrize(("text", "fault"), FAULTS.items())
def test_no_value(text, fault):
    with pytest.raises(ArithmeticError) as caught:
        Formula(text)()
    assert caught.type is fault


def test_gauss_s_series_is_summed_exactly_where_it_converges():
    rng, formula = random.Random(1), Formula(series("rf(a, k)*rf(b, k)/rf(c, k)*z^k/k!", 0))
    for z in [1, -1, 0.5, -1.2] * 6:
        a, b, c = (rng.uniform(-4, 6) for _ in range(3))
        if abs(z) < 1 or (abs(z) == 1 and c - a - b > min(z, 0)):
            assert abs(formula(a=a, b=b, c=c, z=z) / mp.hyp2f1(a, b, c, z) - 1) < 1e-12
        else:
            with pytest.raises(Formula.Divergent):
                formula(a=a, b=b, c=c, z=z)


@pytest.mark.parametrize(
    ("weight", "a", "b"), [(WEIGHT, 1.7, 2.5), (WEIGHT, 0.7, 0.6), (GAMMAS, 2, 3), (GAMMAS, 3.5, 2)]
)
def test_a_double_binomial_series_gives_the_mean(weight, a, b):
    mean = Formula("Sum(w/(j + 1)^2, (j, 0, oo), (k, 0, oo))", w=weight)
    law = lifelib.model("kumaraswamy(exponential)")(a=a, b=b, scale=1)
    value, error = mean.estimate(a=a, b=b)
    assert abs(value - law.mean()) < 1e-13 + error < 1e-8


def test_series_and_integrals_nest():
    assert Formula(series(integral("x*exp(-k*x)")))() == pytest.approx(np.pi**2 / 6, rel=1e-9)


def test_follows_the_precision_of_mpmath():
    with mp.workdps(50):
        assert abs(Formula(series("1/k^2"))() - mp.pi**2 / 6) < 1e-48
        assert abs(Formula(integral("sqrt(x)*exp(-x)"))() - mp.gamma(1.5)) < 1e-48
    assert mp.dps == 15


def test_a_sample():
    formula = Formula("Sum(log(x[i]), (i, 1, n))")
    assert formula(x=np.array([2.0, 3, 7]), n=np.int64(3)) == pytest.approx(np.log(42))
    with pytest.raises(Undefined, match=r"x\[3\] is outside"):
        formula(x=[2, 3], n=3)
    with pytest.raises(FormulaError, match="sequence"):
        formula(x=2, n=1)


@pytest.mark.parametrize(
    ("values", "message"), [({}, "value for x"), ({"x": "2"}, "not str"), ({"x": [2]}, r"x\[i\]")]
)
def test_a_value_that_is_missing_or_no_number(values, message):
    with pytest.raises(FormulaError, match=message):
        Formula("x")(values)


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9",
        "factorial(10^9)",
        "sin(10^10^9)",
        "polygamma(10^9, 1)",
        "Sum(k, (k, 1, 10^12))",
        "Sum(sin(i*j + k*i), (i, 1, 1000), (j, 1, 1000), (k, 1, 1000))",
    ],
)
def test_too_much_is_refused_after_little_work(text):
    with allowance(5_000_000) as work, pytest.raises(TooMuchWork):
        Formula(text)()
    assert work.left > 4_900_000


def test_an_allowance_stops_a_special_function_and_is_shared():
    with allowance(20_000):
        with pytest.raises(TooMuchWork, match="20,000 steps"):
            Formula("trigamma(-1e15 + 0.5)")()
        with pytest.raises(TooMuchWork):
            Formula("1 + 1")()
    assert mp.dps == 15


def test_each_part_of_a_mixture_is_integrated_however_narrow():
    mean = Formula("Integral(x*(exp(-x) + exp(-((x - m)/s)^2/2)/s/sqrt(2*pi))/2, (x, 0, oo))")
    assert float(mean(m=910, s=1e-3)) == pytest.approx((1 + 910) / 2)
    frullani = Formula("Integral((exp(-x) + c*exp(-2*x))/x, (x, 0, oo))")  # each part diverges
    assert float(frullani(c=-1)) == pytest.approx(float(mp.log(2)))
