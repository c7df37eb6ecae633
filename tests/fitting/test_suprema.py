"""With no start values, `fit` reaches the best known supremum, and that value is real."""

from functools import cache

import mpmath
import numpy as np
import pytest
from scipy import stats

import lifelib
from tests.distributions.reference import reference
from tests.fitting.global_search import LAWS, supremum

DATA = lifelib.datasets()


@cache
def on_every_data_set(name):
    return lifelib.fit_many(name, [lifelib.dataset(key) for key in DATA])


@pytest.mark.parametrize("data", DATA)
@pytest.mark.parametrize("name", LAWS)
def test_each_law_reaches_its_supremum_on_each_data_set(name, data):
    fit = on_every_data_set(name)[DATA.index(data)]
    inside, limit = supremum(name, fit.sample.times)
    assert fit.loglik == pytest.approx(max(inside, limit), abs=1e-3)
    assert ("boundary" in fit.conditions) == (limit > inside - 1e-6)
    assert not {"failed", "unbounded"} & set(fit.conditions)
    assert lifelib.loglik(fit.distribution, fit.sample) == pytest.approx(fit.loglik, abs=1e-6)
    assert extreme_loglik(fit) == pytest.approx(fit.loglik, abs=1e-4)


def extreme_loglik(fit):
    """The log-likelihood at the fitted coordinates, by mpmath, whose exponents have no limit."""
    with mpmath.workdps(60):
        u = [mpmath.mpf(float(v)) for v in fit.distribution._point]
        return float(
            sum(mpmath.log(DENSITIES[fit.family.name](mpmath.mpf(x), *u)) for x in fit.sample.times)
        )


def _alt_exp(x, total, log_beta):
    z = x / mpmath.exp(log_beta)
    mixture = mpmath.exp(-z) - mpmath.exp(total) * mpmath.expm1(-z)
    return mpmath.expm1(total) / total * mpmath.exp(-z - log_beta) / mixture


def _kw_ete(x, *logs):
    alpha, theta, beta, lam = map(mpmath.exp, logs)
    rate = -beta * mpmath.expm1(-lam)
    log_e = _log1mexp(-rate * x)
    tail = _log1mexp(theta * log_e)
    return alpha * theta * rate * mpmath.exp(-rate * x + (theta - 1) * log_e + (alpha - 1) * tail)


def _log1mexp(t):
    return mpmath.log(-mpmath.expm1(t)) if t > -1 else mpmath.log1p(-mpmath.exp(t))


def _odd_burr_lindley(x, *logs):
    a, b, lam = map(mpmath.exp, logs)
    cdf = (-lam * mpmath.expm1(-lam * x) + mpmath.gammainc(2, 0, lam * x)) / (1 + lam)
    sf = (1 + lam * x / (1 + lam)) * mpmath.exp(-lam * x)
    odds, pdf = (cdf / sf) ** a, lam**2 * (1 + x) * mpmath.exp(-lam * x) / (1 + lam)
    return a * b * pdf / (cdf * sf) * odds * mpmath.exp(-(b + 1) * mpmath.log1p(odds))


def _plain(name, *names):
    return lambda x, *logs: reference(name)(
        **dict(zip(names, map(mpmath.exp, logs), strict=True))
    ).pdf(x)


DENSITIES = {
    "power-muth": _plain("power-muth", "beta", "gamma"),
    "tn": _plain("tn", "alpha", "beta"),
    "alt-exp": _alt_exp,
    "kw-ete": _kw_ete,
    "odd-burr-lindley": _odd_burr_lindley,
}


