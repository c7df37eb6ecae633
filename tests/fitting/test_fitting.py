"""`fit` and `fit_many` at regular maxima, and what they refuse."""

import pickle

import mpmath
import numpy as np
import pytest
from scipy import optimize

import lifelib
from tests.distributions.reference import reference

CARBON = lifelib.dataset("carbon").times


@pytest.mark.parametrize("name", ["power-muth", "tn", "gamma", "gompertz", "odd-burr-lindley"])
def test_the_score_vanishes_and_the_covariance_is_exact(name):
    fit = lifelib.fit(name, CARBON[:25])
    names, theta = list(fit.params), np.array(list(fit.params.values()))
    steps = np.diag(np.abs(theta) * 1e-6)

    def loglik(shift):
        law = reference(name)(
            **{k: mpmath.mpf(v) + d for k, v, d in zip(names, theta, shift, strict=True)}
        )
        return sum(mpmath.log(law.pdf(x)) for x in CARBON[:25])

    with mpmath.workdps(40):
        score = np.array([float(loglik(h) - loglik(-h)) / (2 * h.sum()) for h in steps])
        hessian = [
            [
                float(loglik(h + k) - loglik(h - k) - loglik(k - h) + loglik(-h - k))
                / (4 * h.sum() * k.sum())
                for k in steps
            ]
            for h in steps
        ]
    assert fit.status == "interior"
    assert np.abs(score * list(fit.se.values())).max() < 1e-6
    np.testing.assert_allclose(fit.cov, -np.linalg.inv(hessian), rtol=1e-5)


@pytest.mark.parametrize(
    "name", ["weibull", "power-muth", "gompertz", "inverse-gaussian", "kw-ete", "lomax"]
)
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_time_does_not_matter(name, unit):
    x = lifelib.dataset("appliances").times
    plain, scaled = lifelib.fit(name, x), lifelib.fit(name, x * unit)
    assert scaled.conditions == plain.conditions
    assert scaled.loglik + len(x) * np.log(unit) == pytest.approx(plain.loglik, abs=1e-4)
    np.testing.assert_allclose(
        scaled.distribution.cdf(x * unit), plain.distribution.cdf(x), atol=1e-4
    )


@pytest.mark.parametrize(
    "dist",
    [
        lifelib.PowerMuth(beta=1e9, gamma=0.5),
        lifelib.TN(alpha=1.3, beta=1.5),
        lifelib.AltExp(alpha=-0.9, beta=2),
        lifelib.KwETE(alpha=1, theta=0.5, beta=1.5, lam=0.8),
    ],
)
def test_the_short_cut_of_a_batch_agrees_with_the_full_search(dist, monkeypatch):
    rows = dist.rvs((600, 40), rng=0)
    quick = lifelib.fit_many(type(dist), rows)
    np.testing.assert_allclose(quick.cov[7], lifelib.fit(type(dist), rows[7]).cov, rtol=2e-4)
    monkeypatch.setattr(type(dist), "_one_peak", False)
    searched = lifelib.fit_many(type(dist), rows)
    assert quick.conditions == searched.conditions
    np.testing.assert_allclose(quick.loglik, searched.loglik, atol=1e-4)
    for name in dist.params:
        np.testing.assert_allclose(quick.params[name], searched.params[name], rtol=1e-6)
        np.testing.assert_allclose(quick.se[name], searched.se[name], rtol=2e-4)


def test_samples_of_mixed_kinds_give_in_a_batch_what_they_give_alone():
    samples = [
        lifelib.Sample(CARBON),
        lifelib.Sample([5, 5]),
        lifelib.Sample([1, 2, 3, 4], [1, 1, 0, 1], [2, 1, 9, 1], [0, 0.5, 0, 1]),
        lifelib.Sample.from_intervals([0, 1, 2], [1, 2, np.inf], [4, 9, 3]),
    ]
    for sample, fit in zip(samples, lifelib.fit_many("weibull", samples), strict=True):
        alone = lifelib.fit("weibull", sample)
        assert fit.sample is sample and fit.status == alone.status
        assert fit.params == pytest.approx(alone.params, rel=1e-6, nan_ok=True)


