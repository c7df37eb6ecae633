"""Statuses come from the numbers alone, so they hold for families defined here too."""

import numpy as np
import pytest
from scipy import stats

import lifelib

APPLIANCES, LEUKAEMIA, GLASS = map(lifelib.dataset, ["appliances", "leukaemia", "glass"])


@pytest.mark.parametrize(
    ("name", "data", "conditions"),
    [
        ("beta-pareto", LEUKAEMIA, ("unbounded", "boundary")),
        ("beta-generalised-half-normal", LEUKAEMIA, ("unbounded", "boundary")),
        ("modified-weibull", APPLIANCES, ("unbounded",)),
        ("modified-weibull", GLASS, ("unbounded",)),
        ("exponentiated(modified-weibull)", APPLIANCES, ("unbounded",)),
        ("kumaraswamy(lindley)", GLASS, ("boundary",)),
        ("kumaraswamy(exponential)", APPLIANCES, ("interior",)),
        ("kw-ete", APPLIANCES, ("unidentified",)),
        ("kw-ete", GLASS, ("unidentified", "boundary")),
        ("power(weibull)", GLASS, ("unidentified",)),
    ],
)
def test_known_diagnoses(name, data, conditions):
    fit = lifelib.fit(name, data)
    assert fit.conditions == conditions
    assert fit.status == conditions[0]


def test_a_boundary_fit_holds_limits_names_them_and_attains_its_value():
    x = lifelib.dataset("tensile").times
    fit = lifelib.fit("alt-exp", x)
    assert fit.params == {"alpha": -1, "beta": 0}
    assert fit.se == {"alpha": None, "beta": None}
    assert "alpha falls to -1 and beta falls to 0" in fit.message
    assert fit.distribution.logpdf(x).sum() == pytest.approx(-len(x) * np.log(x.max()), abs=1e-3)


def test_only_the_parameters_that_run_away_are_named():
    fit = lifelib.fit("odd-burr-lindley", LEUKAEMIA)
    assert (fit.params["a"], fit.params["b"]) == (np.inf, 0)
    assert "lam" not in fit.message
    median = lifelib.Lindley(beta=fit.params["lam"]).median()
    assert median == pytest.approx(LEUKAEMIA.times.min(), rel=1e-4)


def test_the_normal_limit_of_the_beta_birnbaum_saunders_is_not_overshot_by_rounding():
    x = lifelib.dataset("carbon").times
    root = np.sqrt(x)
    limit = np.sum(stats.norm.logpdf(root, root.mean(), root.std()) - np.log(2 * root))
    fit = lifelib.fit("beta-birnbaum-saunders", x)
    assert fit.status == "boundary"
    assert limit - 1e-3 < fit.loglik < limit + 1e-4


def test_identified_parameters_keep_their_standard_errors():
    full, reduced = (
        lifelib.fit(name, APPLIANCES) for name in ("kw-ete", "kumaraswamy(exponential)")
    )
    assert full.se["beta"] is None and full.se["lam"] is None
    assert full.se["alpha"] == pytest.approx(reduced.se["b"], rel=1e-5)
    assert full.aic == pytest.approx(reduced.aic)
    assert "beta and lam act only together" in full.message


def test_fixing_a_parameter_can_settle_or_create_a_redundancy():
    assert lifelib.fit("kw-ete", APPLIANCES, fixed={"lam": 2}).status == "interior"
    fit = lifelib.fit("kw-ete", APPLIANCES, fixed={"theta": 1})
    assert (fit.status, fit.n_params) == ("unidentified", 1)
    assert fit.distribution.mean() == pytest.approx(APPLIANCES.times.mean())


def test_no_regular_maximum_means_an_infinite_loglik_and_no_rank():
    fit = lifelib.fit("weibull", [5, 5, 5])
    assert (fit.status, fit.loglik, fit.distribution) == ("unbounded", np.inf, None)
    assert np.isnan(fit.aic) and "shape rises to infinity" in fit.message


def test_a_new_family_with_a_redundant_parameter():
    family = lifelib.define("new", cumhazard=lambda x, a, b, c: (a + b**2) * x**c)
    fit = lifelib.fit(family, GLASS)
    assert fit.status == "unidentified" and fit.se["c"] is not None
    assert fit.loglik == pytest.approx(lifelib.fit("weibull", GLASS).loglik, abs=1e-6)


def test_a_new_family_that_runs_to_the_exponential():
    family = lifelib.define("new", cumhazard=lambda x, a, s: a * np.log1p(x / s))
    fit = lifelib.fit(family, GLASS)
    assert (fit.status, fit.params) == ("boundary", {"a": np.inf, "s": np.inf})
    assert fit.loglik == pytest.approx(-GLASS.n * (1 + np.log(GLASS.times.mean())), abs=1e-3)


def test_a_new_family_that_can_form_a_spike():
    family = lifelib.define("new", cumhazard=lambda x, a, s, k: a * x**2 + (x / s) ** k)
    assert lifelib.fit(family, GLASS).status == "unbounded"


