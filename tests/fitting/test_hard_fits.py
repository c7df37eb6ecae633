"""Fits that once went wrong, one kind to a test, against values computed in other ways."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import lifelib
from benchmarks.gauntlet import trial
from benchmarks.gauntlet.families import TUNING
from benchmarks.gauntlet.reference import Data, exact_loglik

APPLIANCES, GLASS, KEVLAR, LEUKAEMIA, MAINTENANCE, REPAIR = (
    lifelib.dataset(name).times
    for name in ("appliances", "glass", "kevlar", "leukaemia", "maintenance", "repair")
)


def defined(name):
    return lifelib.define("printed", cdf=TUNING[name].cdf, domains=TUNING[name].domains)


@pytest.mark.parametrize("name", TUNING)
def test_a_part_of_the_gauntlet(name):
    outcomes = trial.run(TUNING[name], trial.samples(2, seed=0, real=["appliances"]))
    assert [outcome for outcome in outcomes if outcome.verdict != "right"] == []


def test_the_gauntlet_notices_a_fit_that_is_too_low():
    data = trial.samples(0, seed=0, real=["glass"])
    (outcome,) = trial.run(TUNING["Chen"], data, search=lambda *sample: 1e3)
    assert outcome.verdict == "too low"


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("transmuted exponential", [4.36131e-4, -0.407325]),
        ("exponential mixture", [0.944467, 3.42807e-4, 0.0325018]),
    ],
)
def test_a_peak_is_found_beside_an_edge_where_the_law_is_simpler(name, point):
    fit = lifelib.fit(defined(name), APPLIANCES)
    height = exact_loglik(TUNING[name], point, Data(APPLIANCES, APPLIANCES > 0))
    assert (fit.status, fit.loglik) == ("interior", pytest.approx(height, abs=1e-6))


@pytest.mark.parametrize("x", [APPLIANCES, GLASS, REPAIR], ids=["appliances", "glass", "repair"])
def test_the_fit_follows_the_unit_of_time(x):
    units = np.array([1e-9, 1e-6, 0.1, 1, 1e9])
    fits = lifelib.fit_many("modified-weibull", x * units[:, None])
    assert set(fits.status) == {"unbounded"}
    np.testing.assert_allclose(fits.loglik + len(x) * np.log(units), fits.loglik[3], atol=1e-6)
    np.testing.assert_allclose(fits.se["gamma"], fits.se["gamma"][3], rtol=1e-5)


@pytest.mark.parametrize("fixed", [{}, {"k": 1.5}, {"r": 1e-5}])
def test_estimates_and_errors_return_from_the_unit_of_the_search(fixed):
    family = lifelib.define("new", cumhazard=lambda x, r, k: r * x**k)
    fit = lifelib.fit(family, APPLIANCES, fixed=fixed)
    (r, k), n, logs = fit.params.values(), len(APPLIANCES), np.log(APPLIANCES)
    s0, s1, s2 = (np.sum(APPLIANCES**k * logs**power) for power in range(3))
    free = [name not in fixed for name in fit.params]
    score = np.array([n - r * s0, n / k + logs.sum() - r * s1])
    information = np.array([[n / r**2, s1], [s1, n / k**2 + r * s2]])[np.ix_(free, free)]
    assert fit.loglik == pytest.approx(n * np.log(r * k) + (k - 1) * logs.sum() - r * s0)
    np.testing.assert_allclose(score[free], 0, atol=1e-5)
    np.testing.assert_allclose(fit.cov[np.ix_(free, free)], np.linalg.inv(information), rtol=1e-5)


def test_a_mixture_is_unbounded_and_has_a_likelihood_on_its_spike():
    def cdf(x, p, k1, s1, k2, s2):
        return 1 - p * np.exp(-((x / s1) ** k1)) - (1 - p) * np.exp(-((x / s2) ** k2))

    family = lifelib.define("mixture", cdf=cdf, domains={"p": (0, 1)})
    fits = lifelib.fit_many(family, [GLASS, MAINTENANCE])
    assert set(fits.status) == {"unbounded"}
    parts = stats.weibull_min.pdf(MAINTENANCE[:, None], [21.21, 1.764], 0, [14.11, 7.279])
    assert fits.loglik[1] >= np.log(parts @ [0.2626, 0.7374]).sum()  # the higher of two peaks
    narrow = np.where(GLASS < 1.62, stats.weibull_min.pdf(GLASS.clip(max=1.62), 7925, 0, 1.6102), 0)
    density = 0.016 * narrow + 0.984 * stats.weibull_min.pdf(GLASS, 6.1, 0, 1.64)
    dist = family(p=0.016, k1=7925, s1=1.6102, k2=6.1, s2=1.64)
    assert lifelib.loglik(dist, GLASS) == pytest.approx(np.log(density).sum())


def test_alt_weibull_reaches_the_power_law_that_ends_at_the_last_failure():
    logs = np.log(KEVLAR / KEVLAR.max())
    limit = np.sum(-np.log(-logs.mean()) - 1 - np.log(KEVLAR))
    fit = lifelib.fit("alt(weibull)", KEVLAR)
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit, abs=1e-3))


def test_kumaraswamy_weibull_reaches_the_weibull_that_begins_at_the_first_failure():
    def cost(k):
        excess = LEUKAEMIA**k - LEUKAEMIA.min() ** k
        return -np.sum(np.log(k * LEUKAEMIA ** (k - 1) / excess.mean()) - 1)

    limit = -optimize.minimize_scalar(cost, bounds=(0.05, 3), method="bounded").fun
    fit = lifelib.fit("kumaraswamy(weibull)", LEUKAEMIA)
    assert fit.conditions == ("unbounded", "boundary")
    assert fit.loglik == pytest.approx(limit, abs=2e-4)


def test_alpha_power_weibull_reaches_the_frechet_law():
    x = lifelib.dataset("leukaemia-public").times
    limit = stats.invweibull.logpdf(x, *stats.invweibull.fit(x, floc=0)).sum()
    fit = lifelib.fit("alpha-power(weibull)", x)
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit, abs=1e-3))
    assert fit.distribution.cdf(fit.distribution.ppf(0.3)) == pytest.approx(0.3)


def test_alpha_power_weibull_has_a_peak_just_above_the_frechet_law():
    x = lifelib.dataset("relief").times

    def cost(point):  # for a huge alpha, F = exp(-log(alpha) S); these coordinates suit that
        k, slope, level = np.exp(point[0]), *point[1:]
        z = level - slope * (x**k - 1) / k
        return -np.sum(np.log(slope) + (k - 1) * np.log(x) + z - np.exp(z))

    best = optimize.minimize(cost, [-1, 4, 2], method="Nelder-Mead", tol=1e-10)
    fit = lifelib.fit("alpha-power(weibull)", x)
    assert (fit.status, fit.loglik) == ("interior", pytest.approx(-best.fun, abs=1e-6))
    assert fit.params["shape"] == pytest.approx(np.exp(best.x[0]), rel=1e-3)


def test_the_first_of_a_poisson_number_of_lognormal_lives_reaches_the_weibull():
    limit = stats.weibull_min.logpdf(GLASS, *stats.weibull_min.fit(GLASS, floc=0)).sum()
    fit = lifelib.fit("poisson(lognormal)", GLASS)
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit, abs=1e-3))
    assert fit.distribution.cdf(fit.distribution.ppf(0.3)) == pytest.approx(0.3)


def test_a_censored_generalised_gamma_reaches_the_lognormal():
    time = np.minimum(np.exp(4 + 0.5 * stats.gumbel_r.ppf(np.arange(0.5, 30) / 30)), 300)
    # The ridge ends where doubles do, so the last digits of the times change the search's course.
    samples = [lifelib.Sample(time * (1 + k * 1e-13), time < 300) for k in range(40)]
    fits = lifelib.fit_many("generalised-gamma", samples)
    assert set(fits.status) == {"boundary"}
    assert fits.loglik == pytest.approx(lifelib.fit("lognormal", samples[0]).loglik, abs=1e-3)


def test_a_censored_generalised_gamma_converges_at_a_peak_near_the_lognormal():
    failures = [71, 105, 131, 153, 173, 193, 213, 232, 252, 272, 293, 315, 337, 361, 386, 413, 441]
    failures += [472, 506, 543, 584, 630, 683, 745, 818, 910, 1028, 1195]
    fit = lifelib.fit(
        "generalised-gamma", lifelib.Sample([*failures, 1200, 1200], [1] * 28 + [0] * 2)
    )

    def cost(point):  # in Prentice's form, which is well conditioned there
        mu, sigma, q = point
        z = np.exp(q * (np.log([*failures, 1200]) - mu) / sigma) / q**2
        density = stats.gamma.logpdf(z[:-1], q**-2) + np.log(z[:-1] * q / sigma / failures)
        return -density.sum() - 2 * np.log(special.gammaincc(q**-2, z[-1]))

    best = optimize.minimize(cost, [6, 0.8, 0.05], method="Nelder-Mead", tol=1e-8)
    assert (fit.status, fit.loglik) == ("interior", pytest.approx(-best.fun, abs=1e-6))


@pytest.mark.parametrize("x", [KEVLAR, LEUKAEMIA, APPLIANCES], ids=len)
def test_rounding_does_not_decide_between_a_peak_and_a_limit(x):
    """Noise in the last digits stands in for another processor's arithmetic."""
    noise = 1 + 1e-15 * np.random.default_rng(0).normal(size=(4, len(x)))
    assert set(lifelib.fit_many("beta-birnbaum-saunders", x * noise).status) == {"boundary"}