def test_a_long_sample_matches_the_closed_form():
    logs = np.random.default_rng(0).normal(20, 1e-3, 500_000)
    fit = lifelib.fit("lognormal", np.exp(logs))
    assert fit.params == pytest.approx({"mu": logs.mean(), "sigma": logs.std()}, rel=1e-8)
    assert fit.se["mu"] == pytest.approx(logs.std() / np.sqrt(len(logs)), rel=1e-6)


def test_fixed_parameters_are_held_and_not_counted():
    fit = lifelib.fit("weibull", CARBON, fixed={"shape": 2})
    assert fit.params == pytest.approx({"shape": 2, "scale": np.sqrt(np.mean(CARBON**2))})
    assert (fit.se["shape"], fit.n_params) == (None, 1)
    assert lifelib.fit("weibull", CARBON, fixed=fit.params).loglik == pytest.approx(fit.loglik)


@pytest.mark.parametrize("threshold", [0, 0.2, CARBON.min()])
def test_a_fixed_threshold(threshold):
    fit = lifelib.fit("shifted(exponential)", CARBON, fixed={"threshold": threshold})
    assert fit.params["scale"] == pytest.approx(CARBON.mean() - threshold)


@pytest.mark.parametrize(
    ("method", "a", "b"), [("ls", 0, 0), ("ls-midpoint", 0.5, 0), ("ls-mean", 0, 1)]
)
def test_least_squares_agrees_with_scipy(method, a, b):
    x, positions = np.sort(CARBON), (np.arange(1, 67) - a) / (66 + b)
    tight = {"ftol": 1e-14, "xtol": 1e-14}
    (shape, scale), _ = optimize.curve_fit(
        lambda t, k, s: 1 - np.exp(-((t / s) ** k)), x, positions, [3, 3], **tight
    )
    counted = lifelib.Sample(np.unique(x), count=np.unique(x, return_counts=True)[1])
    for sample in (CARBON, counted):
        fit = lifelib.fit("weibull", sample, method=method)
        assert fit.params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-6)
        assert fit.se == {"shape": None, "scale": None}
        assert fit.loglik == pytest.approx(fit.distribution.logpdf(x).sum())


def test_a_fit_of_a_composed_family_survives_pickling():
    fit = lifelib.fit("exponentiated(lindley)", CARBON)
    assert pickle.loads(pickle.dumps(fit)).distribution == fit.distribution


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lifelib.fit("weibul", CARBON), "unknown model.*weibull"),
        (lambda: lifelib.fit("alt(" * 99 + "n" + ")" * 99, CARBON), "at most"),
        (lambda: lifelib.fit("__import__(n)", CARBON), "unknown generator"),
        (lambda: lifelib.fit("shifted(pareto)", CARBON), "already has a threshold"),
        (lambda: lifelib.fit("weibull", []), "empty"),
        (lambda: lifelib.fit("weibull", CARBON, method="mm"), "unknown method"),
        (lambda: lifelib.fit("weibull", CARBON, fixed={"k": 1}), "no parameter 'k'"),
        (lambda: lifelib.fit("weibull", CARBON, fixed={"shape": -1}), "shape must be positive"),
        (lambda: lifelib.fit("pareto", CARBON, fixed={"threshold": 1}), "after the first failure"),
        (lambda: lifelib.fit("n", lifelib.Sample([1, 2], [1, 0]), method="ls"), "complete samples"),
        (lambda: lifelib.fit_many("weibull", CARBON), "2-D"),
        (lambda: lifelib.fit_many("weibull", [[1, 2], [3, np.nan]]), r"\[1, 1\] is nan"),
        (lambda: lifelib.fit_many("weibull", []), "2-D"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
