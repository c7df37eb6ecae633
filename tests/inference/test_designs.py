"""Resamples are observed as the sample was."""

import numpy as np
import pytest
from scipy import stats

import lifelib
from benchmarks import level
from lifelib import Sample
from lifelib.inference.censoring import design

LAW, PEER = lifelib.Weibull(shape=2, scale=5), stats.weibull_min(2, scale=5)
INF = np.inf


def resamples(sample, rows=300, law=LAW):
    return design(law, sample).draw(rows, np.random.default_rng(1))


def pooled(samples):
    """The number of units in each interval."""
    counts = {}
    for each in samples:
        for lower, upper, count in zip(each.lower, each.upper, each.count, strict=True):
            counts[lower, upper] = counts.get((lower, upper), 0) + count
    return counts


def assert_follows(samples, chances):
    counts = pooled(samples)
    assert counts.keys() == chances.keys()
    expected = sum(counts.values()) * np.array([chances[cell] for cell in counts])
    assert stats.chisquare(list(counts.values()), expected).pvalue > 0.001


def between(lower, upper):
    return PEER.cdf(upper) - PEER.cdf(lower)


@pytest.mark.parametrize("removals", [[2, 0, 3, 1], [0, 0, 0, 6]])
def test_a_progressive_scheme_is_read_from_the_rows_and_repeated(removals):
    drawn = resamples(lifelib.ProgressiveScheme(removals).observe([1, 2.5, 3, 4.2]))
    for each in drawn:
        times, left = np.sort(each.lower[each.upper < INF]), each.upper == INF
        assert [each.count[left & (each.lower == t)].sum() for t in times] == removals
    first = stats.weibull_min(2, scale=5 / np.sqrt(10))
    assert stats.kstest([each.lower.min() for each in drawn], first.cdf).pvalue > 0.001


def test_a_common_schedule_keeps_its_withdrawals_and_regains_its_empty_intervals():
    # Of the 40 units working at 2, a quarter are withdrawn. None failed from 3 to 5.
    sample = Sample.from_intervals(
        [0, 1, 2, 2, 5, 6], [1, 2, INF, 3, 6, INF], [4, 6, 10, 9, 11, 10]
    )
    chances = {(t, t + 1): between(t, t + 1) * (1 if t < 2 else 0.75) for t in range(6)}
    chances |= {(2, INF): PEER.sf(2) / 4, (6, INF): PEER.sf(6) * 0.75}
    assert_follows(resamples(sample), chances)


def test_a_common_cutoff_bounds_the_inspections():
    sample = Sample.from_intervals([0, 2, 4], [2, 4, 6], [3, 8, 9], cutoff=6)
    chances = {(t, t + 2): between(t, t + 2) / PEER.cdf(6) for t in (0, 2, 4)}
    assert_follows(resamples(sample), chances)


def test_current_status_units_keep_their_one_inspection():
    sample = Sample.from_intervals([0, 3, 0, 7], [3, INF, 5, INF], [2, 8, 20, 10])
    shares = {3: 0.25, 5: 0.5, 7: 0.25}
    chances = {(0, t): share * PEER.cdf(t) for t, share in shares.items()}
    chances |= {(t, INF): share * PEER.sf(t) for t, share in shares.items()}
    assert_follows(resamples(sample), chances)


@pytest.mark.parametrize("name", ["six-visits", "missed-visits", "staggered"])
def test_own_schedules_give_intervals_like_those_of_new_samples(name):
    rng = np.random.default_rng(1)
    drawn = resamples(level.DESIGNS[name](LAW, 3000, rng), rows=3)
    fresh = [level.DESIGNS[name](LAW, 3000, rng) for _ in range(3)]

    def features(samples):
        gaps = np.concatenate([each.upper - each.lower for each in samples])
        return np.isinf(gaps).mean(), gaps[gaps < INF].mean(), gaps[gaps < INF].std() + 1

    assert features(drawn) == pytest.approx(features(fresh), rel=0.12)
    # Intervals that depended on the lifetimes would bias the estimates.
    fits = lifelib.fit_many("weibull", drawn)
    for key, truth in LAW.params.items():
        assert fits.params[key].mean() == pytest.approx(truth, abs=2 * fits.se[key].mean())


def test_very_short_intervals_stay_short():
    lives = LAW.rvs(100, rng=1).repeat(2) * np.tile([1, 1 + 5e-10], 100)
    for each in resamples(Sample.from_intervals(lives, lives * (1 + 1e-9)), rows=3):
        assert np.median(each.upper - each.lower) < 1e-7


def test_tied_times_are_rounded_to_their_grid():
    sample = Sample([0.5, 1.5, 2.5, 3.5], [1, 1, 1, 0], [2, 3, 4, 20])
    cells = {(0.5, 0.5): (0, 1), (1.5, 1.5): (1, 2), (2.5, 2.5): (2, 3), (3.5, 3.5): (3, 3.5)}
    chances = {cell: between(*ends) for cell, ends in cells.items()} | {(3.5, INF): PEER.sf(3.5)}
    assert_follows(resamples(sample), chances)


def test_a_limit_of_detection_censors_the_early_lives():
    drawn = resamples(Sample.from_intervals([0, 3.3, 4.1, 7], [3, 3.3, 4.1, 7], [7, 1, 1, 1]))
    assert min(each.upper.min() for each in drawn) == 3
    assert stats.binomtest(int(pooled(drawn)[0, 3]), 3000, PEER.cdf(3)).pvalue > 0.001


def test_an_entry_far_out_in_the_tail_gives_proper_lives():
    sample = Sample([2000.3, 2001.1, 2002.7], entry=2000)
    drawn = resamples(sample, law=lifelib.Exponential(scale=1))
    lives = np.concatenate([each.lower for each in drawn])
    assert stats.kstest(lives - 2000, "expon").pvalue > 0.001