def test_an_estimate_that_has_lost_its_digits_says_so_and_has_no_wald_interval():
    times = np.sort(MAINTENANCE)[1:]
    fit = lifelib.fit("alt(weibull)", times)
    assert fit.status == "interior" and "alpha has lost digits" in fit.message
    assert fit.distribution.logpdf(times).sum() == pytest.approx(fit.loglik)
    with pytest.raises(ValueError, match="alpha has lost digits"):
        lifelib.interval(fit, "alpha", method="wald")
    assert lifelib.interval(fit, "shape", method="wald").lower < fit.params["shape"]
    assert "digits" not in lifelib.fit("alt(weibull)", APPLIANCES).message


def test_a_profile_that_runs_into_a_spike_gives_no_interval():
    time = [1130, 1290, 1345, 1410, 1465, 1520, 1560, 1610, 1675, 1730, 1790, 1850, 1900]
    fit = lifelib.fit("shifted(weibull)", lifelib.Sample(time, [1] * 12 + [0], [1] * 12 + [6]))
    with pytest.raises(ValueError, match="scale has no profile interval"):
        lifelib.interval(fit, "scale", method="profile")
    assert lifelib.interval(fit, "threshold", method="profile").upper == 1130


def test_a_flat_peak_just_above_a_limit_is_not_taken_for_it():
    frechet = lifelib.fit("weibull", 1 / LEUKAEMIA).loglik - 2 * np.log(LEUKAEMIA).sum()
    fits = lifelib.fit_many("exponentiated(weibull)", LEUKAEMIA * np.logspace(-3, 3, 7)[:, None])
    assert set(fits.status) == {"interior"}
    assert fits.loglik[3] > frechet + 0.03