@pytest.mark.parametrize("name", ["alt-exp", "kw-ete", "odd-burr-lindley"])
def test_resamples_and_other_units_reach_their_suprema_too(name):
    rng = np.random.default_rng(0)
    times = [lifelib.dataset(key).times for key in DATA]
    samples = [
        rng.choice(x, len(x)) * unit for x, unit in zip(times, [1e-3, 1, 1e6] * 3, strict=True)
    ]
    samples.append(rng.weibull(0.7, 150))  # large enough to be thinned
    fits = lifelib.fit_many(name, samples)
    for x, fit in zip(samples, fits, strict=True):
        assert fit.loglik > max(supremum(name, x, runs=1)) - 1e-3
        assert extreme_loglik(fit) == pytest.approx(fit.loglik, abs=1e-4)
        assert not {"failed", "unbounded"} & set(fit.conditions)


@pytest.mark.parametrize(
    ("wide", "nested"),
    [
        ("tn", "n"),
        ("alt-exp", "exponential"),
        ("kw-ete", "exponentiated(ete)"),
        ("kw-ete", "weibull"),
        ("odd-burr-lindley", "odd-log-logistic(lindley)"),
        ("kumaraswamy(lindley)", "exponentiated(lindley)"),
        ("generalised-gamma", "gamma"),
        ("generalised-gamma", "gamma-weibull"),
        ("marshall-olkin(weibull)", "weibull"),
        ("cure(lognormal)", "lognormal"),
    ],
)
def test_a_fit_is_never_worse_than_a_nested_one(wide, nested):
    assert (on_every_data_set(wide).loglik > on_every_data_set(nested).loglik - 1e-3).all()


def test_a_ridge_first_met_too_far_out_to_climb_is_still_followed():
    times = [329, 381, 708, 958, 1062, 1594, 2223, 2327, 2400, 2451, 2551, 2568, 2694, 2702, 2761]
    times += [2831, 3112, 3214, 3504, 4329, 6367, 7846]
    counts = [3, 2, 1, 1, 2, 1, 3, 2, 1, 1, 1, 1, 2, 2, 1, 3, 1, 1, 2, 1, 3, 1]
    x = np.repeat(np.array(times, dtype=float), counts)
    fit = lifelib.fit("odd-burr-lindley", x)
    assert fit.status == "boundary"
    assert fit.loglik == pytest.approx(max(supremum("odd-burr-lindley", x, runs=1)), abs=1e-3)


def test_a_sharp_onset_is_found_beyond_a_valley_that_no_start_crosses():
    x = [0.0179, 0.1583, 0.4418, 0.4634, 0.5562, 1.0225, 1.4209, 1.782]
    x = np.array([*x, 1.8457, 1.9401, 2.184, 3.3507, 3.895, 4.3826, 6.5139, 14.9029])
    fit = lifelib.fit("odd-burr-lindley", x)
    assert fit.status == "boundary"
    assert fit.loglik == pytest.approx(max(LAWS["odd-burr-lindley"][2](x)), abs=1e-3)


def test_a_flat_peak_far_out_is_not_taken_for_a_limit():
    x = [2.489, 1.297, 2.738, 1.555, 3.104, 2.1, 1.465, 1.608]
    x = np.array([*x, 1.385, 1.532, 1.559, 1.113, 2.55, 1.44, 1.834, 2.074])
    fit = lifelib.fit("exponentiated(weibull)", x)
    frechet = stats.invweibull.logpdf(x, *stats.invweibull.fit(x, floc=0)).sum()  # its limit
    assert fit.loglik > frechet + 0.05
    assert fit.status == "interior"


def test_a_narrow_ridge_is_followed_until_it_just_passes_another_limit():
    x = [0.3021, 0.3387, 0.4888, 0.4931, 0.4958, 0.674, 0.813, 0.9484]
    x = np.array([*x, 0.9656, 1.0132, 1.0643, 1.1185, 1.1376, 1.3931, 1.4538, 1.8028])
    rows = x * np.exp(0.003 * np.random.default_rng(0).normal(size=(40, len(x))))
    limits = [max(LAWS["kw-ete"][2](row)) for row in rows]
    assert lifelib.fit_many("kw-ete", rows).loglik == pytest.approx(limits, abs=1e-3)
