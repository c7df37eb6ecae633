import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib import ProgressiveScheme
from lifelib.fitting.objectives import Likelihood
from lifelib.fitting.summary import DataSummary
from lifelib.samples.batch import Batch
from lifelib.samples.stack import Stack


def run_the_test(lifetimes, removals, rng):
    """The experiment itself: watch each failure, then withdraw survivors at random."""
    alive, seen = sorted(lifetimes), []
    for removed in removals:
        seen.append(alive.pop(0))
        for _ in range(removed):
            alive.pop(rng.integers(len(alive)))
    return seen


def test_draws_follow_the_law_of_the_real_experiment():
    scheme, rng = ProgressiveScheme([3, 0, 1, 2]), np.random.default_rng(0)
    lives = 2 * rng.weibull(1.5, (4000, scheme.n))
    naive = np.array([run_the_test(row, scheme.removals, rng) for row in lives])
    ours = scheme._failures(lifelib.Weibull(shape=1.5, scale=2), 4000, rng)
    assert stats.ks_2samp(naive, ours).pvalue.min() > 1e-3


@pytest.mark.parametrize("removals", [[0, 0, 0, 0], [2, 0, 0, 3]])
def test_a_batch_row_is_the_same_experiment_as_a_sample(removals):
    scheme, dist = ProgressiveScheme(removals), lifelib.Exponential(scale=3)
    sample = scheme.sample(dist, rng=5)
    assert sample.n == scheme.n
    assert sample.is_complete == (not any(removals))
    fits = lifelib.fit_many("exponential", scheme._batch(scheme._failures(dist, 3, 5)))
    assert fits.params["scale"][0] == pytest.approx(sample.lower @ sample.count / scheme.m)


@pytest.mark.parametrize("removals", [[], [-1], [0.5], [np.inf], 3])
def test_bad_removals(removals):
    with pytest.raises(ValueError, match="removals"):
        ProgressiveScheme(removals)


def test_observed_times_must_rise():
    with pytest.raises(ValueError, match="rising"):
        ProgressiveScheme([1, 0]).observe([2, 1])


def test_a_cure_fraction_may_leave_the_test_unfinished():
    dist = lifelib.model("cure(exponential)")(cured=0.9, scale=1)
    with pytest.raises(ValueError, match="never fail"):
        ProgressiveScheme([0] * 20).sample(dist, rng=0)


def test_a_samples_start_does_not_depend_on_the_others_in_its_batch():
    """Row 1 has a tie, so its withdrawals do not fall among its failures as those of row 0 do."""
    scheme = lifelib.ProgressiveScheme([3, 0, 2, 0, 1])
    times = np.array([[1.0, 2, 3, 4, 5], [1, 1, 3, 4, 6], [2, 3, 5, 7, 11]])

    def marks(rows):
        samples = Batch.of([scheme.observe(row) for row in rows])
        return np.hstack(DataSummary(Likelihood(lifelib.Weibull, samples)).marks)

    for rows in (times, times[::2]):
        np.testing.assert_array_equal(marks(rows), np.vstack([marks([row]) for row in rows]))
    # 11 are at risk of the first failure, which counts by half.
    assert marks(times[::2])[:, 2] == pytest.approx(np.log(np.log(11.5 / 10.5) / 2))


def test_stacks_of_different_widths_keep_their_samples():
    narrow, wide = Stack.of([[1.0, 2]], [[1, np.inf]]), Stack.of([[3.0, 4, 5]], [[3, 4, 6]], 2)
    first, second = Stack.below([narrow, wide])
    assert (first.lower.tolist(), first.upper.tolist(), first.n) == ([1, 2], [1, np.inf], 2)
    assert (second.upper.tolist(), second.n) == ([3, 4, 6], 6)
