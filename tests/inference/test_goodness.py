import numpy as np
import pytest
from scipy import integrate, stats

import lifelib

DIST = lifelib.Weibull(shape=1.5, scale=2)
PEER = stats.weibull_min(1.5, scale=2)
TIMES = np.round(np.random.default_rng(1).gamma(2, 1, 25), 1) + 0.1  # with ties
U = np.sort(PEER.cdf(TIMES))
N = len(U)


def integral(function):
    """n times the integral over (0, 1) of function(empirical cdf - u, u), step by step."""
    ends = np.r_[0, U, 1]
    return N * sum(
        integrate.quad(lambda u, i=i: function(i / N - u, u), ends[i], ends[i + 1])[0]
        for i in range(N + 1)
    )


def test_edf_statistics_equal_their_defining_integrals():
    found = lifelib.goodness_of_fit(DIST, TIMES)
    centre = integral(lambda gap, u: gap) / N
    assert found["W2"] == pytest.approx(integral(lambda gap, u: gap**2))
    assert found["U2"] == pytest.approx(integral(lambda gap, u: (gap - centre) ** 2))
    assert found["A2"] == pytest.approx(integral(lambda gap, u: gap**2 / (u * (1 - u))))


def test_kolmogorov_smirnov_agrees_with_scipy():
    found = lifelib.goodness_of_fit(DIST, TIMES)
    for name, side in {"D+": "greater", "D-": "less", "D": "two-sided"}.items():
        test = stats.ks_1samp(TIMES, PEER.cdf, alternative=side, method="exact")
        assert found[name] == pytest.approx(test.statistic)
    assert found.ks_p_value == pytest.approx(test.pvalue)


def test_characteristic_function_statistics_equal_their_defining_integrals():
    t = np.arange(0.025, 4000, 0.05)
    gap = np.exp(1j * np.outer(t, U)).mean(axis=1) - np.expm1(1j * t) / (1j * t)
    weighted = 2 * 0.05 * N * np.abs(gap) ** 2
    found = lifelib.goodness_of_fit(DIST, TIMES)
    assert found["FC1"] == pytest.approx(weighted @ stats.norm.pdf(t), rel=1e-10)
    # The weight's tail beyond the grid holds about 3e-4.
    fejer = weighted @ ((1 - np.cos(t)) / (np.pi * t**2))
    assert found["FC2"] == pytest.approx(fejer, abs=5e-4)


def test_chen_balakrishnan_statistics_are_normality_tests_on_the_scores():
    scores = stats.zscore(stats.norm.ppf(U), ddof=1)
    found = lifelib.goodness_of_fit(DIST, TIMES)
    normal = stats.goodness_of_fit(stats.norm, scores, n_mc_samples=1, statistic="ad")
    assert found["W*"] == pytest.approx(
        stats.cramervonmises(scores, "norm").statistic * (1 + 0.5 / N)
    )
    assert found["A*"] == pytest.approx(normal.statistic * (1 + 0.75 / N + 2.25 / N**2))


def test_a_value_far_in_the_tail_keeps_the_statistics_finite():
    found = lifelib.goodness_of_fit(lifelib.Exponential(scale=1), [1e-200, 5000])
    assert found["A2"] == pytest.approx(-2 + (200 * np.log(10) + 5000) / 2)
    assert np.isfinite(list(found.values())).all()


def test_a_value_outside_the_support_is_infinitely_bad_and_raises_no_warning():
    found = lifelib.goodness_of_fit(lifelib.Pareto(shape=2, threshold=1), [0.5, 2, 3])
    assert found["A2"] == np.inf
    assert np.isnan(found["W*"])


def test_a_batch_gives_each_row_the_statistics_of_its_own_fit():
    rows = DIST.rvs((4, 20), rng=1)
    many = lifelib.goodness_of_fit(lifelib.fit_many("weibull", rows).distribution, rows)
    for i, row in enumerate(rows):
        one = lifelib.goodness_of_fit(lifelib.fit("weibull", row))
        assert {name: many[name][i] for name in many} == pytest.approx(dict(one), rel=1e-5)
    assert "Watson" in repr(many)
    assert "Watson" in one._repr_html_()


def test_counts_are_repeated_values():
    grouped = lifelib.goodness_of_fit(DIST, lifelib.Sample([1, 2, 3], count=[2, 1, 3]))
    assert dict(grouped) == dict(lifelib.goodness_of_fit(DIST, [1, 1, 2, 3, 3, 3]))


@pytest.mark.parametrize("options", [{"event": [1, 1, 0]}, {"entry": [0, 0, 1]}])
def test_the_plain_p_value_is_refused_under_censoring_and_truncation(options):
    with pytest.raises(ValueError, match="valid only for a complete sample"):
        _ = lifelib.goodness_of_fit(DIST, lifelib.Sample([1, 2, 3], **options)).ks_p_value
