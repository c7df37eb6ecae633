import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib.inference.resampling import summaries
from lifelib.inference.resampling.summaries import Estimate

SUMMARIES = {
    "mean": (summaries.mean, np.mean),
    "variance": (summaries.variance, lambda x: np.var(x, ddof=1)),
    "mse": (summaries.mean_square, lambda x: np.mean(x**2)),
    "rmse": (summaries.root_mean_square, lambda x: np.sqrt(np.mean(x**2))),
    "share": (lambda x, _: summaries.proportion(x > 2), lambda x: np.mean(x > 2)),
    "quantile": (lambda x, what: summaries.quantile(x, 0.9, what), lambda x: np.sort(x)[1799]),
}


@pytest.mark.parametrize("name", SUMMARIES)
def test_errors_match_the_spread_between_runs_of_a_skewed_law(name):
    # Normal theory would give half the true error of this law's variance.
    ours, plain = SUMMARIES[name]
    runs = np.random.default_rng(1).exponential(size=(600, 2000))
    found = [ours(run, "value") for run in runs]
    values = [estimate.value for estimate in found]
    np.testing.assert_allclose(values, [plain(run) for run in runs], rtol=1e-12)
    typical = np.sqrt(np.mean([estimate.se**2 for estimate in found]))
    assert typical == pytest.approx(np.std(values), rel=0.1)
    if name != "quantile":
        assert found[0].terms.mean() == pytest.approx(found[0].value)


def test_a_mean_with_infinite_or_missing_values_does_not_exist():
    found = summaries.variance(np.array([1, 2, np.inf, np.inf, np.nan]), "estimate")
    assert (found.value, found.se) == (None, None)
    assert found.note == "the estimate is infinite in 2 and missing in 1 of 5 replicates"
    with pytest.raises(ValueError, match="does not exist"):
        float(found)


def test_quantiles_survive_some_infinite_values():
    values = np.r_[np.arange(1.0, 81), np.full(20, np.inf)]
    assert summaries.quantile(values, 0.5, "estimate").value == 50
    assert summaries.quantile(values, 0.79, "estimate").se == np.inf
    assert summaries.quantile(values, 0.9, "estimate").value is None


def test_a_study_gives_the_quantile_of_a_derived_quantity():
    # From 10 failures the estimated mean life is gamma, so the estimated rate is inverse gamma.
    study = lifelib.study(lifelib.Exponential(scale=3), 10, 2000, seed=1, jobs=1)
    scale = study.estimates["scale"]
    found = study.quantile(1 / scale, 0.9)
    assert found.value == pytest.approx(stats.invgamma.ppf(0.9, 10, scale=10 / 3), abs=4 * found.se)
    assert study.quantile(list(scale), 0.9) == study.quantile("scale", 0.9)
    with pytest.raises(ValueError, match="one entry for each of 2000 replicates"):
        study.quantile(scale[1:], 0.9)


def test_huge_values_do_not_overflow():
    found = summaries.mean([1e300, 3e300, 2e300])
    assert found.se == pytest.approx(1e300 * stats.sem([1, 3, 2]))


def test_a_share_of_none_still_has_an_error():
    assert summaries.proportion(np.zeros(1000, bool)).se == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (0.123456, 0.00234, "0.1235 ± 0.0023"),
        (123456.0, 2345.0, "1.235e+05 ± 2.3e+03"),
        (0.0, 0.0, "0 ± 0"),
    ],
)
def test_digits_follow_the_error(value, se, text):
    assert repr(Estimate(value, se, 10)) == text
