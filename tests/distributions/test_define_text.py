"""Laws from text, and laws with a support of their own, against SciPy."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lifelib
from lifelib import Formula, define
from lifelib.distributions.traced import traced
from lifelib.notation.arrays import on_arrays
from lifelib.notation.errors import FormulaError
from lifelib.notation.functions import FUNCTIONS

UNIT = {"support": (0, 1)}
LAWS = {
    "gamma": ({"sf": "uppergamma(a, x/b)/gamma(a)"}, stats.gamma(2.5, scale=4)),
    "beta": ({"cdf": "betainc_regularized(a, b, x)", **UNIT}, stats.beta(2.5, 4)),
    "density": ({"pdf": "x^(a - 1)*(1 - x)^(b - 1)/beta(a, b)", **UNIT}, stats.beta(2.5, 4)),
    "from b": ({"sf": "(b/x)^a", "support": ("b", "oo")}, stats.pareto(2.5, scale=4)),
    "up to b": ({"cdf": "(x/b)^a", "support": (0, "b")}, stats.powerlaw(2.5, scale=4)),
    "a to b": ({"pdf": "1/(b - a)", "support": ("a", "b")}, stats.uniform(2.5, 1.5)),
    "from 3": (
        {"cumhazard": "((x - 3)/b)^a", "support": (3, np.inf)},
        stats.weibull_min(2.5, 3, 4),
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_agrees_with_scipy(name):
    options, peer = LAWS[name]
    law = define(name, **options)(a=2.5, b=4)
    inside = peer.ppf([1e-6, 0.3, 0.9, 1 - 1e-6])
    x = np.r_[inside[0] - 1, inside, inside[-1] + 1]
    for method in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(law, method)(x), getattr(peer, method)(x), rtol=1e-7)
    assert_allclose([*law.support(), law.mean()], [*peer.support(), peer.mean()], rtol=1e-8)


def test_a_failure_at_the_very_start_has_its_density():
    pareto, times = define("mine", **LAWS["from b"][0]), np.array([1.3, 2, 5])
    held = lifelib.fit(pareto, times, fixed={"b": 1.3})
    shape = 3 / np.log(times / 1.3).sum()
    assert held.params["a"] == pytest.approx(shape)
    assert held.loglik == pytest.approx(stats.pareto.logpdf(times, shape, scale=1.3).sum())


def test_text_is_traced_to_the_same_graph_as_a_function():
    text = define("text", cdf="(1 - exp(-(x/s)^k))^a")
    function = define("function", cdf=lambda x, s, k, a: (1 - np.exp(-((x / s) ** k))) ** a)
    assert text.parameter_names == ("s", "k", "a")
    assert traced(text).law.logpdf is traced(function).law.logpdf


def test_every_function_means_the_same_on_arrays():
    refused = set()
    for name, function in FUNCTIONS.items():
        for count in function.forms:
            values = {"acosh": [1.4], "zeta": [2.5, 1.5], "LambertW": [-0.2, -1]}.get(name)
            point = dict(zip("abcd"[:count], values or [0.7, 0.4, 0.2, 0.9], strict=False))
            formula = Formula(f"{name}({', '.join(point)})")
            try:
                assert on_arrays(formula.tree, [*point])(*point.values()) == pytest.approx(
                    float(formula(point)), rel=1e-12
                )
            except FormulaError:
                refused.add(name)
    assert refused == {"polylog", "expint", "harmonic", "ff", "trigamma", "polygamma"}


def test_cases_and_short_sums():
    erlang = define("erlang", sf="exp(-a*x)*Sum((a*x)^k/k!, (k, 0, 2))")
    assert erlang(a=0.5).pdf(3) == pytest.approx(stats.gamma.pdf(3, 3, scale=2))
    steps = define("steps", cumhazard="Piecewise((a*x, 0 < x <= 1), (a + b*(x - 1), True))")
    assert_allclose(steps(a=2, b=5).hazard([0.5, 3]), [2, 5])


def test_the_gamma_function_keeps_its_sign():
    law = define("own", cumhazard=lambda x, a: -special.gamma(a - 1) * x)(a=0.5)
    assert law.hazard(1) == pytest.approx(2 * np.sqrt(np.pi))


def test_a_fit_on_the_unit_interval():
    family, x = define("unit", **LAWS["beta"][0]), stats.beta.rvs(2, 5, size=40, random_state=1)
    a, b, *_ = stats.beta.fit(x, floc=0, fscale=1)
    assert lifelib.fit(family, x).params == pytest.approx({"a": a, "b": b}, rel=1e-5)
    with pytest.raises(ValueError, match=r"from 0 to below 1.* 1\.5"):
        lifelib.fit(family, [0.2, 0.5, 1.5])


def test_a_fit_whose_end_is_a_parameter():
    x = np.array([21.0, 24, 25, 33, 47, 60])
    start = lifelib.fit(define("start", **LAWS["from b"][0]), x)
    assert start.status == "boundary"
    assert start.params == pytest.approx({"b": 21, "a": 1 / np.log(x / 21).mean()}, rel=1e-6)
    end = lifelib.fit(define("end", **LAWS["up to b"][0]), x)
    assert (end.status, end.n_params) == ("boundary", 2)
    assert end.message.endswith("as b falls to 60.")
    assert end.params == pytest.approx({"b": 60, "a": 1 / np.log(60 / x).mean()}, rel=1e-6)


@pytest.mark.parametrize(("start", "fixed"), [("2", {}), ("k", {"k": 2})])
def test_a_failure_at_the_very_start(start, fixed):
    family = define("pareto", cdf=f"1 - ({start}/x)^a", support=(start, "oo"))
    x = np.array([2.0, 3, 5])
    expected = stats.pareto.logpdf(x, 1.5, scale=2).sum()
    assert lifelib.loglik(family(a=1.5, **fixed), x) == pytest.approx(expected)
    assert lifelib.fit(family, x, fixed=fixed).params["a"] == pytest.approx(3 / np.log(3.75))


def test_a_generator_keeps_the_support():
    uniform = define("uniform", cdf="x/b", support=(0, "b"))
    median = uniform(b=2).order_statistic(2, 3)
    assert_allclose(median.pdf([1, 3]), [0.75, 0])
    assert median.support() == (0, 2)
    assert lifelib.compose("cure", uniform)(cured=0.25, b=2).sf(5) == pytest.approx(0.25)
    with pytest.raises(ValueError, match="own support"):
        lifelib.compose("inverse", uniform)


def test_it_shows_its_formula_and_goes_to_another_process():
    family = define("own", sf=Formula("exp(-z)", z="lambda*x"))
    assert "S(x) = e^{-z}" in family.formula
    assert family.formula in family._repr_latex_()
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).hazard(1).round(9))"
    sent = pickle.dumps(family(lam=2))
    assert subprocess.check_output([sys.executable, "-c", code], input=sent).split() == [b"2.0"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cdf": "1 - exp(-a x)"}, "in the cdf, at column 12"),
        ({"cdf": "1 - e^(-a*x)"}, r"write exp\("),
        ({"cdf": "1 - exp(-a*t)"}, "a formula in x"),
        ({"cdf": "a*x", "sf": "1 - a*x"}, "either"),
        ({"cdf": "x^a", "pdf": "b*x^(b - 1)"}, "the pdf holds b"),
        ({"cdf": "Integral(a*exp(-a*t), (t, 0, x))"}, "give the pdf alone"),
        ({"pdf": "a*x^(a - 1)"}, "integrate to 1"),
        ({"cdf": "x^a", "support": (1, 0)}, "upwards"),
        ({"cdf": "x^a", "support": (-np.inf, 1)}, "upwards from 0"),
        ({"cdf": "x^a", "support": (0, "2*a")}, "a number or the name"),
        ({"cdf": lambda x, a: x**a, "support": (0, "b")}, "support names 'b'"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        define("own", **options)
