import io

import matplotlib
import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib import Sample, plot

TIMES = np.random.default_rng(1).weibull(2, 60) * 10
SAMPLES = {
    "Empirical": Sample(TIMES),
    "Kaplan–Meier": Sample(np.minimum(TIMES, 11), TIMES < 11),
    "Product-limit": Sample(TIMES[TIMES > 4], entry=np.full((TIMES > 4).sum(), 4)),
    "Turnbull": Sample.from_intervals(np.floor(TIMES / 3) * 3, np.ceil(TIMES / 3) * 3),
}
DIAGNOSTICS = [
    plot.cdf,
    plot.survival,
    plot.density,
    plot.hazard,
    plot.probability,
    plot.pp,
    plot.qq,
]


def axes():
    return plot.figure()[1]


def line(ax, label):
    return next(each for each in ax.lines if each.get_label() == label).get_data()


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.slow
def test_every_diagnostic_draws_for_every_kind_of_sample(kind):
    before = dict(matplotlib.rcParams)
    fits = [lifelib.fit(name, SAMPLES[kind]) for name in ("weibull", "exponential")]
    fig, grid = plot.figure(2, 4)
    for function, ax in zip(DIAGNOSTICS, grid.flat, strict=False):
        assert function(fits, ax=ax) is ax
        assert ax.get_xlabel() and ax.get_ylabel()
        assert {"Weibull", "Exponential"} <= {text.get_text() for text in ax.get_legend().texts}
    assert line(grid[0, 0], kind)
    fig.savefig(io.BytesIO(), format="png", dpi=20)
    assert dict(matplotlib.rcParams) == before


def test_under_delayed_entry_both_sides_are_conditional():
    times = np.random.default_rng(1).weibull(2, 30_000) * 10
    sample = Sample(times[times > 8], entry=np.full((times > 8).sum(), 8))
    fit = lifelib.fit("weibull", sample)
    observed, fitted = line(plot.pp(fit, ax=axes()), "Weibull")
    assert len(observed) <= 2000
    np.testing.assert_allclose(fitted, observed, atol=0.02)
    np.testing.assert_allclose(
        np.median(np.divide(*line(plot.qq(fit, ax=axes()), "Weibull"))), 1, 0.02
    )


def test_the_histogram_and_binned_hazard_are_the_classical_ones():
    fit = lifelib.fit("weibull", TIMES)
    counts, edges = np.histogram(TIMES, 5, (0, TIMES.max()))
    bars = plot.density(fit, bins=5, ax=axes()).patches
    np.testing.assert_allclose([bar.get_height() for bar in bars], counts / 60 / edges[1])
    rates, edges, _ = plot.hazard(fit, bins=5, ax=axes()).patches[0].get_data()
    counts = np.diff(np.searchsorted(np.sort(TIMES), edges, side="right"))
    exposure = np.clip(TIMES[:, None] - edges[:-1], 0, np.diff(edges)).sum(axis=0)
    np.testing.assert_allclose(counts, 12, atol=1)
    np.testing.assert_allclose(rates, counts / exposure)


def test_a_weibull_is_straight_on_the_probability_plot():
    fit = lifelib.fit("weibull", TIMES)
    x, y = line(plot.probability({"mine": fit}, ax=axes()), "mine")
    np.testing.assert_allclose(np.diff(y) / np.diff(np.log(x)), fit.params["shape"])


def test_total_time_on_test():
    x, y = line(plot.ttt([4, 1, 2, 2], label="TTT", ax=axes()), "TTT")
    np.testing.assert_allclose(np.interp([0.25, 0.5, 0.75, 1], x, y), np.array([4, 7, 7, 9]) / 9)
    with pytest.raises(ValueError, match="valid only for"):
        plot.ttt(SAMPLES["Turnbull"], ax=axes())


def test_curves_have_labels_and_styles_of_their_own():
    ax = plot.curves([lifelib.Gamma(shape=k, scale=2) for k in (1, 2, 3)], "sf", ax=axes())
    x, y = line(ax, "shape = 3, scale = 2")
    np.testing.assert_allclose(y, stats.gamma(3, scale=2).sf(x))
    plot.curves({"odds": lifelib.Exponential(scale=1)}, lambda d, x: d.cdf(x) / d.sf(x), ax=ax)
    assert len({each.get_color() for each in ax.lines}) == 4
    assert len({each.get_linestyle() for each in ax.lines}) == 4
    with pytest.raises(ValueError, match="has no 'density'"):
        plot.curves(lifelib.Exponential(scale=1), "density", ax=ax)


def test_the_profile_crosses_its_cutoff_at_the_ends_of_the_interval():
    fit = lifelib.fit("weibull", TIMES)
    ax = plot.profile(fit, "shape", np.linspace(1, 3.5, 80), ax=axes())
    found = lifelib.interval(fit, "shape", method="profile")
    heights = np.interp([found.lower, found.upper], *ax.lines[0].get_data())
    np.testing.assert_allclose(heights, line(ax, "95% cut-off")[1], atol=0.01)


def test_fits_to_different_samples_are_refused():
    with pytest.raises(ValueError, match="same sample"):
        plot.cdf([lifelib.fit("weibull", TIMES), lifelib.fit("weibull", TIMES[1:])], ax=axes())