def test_times_too_far_apart_to_share_a_unit_are_fitted_as_given():
    x = np.array([1e-200, 1, 3, 1e200])
    fit = lifelib.fit(lifelib.define("new", cumhazard=lambda x, r, k: r * x**k), x)
    assert fit.loglik == pytest.approx(lifelib.fit("weibull", x).loglik)


def test_a_limit_law_is_followed_to_a_higher_limit_of_its_own():
    """The exponentiated Weibull, which has a lesser peak here, and then a power law."""
    family = lifelib.define("new", cdf="(1 - exp(a*(1 - (1 + lam*x)^alpha)))^b")
    logs = np.log(KEVLAR / KEVLAR.max())
    limit = np.sum(-np.log(-logs.mean()) - 1 - np.log(KEVLAR))
    fit = lifelib.fit(family, KEVLAR)
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit, abs=1e-3))


@pytest.mark.parametrize("name", ["simulated 1", "truncated 1"])
def test_a_second_peak_of_a_limit_law_is_found_beyond_the_scan(name):
    """As b rises, the cumulative hazard tends to a multiple of a power of log(1 + x/s)."""
    data = trial.samples(8, seed=2027, real=[], truncated=4)[name]
    time, failed, cutoff = data.time, data.failed, data.cutoff + 0 * data.time

    def cost(point):
        log_c, a, s = point[0], *np.exp(point[1:])
        level, last = (np.log1p(t / s) / np.log1p(1 / s) for t in (time, cutoff))
        hazard = log_c + np.log(a * level ** (a - 1) / (s + time) / np.log1p(1 / s))
        seen = np.log(-np.expm1(-np.exp(log_c) * last**a))
        return -np.sum(failed * hazard - np.exp(log_c) * level**a - seen)

    limit = -optimize.minimize(cost, [0, 3, -7], method="Nelder-Mead").fun
    fit = lifelib.fit("kumaraswamy(lomax)", lifelib.Sample(time, failed, cutoff=cutoff))
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit, abs=1e-3))