def test_one_inspection_cannot_identify_two_parameters():
    fit = lifelib.fit("weibull", lifelib.Sample.from_intervals([0, 2], [2, np.inf], [3, 5]))
    assert (fit.conditions, fit.n_params) == (("unidentified",), 1)
    assert fit.distribution.cdf(2) == pytest.approx(3 / 8, abs=1e-4)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "gompertz", "power-muth", "tn"])
@pytest.mark.parametrize(
    ("sample", "status"),
    [
        (lifelib.Sample([5, 5, 5]), "unbounded"),
        (lifelib.Sample([3, 4, 9], [0, 0, 0]), "boundary"),
        (lifelib.Sample.from_intervals([2], [4], [7]), "boundary"),
    ],
)
def test_data_that_cannot_support_a_fit(name, sample, status):
    assert lifelib.fit(name, sample).status == status


def test_suspensions_before_a_threshold_add_nothing():
    x = 10 + 20 * np.random.default_rng(1).weibull(2.5, 80)
    early = lifelib.Sample(np.r_[x, 2, 5], np.r_[np.ones(80), 0, 0])
    fit = lifelib.fit("shifted(weibull)", early)
    shape, loc, scale = stats.weibull_min.fit(x, 2.5, loc=10, scale=20)
    assert fit.status == "unbounded"
    assert fit.params == pytest.approx({"threshold": loc, "shape": shape, "scale": scale}, rel=1e-3)


def test_a_profile_stays_right_far_from_the_estimate():
    fit = lifelib.fit("modified-weibull", APPLIANCES)
    _, heights = lifelib.profile(fit, "gamma", [1e3, 1e4])
    assert heights[1] - heights[0] == pytest.approx(np.log(10), abs=0.05)  # a spike gains log gamma
    assert heights[0] > lifelib.fit("exponential", APPLIANCES).loglik


@pytest.mark.parametrize(
    ("name", "cdf"),
    [
        ("kumaraswamy(exponential)", lambda x, a, b, r: 1 - (1 - (1 - np.exp(-r * x)) ** a) ** b),
        ("exponentiated(weibull)", lambda x, a, k, s: (1 - np.exp(-((x / s) ** k))) ** a),
    ],
)
def test_a_textbook_formula_fits_as_well_as_the_built_in_family(name, cdf):
    samples = [APPLIANCES, LEUKAEMIA, GLASS, lifelib.dataset("kevlar")]
    own, built_in = (lifelib.fit_many(f, samples) for f in (lifelib.define("new", cdf=cdf), name))
    assert own.conditions == built_in.conditions
    np.testing.assert_allclose(own.loglik, built_in.loglik, atol=1e-3)


def test_a_formula_that_cancels_fails_and_does_not_invent_a_value():
    family = lifelib.define(
        "new",
        cdf=lambda x, a, s: np.log(1 + a * (1 - np.exp(-x / s))) / np.log(1 + a),
        domains={"a": (-1, np.inf)},
    )
    x = lifelib.dataset("tensile").times
    fit = lifelib.fit(family, x)
    assert fit.status == "failed" and fit.loglik < -len(x) * np.log(x.max())


def test_a_beta_shape_may_exceed_any_double():
    x = LEUKAEMIA.times
    shifted_exponential = -len(x) * (1 + np.log(np.mean(x - x.min())))
    fit = lifelib.fit("beta(exponential)", x)
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(shifted_exponential, abs=1e-3))
    limit = stats.expon(x.min(), np.mean(x - x.min()))
    assert fit.distribution.cdf(x) == pytest.approx(limit.cdf(x), abs=1e-3)
    assert fit.distribution.median() == pytest.approx(limit.median(), rel=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_new_family_is_diagnosed_alike_in_any_unit(unit):
    x = np.random.default_rng(1).weibull(2, 40) * unit
    gompertz = lifelib.define("new", cumhazard=lambda x, a, b: a / b * (np.exp(b * x) - 1))
    assert lifelib.fit(gompertz, x).status == "interior"
    burr = lifelib.define("new", cdf=lambda x, c, k, s: 1 - (1 + (x / s) ** c) ** -k)
    fit = lifelib.fit(burr, LEUKAEMIA.times * unit)  # it runs to a Pareto law
    assert fit.params == pytest.approx({"c": np.inf, "k": 0, "s": 2 * unit}, rel=1e-3)


def test_entries_and_suspensions_before_a_sharp_onset_do_not_hide_it():
    x = LEUKAEMIA.times
    sample = lifelib.Sample(np.r_[x, 1], np.r_[np.ones(len(x)), 0], entry=np.full(len(x) + 1, 0.5))
    fit = lifelib.fit("kw-ete", sample)
    assert fit.conditions == ("unidentified", "boundary")
    assert fit.loglik == pytest.approx(-len(x) * (1 + np.log(np.mean(x - x.min()))), abs=1e-3)


@pytest.mark.parametrize("name", ["modified-weibull", "beta-generalised-half-normal"])
def test_a_spike_is_found_in_other_units(name):
    x = lifelib.dataset("leukaemia-public").times
    fits = lifelib.fit_many(name, [x / 10, x * 1e3, GLASS.times * 1e3])
    assert set(fits.status) == {"unbounded"}


def test_a_spike_is_found_when_every_time_is_far_below_1():
    assert lifelib.fit("modified-weibull", GLASS.times / 10).status == "unbounded"
