"""The lognormal has its maximum in closed form, so every expected value here is by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib.verdicts.fits import PrintedFit
from lifelib.verdicts.ledger import Cell
from lifelib.verdicts.records import judge

TIMES = np.random.default_rng(3).lognormal(1, 0.5, 40)
MU, SIGMA = np.log(TIMES).mean(), np.log(TIMES).std()
QUANTITIES = {"μ": "mu", "τ": "1/sigma", "se τ": "se(1/sigma)", "ℓ": "-loglik", "AIC": "aic"}
QUANTITIES |= {"BIC": "bic", "D": "ks"}


def row(mu=MU, **changes):
    law = stats.lognorm(SIGMA, scale=np.exp(mu))
    cost = -law.logpdf(TIMES).sum()
    values = [mu, 1 / SIGMA, 1 / SIGMA / np.sqrt(80), cost, 2 * cost + 4, 2 * cost + 2 * np.log(40)]
    values.append(stats.kstest(TIMES, law.cdf).statistic)
    printed = {column: f"{value:.5f}" for column, value in zip(QUANTITIES, values, strict=True)}
    return printed | changes


def verdicts(printed, evidence=None):
    cells = evidence or PrintedFit(lifelib.fit("lognormal", TIMES), printed, QUANTITIES).cells()
    return {c: judge((c,), Cell("", c, printed[c]), e).verdict for c, e in cells.items()}


def mu_short_by(loss):
    return MU + SIGMA * np.sqrt(2 * loss / 40)


def test_a_true_row_is_reproduced():
    assert set(verdicts(row()).values()) == {"reproduced"}


@pytest.mark.parametrize(("loss", "verdict"), [(0.0009, "close"), (0.0011, "differs")])
def test_an_early_stop_is_close_only_within_the_rule(loss, verdict):
    found = verdicts(row(mu_short_by(loss)))
    assert {found[column] for column in ("μ", "ℓ", "AIC", "BIC")} == {verdict}


def contour(loss):
    """The points whose log-likelihood is ``loss`` below the maximum, in closed form."""
    sigma = SIGMA * np.linspace(0.98, 1.02, 200_001)
    room = 2 * sigma**2 * (loss / 40 - np.log(sigma / SIGMA) + 0.5) - SIGMA**2
    sigma, shift = sigma[room >= 0], np.sqrt(room[room >= 0])
    return np.concatenate([MU - shift, MU + shift]), np.tile(sigma, 2)


def distance(mu, sigma):
    cdf = stats.norm.cdf(np.log(np.sort(TIMES))[:, None], mu, sigma)
    return np.maximum(np.arange(1, 41)[:, None] / 40 - cdf, cdf - np.arange(40)[:, None] / 40).max(
        0
    )


def error_of_mu(mu, sigma):
    shift = MU - mu
    across, in_sigma = 2 * shift / sigma**3, 3 * (SIGMA**2 + shift**2) / sigma**4 - 1 / sigma**2
    return 1 / np.sqrt(40 * (1 / sigma**2 - across**2 / in_sigma))


@pytest.mark.parametrize("end", [np.min, np.max])
@pytest.mark.parametrize(("loss", "verdict"), [(0.0009, "close"), (0.0011, "differs")])
@pytest.mark.parametrize(
    ("quantity", "by_hand"),
    [
        ("ks", distance),
        ("ks-p", lambda mu, sigma: stats.kstwo.sf(distance(mu, sigma)[::500], 40)),
        ("se(mu)", error_of_mu),
        ("cov(mu, mu)", lambda mu, sigma: error_of_mu(mu, sigma) ** 2),
        (lambda law: law.ppf(0.9), lambda mu, sigma: np.exp(mu + sigma * stats.norm.ppf(0.9))),
    ],
)
def test_a_statistic_is_close_if_any_near_point_gives_it(quantity, by_hand, loss, verdict, end):
    printed = {"x": f"{end(by_hand(*contour(loss))):.8f}"}
    cells = PrintedFit(lifelib.fit("lognormal", TIMES), printed, {"x": quantity}).cells()
    assert verdicts(printed, cells) == {"x": verdict}


def test_a_one_sided_statistic_differs_though_a_near_point_gives_it():
    times = np.exp(stats.norm.ppf((np.arange(40) + 0.5) / 40) * np.linspace(1, 1.002, 40))
    fit = lifelib.fit("lognormal", times)
    halves = [stats.kstest(times, fit.distribution.cdf, alternative=a) for a in ("less", "greater")]
    small, large = sorted(half.statistic for half in halves)
    for value, verdict in [(small, "differs"), ((small + large) / 2, "close")]:
        printed = {"D": f"{value:.7f}", "p": f"{stats.kstwo.sf(value, 40):.7f}"}
        cells = PrintedFit(fit, printed, {"D": "ks", "p": "ks-p"}).cells()
        assert verdicts(printed, cells)["D"] == verdict


def test_a_row_can_follow_from_estimates_that_are_no_maximum():
    printed = row(mu_short_by(2))
    fit = PrintedFit(lifelib.fit("lognormal", TIMES), printed, QUANTITIES)
    assert fit.shortfall == pytest.approx(2, abs=1e-3)
    follows = verdicts(printed, {c: fit.at_estimates(c) for c in ("ℓ", "AIC", "D")})
    assert set(follows.values()) <= {"reproduced", "close"}


def test_a_criterion_may_come_from_a_rounded_loglik_but_not_from_a_wrong_one():
    cost = round(float(row()["ℓ"]), 1)
    assert verdicts(row(**{"ℓ": f"{cost:.1f}", "AIC": f"{2 * cost + 4:.3f}"}))["AIC"] == "close"
    assert verdicts(row(**{"ℓ": "50.0", "AIC": "104.000"}))["AIC"] == "differs"


def test_a_wrong_statistic_or_an_impossible_estimate_differs():
    assert verdicts(row(D="0.01000"))["D"] == "differs"
    assert verdicts(row(τ="-2.0"))["τ"] == "differs"
    with pytest.raises(ValueError, match="mu, sigma"):
        PrintedFit(lifelib.fit("lognormal", TIMES), {}, {"a": "shape"})


def without_a_peak(fit):
    """A fit as it would be if the search had found only a spike."""
    return replace(
        fit,
        params=dict.fromkeys(fit.params, np.nan) | fit.fixed,
        se=dict.fromkeys(fit.params),
        loglik=np.inf,
        conditions=("unbounded",),
    )


@pytest.mark.parametrize("mu", [MU, -0.5, 0])
def test_an_unbounded_row_is_judged_at_the_peak_above_its_estimates(mu):
    found = PrintedFit(without_a_peak(lifelib.fit("lognormal", TIMES)), row(mu), QUANTITIES)
    assert found.fit.params == pytest.approx({"mu": MU, "sigma": SIGMA}, rel=1e-5)
    errors = {"mu": SIGMA / np.sqrt(40), "sigma": SIGMA / np.sqrt(80)}
    assert found.fit.se == pytest.approx(errors, rel=1e-3)
    assert found.fit.conditions == ("unbounded",)
    assert found.at_maximum == (mu == MU)
    assert verdicts(row(mu), found.cells())["AIC"] == ("reproduced" if mu == MU else "differs")


def test_the_climb_leaves_a_fixed_parameter_alone():
    fit = without_a_peak(lifelib.fit("lognormal", TIMES, fixed={"sigma": 2}))
    peak = PrintedFit(fit, {"μ": "0.5"}, {"μ": "mu"}).fit
    assert peak.params == pytest.approx({"mu": MU, "sigma": 2}, rel=1e-5)
    assert peak.se == {"mu": pytest.approx(2 / np.sqrt(40), rel=1e-3), "sigma": None}


@pytest.mark.parametrize(
    "printed",
    [
        {"shape": "0.40", "scale": "3.00", "threshold": "0.99"},  # the climb ends on the spike
        {"shape": "0.40", "scale": "3.00", "threshold": "1.50"},  # the data are impossible
        {"shape": "0.40", "scale": "3.00"},
    ],
)
def test_a_spike_is_no_local_maximum(printed):
    fit = lifelib.fit("shifted(weibull)", [1, 1.01, 1.1, 1.5, 3, 9, 40])
    found = PrintedFit(fit, printed, {name: name for name in printed} | {"ℓ": "loglik"})
    assert found.fit is fit
    assert found.cells()["ℓ"].value is None