def test_a_path_that_creeps_to_the_end_of_doubles_has_reached_its_limit():
    limit = stats.lognorm.logpdf(LEUKAEMIA, *stats.lognorm.fit(LEUKAEMIA, floc=0)).sum()
    fit = lifelib.fit("generalised-gamma", LEUKAEMIA)
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit, abs=1e-3))


def test_an_entry_far_in_the_early_tail_does_not_block_the_climb():
    """There the cdf is about 1e-246, and the square of its inverse overflows."""
    data = trial.samples(43, seed=1, real=[], truncated=3)["truncated 2"]
    outcomes = trial.run(TUNING["transmuted Frechet"], {"early entry": data})
    assert {outcome.verdict for outcome in outcomes} == {"right"}


def test_a_climb_that_ran_out_of_steps_on_a_flat_peak_is_no_limit():
    """In 80 digits the profile is -85.6941713585 at b = 4.27e11, and falls to -85.6941746245."""
    fit = lifelib.fit("kumaraswamy(lindley)", lifelib.dataset("carbon"))
    assert (fit.status, fit.loglik) == ("interior", pytest.approx(-85.6941713585, abs=1e-9))
    assert fit.params["b"] == pytest.approx(4.27e11, rel=0.05)


def test_alt_weibull_passes_a_peak_for_its_power_law_limit():
    law = stats.powerlaw(1 / np.log(MAINTENANCE.max() / MAINTENANCE).mean(), 0, MAINTENANCE.max())
    fit = lifelib.fit("alt(weibull)", MAINTENANCE)
    assert fit.status == "boundary"
    assert fit.loglik == pytest.approx(law.logpdf(MAINTENANCE).sum(), abs=1e-3)


def test_no_alt_exp_fit_of_a_batch_is_below_its_uniform_limit():
    rows = np.random.default_rng(0).beta(1, 1.3, (1000, 100))
    assert (lifelib.fit_many("alt-exp", rows).loglik > -100 * np.log(rows.max(1)) - 2e-3).all()


def test_alt_exp_passes_a_peak_for_its_uniform_limit_on_a_narrow_ridge():
    times = [1389, 1921, 1942, 3629, 4921, 5445, 5620, 5905, 5956, 6068, 6473, 7501, 7886, 8108]
    times += [8546, 8666, 8831, 9106, 9711, 9806, 10205, 10396, 11026, 11214, 11362, 11745, 11895]
    times += [12044, 14110, 15395, 17092, 17568]
    counts = [int(digit) for digit in "31212132131212211111122111221112"]
    fit = lifelib.fit("alt-exp", lifelib.Sample(times, None, counts))
    assert fit.loglik == pytest.approx(-sum(counts) * np.log(17568), abs=1e-3)


def test_a_threshold_leaves_the_level_stretch_before_the_time_of_entry():
    pareto = lifelib.define("typed-pareto", sf="(m/x)^a", support=("m", np.inf))
    x = np.sort(np.random.default_rng(0).random((200, 50)) ** -0.5, axis=1)
    entry, x = (x[:, 4] + 9 * x[:, 5]) / 10, x[:, 5:]
    samples = [lifelib.Sample(times, entry=age) for times, age in zip(x, entry, strict=True)]
    fits, excess = lifelib.fit_many(pareto, samples), np.log(x / x[:, :1])
    shape = 1 / excess.mean(axis=1, keepdims=True)
    assert fits.loglik == pytest.approx((np.log(shape / x) - shape * excess).sum(axis=1), abs=1e-3)
    clear = 45 * shape[:, 0] * np.log(x[:, 0] / entry) > 1e-3  # the gain over the level stretch
    assert fits.params["m"][clear] == pytest.approx(x[clear, 0], rel=1e-4)
