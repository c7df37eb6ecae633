import numpy as np
import pytest
from scipy import stats
from scipy.optimize import isotonic_regression

from lifelib import Sample
from lifelib.inference.nonparametric import estimate as nonparametric
from lifelib.inference.nonparametric.estimate import estimate


def test_kaplan_meier_agrees_with_scipy_under_ties_and_counts():
    rng = np.random.default_rng(1)
    time, event, count = rng.integers(1, 15, 60), rng.random(60) < 0.6, rng.integers(1, 5, 60)
    curve = estimate(Sample(time, event, count))
    data = stats.CensoredData.right_censored(time.repeat(count), ~event.repeat(count))
    assert curve.name == "Kaplan–Meier"
    np.testing.assert_allclose(np.cumsum(curve.mass), stats.ecdf(data).cdf.evaluate(curve.right))


def test_a_complete_sample_gets_mid_rank_positions():
    times, p = estimate(Sample([3, 1, 2, 4])).positions
    np.testing.assert_allclose([times, p], [[1, 2, 3, 4], [1 / 8, 3 / 8, 5 / 8, 7 / 8]])


def test_a_unit_is_at_risk_only_after_it_enters():
    curve = estimate(Sample([3, 5, 6, 8], event=[1, 1, 0, 1], entry=[1, 2, 3, 5]))
    # 2 at risk at time 3 and again at 5; then only the last unit.
    np.testing.assert_allclose(curve.mass, [1 / 2, 1 / 4, 1 / 4])
    assert curve.start == 1


def test_turnbull_reduces_to_the_product_limit():
    rng = np.random.default_rng(2)
    entry = rng.integers(0, 4, 200)
    sample = Sample(entry + rng.integers(1, 9, 200), rng.random(200) < 0.7, entry=entry)
    expected = estimate(sample)
    _, right, mass, _ = nonparametric._turnbull(sample)
    cdf = [mass[right <= time].sum() for time in expected.right]
    np.testing.assert_allclose(cdf, np.cumsum(expected.mass), atol=1e-5)


def test_turnbull_on_current_status_data_is_isotonic_regression():
    rng = np.random.default_rng(3)
    seen = np.sort(rng.uniform(0.1, 2, 300))
    failed = rng.weibull(2, 300) < seen
    sample = Sample.from_intervals(np.where(failed, 0, seen), np.where(failed, seen, np.inf))
    curve = estimate(sample)
    assert curve.name == "Turnbull"
    cdf = [curve.mass[curve.right <= time].sum() for time in seen]
    assert cdf == pytest.approx(isotonic_regression(failed * 1.0).x, abs=1e-4)


@pytest.mark.parametrize("width", [0, 0.5])
def test_a_lone_early_entrant_who_fails_does_not_end_the_estimate(width):
    time, entry = np.array([2, 6, 7, 8, 9]), [1, 3, 4, 4, 5]
    curve = estimate(Sample.from_intervals(time - width, time, entry=entry))
    assert curve.start == 3
    np.testing.assert_allclose([curve.right, curve.mass], [[6, 7, 8, 9], [0.25] * 4], atol=1e-5)


def test_a_lone_late_entrant_does_not_displace_the_rest():
    curve = estimate(Sample([2, 3, 4, 9], entry=[1, 1, 1, 8]))
    np.testing.assert_allclose([curve.right[:3], curve.mass[:3]], [[2, 3, 4], [1 / 3] * 3])
