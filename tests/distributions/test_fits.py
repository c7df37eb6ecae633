"""The usual laws fit with no start values, in any unit, as well as an independent search does."""

import numpy as np
import pytest

import lifelib
from tests.distributions.independent import DENSITIES, best_found
from tests.distributions.reference import reference
from tests.distributions.test_families import typical

# Early failures and wear-out.
_DRAWS = np.random.default_rng(0)
TIMES = np.r_[_DRAWS.weibull(0.8, 30), 3 * _DRAWS.weibull(5, 30)]
UNIT = 1e5
SETTINGS = {"gompertz-makeham": {"lam": 0.5, "shape": 2, "rate": 0.05}}  # both hazards matter


@pytest.mark.parametrize("name", DENSITIES)
def test_reaches_the_maximum_in_any_unit(name):
    family = lifelib.model(name)
    times = family(**typical(family) | SETTINGS.get(name, {})).rvs(100, rng=100)
    fit, rescaled = lifelib.fit_many(family, [times, times * UNIT])
    best, regular = best_found(name, [(d.lower, d.upper) for d in family._domains.values()], times)
    assert fit.status != "failed"
    assert fit.loglik > (regular if fit.status == "unbounded" else best) - 1e-3 > -1e3
    if "boundary" not in fit.conditions:
        assert fit.loglik == pytest.approx(reference(name)(**fit.params).loglik(times), abs=1e-7)
    assert family.has_scale == (name != "chen")
    if family.has_scale:
        assert rescaled.status == fit.status
        assert rescaled.loglik + len(times) * np.log(UNIT) == pytest.approx(fit.loglik, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("mixture(weibull, weibull)", "unbounded"),
        ("mixture(lognormal, lognormal)", "unbounded"),
        ("series(weibull, weibull)", "unbounded"),
        ("series(exponential, exponential)", "unidentified"),
    ],
)
def test_a_status_that_theory_gives(name, status):
    fit = lifelib.fit(name, TIMES)
    assert fit.status == status
    assert np.isfinite(fit.loglik)


@pytest.mark.parametrize(
    ("name", "fixed", "same"),
    [
        ("prentice-gamma", {"q": 0}, "lognormal"),
        ("prentice-gamma", {"q": 1}, "weibull"),
        ("prentice-gamma", {"q": -1}, "frechet"),
        ("transmuted(weibull)", {"lam": 1}, "weibull"),
        ("poisson(exponential)", None, "exponential-poisson"),
        ("inverse(weibull)", None, "frechet"),
        ("series(exponential, rayleigh)", None, "linear-failure-rate"),
    ],
)
def test_a_special_case_has_the_same_maximum_under_censoring(name, fixed, same):
    sample = lifelib.Sample(np.minimum(TIMES, 3), event=TIMES < 3)
    found = lifelib.fit(name, sample, fixed=fixed).loglik
    assert found == pytest.approx(lifelib.fit(same, sample).loglik, abs=1e-4)


def test_prentices_form_passes_through_the_lognormal():
    """Log times that are symmetric put q at 0, and the censored units need its derivatives."""
    logs = np.log(TIMES)
    times = np.exp(np.r_[logs, -logs])
    sample = lifelib.Sample.from_intervals(times / 1.1, times * 1.1)
    fit, nested = (lifelib.fit(name, sample) for name in ("prentice-gamma", "lognormal"))
    assert fit.status == "interior"
    assert fit.params["q"] == pytest.approx(0, abs=1e-6)
    assert fit.loglik == pytest.approx(nested.loglik, abs=1e-8)


def test_a_series_system_is_unbounded_unless_a_unit_outlives_the_last_failure():
    law = lifelib.model("series(weibull, weibull)")(shape1=1, scale1=2, shape2=7, scale2=1.5)
    draws = law.rvs((8, 100), rng=0)
    censored = [lifelib.Sample(np.minimum(x, 1.6), event=x < 1.6) for x in draws[:2]]
    fits = lifelib.fit_many(type(law), [*map(lifelib.Sample, draws), *censored])
    assert list(fits.status) == ["unbounded"] * 8 + ["interior"] * 2
    assert (fits.params["shape1"] < fits.params["shape2"]).all()


def test_a_mixture_of_gamma_laws_is_unbounded():
    fit = lifelib.fit("mixture(gamma, gamma)", lifelib.dataset("carbon"))
    assert fit.status == "unbounded"
    assert lifelib.fit("gamma", lifelib.dataset("carbon")).loglik < fit.loglik < np.inf


def test_the_earlier_part_of_a_mixture_comes_first_with_its_own_errors():
    law = lifelib.model("mixture(weibull, weibull)")(p=0.7, shape1=9, scale1=60, shape2=5, scale2=7)
    draws = law.rvs((6, 80), rng=0)
    for times, fit in zip(draws, lifelib.fit_many(type(law), draws), strict=True):
        early = lifelib.fit("weibull", times[times < 15])  # the parts do not overlap
        assert fit.params["p"] == pytest.approx(np.mean(times < 15), abs=1e-3)
        assert fit.se["shape1"] == pytest.approx(early.se["shape"], rel=0.01)
