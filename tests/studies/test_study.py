from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib.samples.batch import Batch

EXPONENTIAL = lifelib.Exponential(scale=3)
WEIBULL = lifelib.Weibull(shape=2, scale=10)


def near(estimate, exact):
    return abs(estimate.value - exact) < 4 * estimate.se < 0.15 * max(exact, 1)


@pytest.mark.parametrize("size", [10, lifelib.ProgressiveScheme([5, 0, 0, 2, 0, 0, 0, 0, 0, 3])])
def test_summaries_match_the_exact_law_of_the_exponential_estimate(size):
    # With 10 failures, censored or not, the estimate is gamma and its se is estimate / sqrt(10).
    law, reach = stats.gamma(10, scale=0.3), stats.norm.ppf(0.95) / np.sqrt(10)
    found = lifelib.study(EXPONENTIAL, size, 8000, seed=1, jobs=1)
    assert found.counts == {"interior": 8000}
    assert near(found.mean("scale"), 3)
    assert near(found.bias("scale"), 0)
    assert near(found.variance("scale"), 0.9)
    assert near(found.mse("scale"), 0.9)
    assert near(found.rmse("scale"), np.sqrt(0.9))
    assert near(found.quantile("scale", 0.9), law.ppf(0.9))
    assert near(found.estimated_variance("scale"), 0.99)
    assert near(found.width("scale", 0.9), 6 * reach)
    assert near(found.coverage("scale", 0.9), law.cdf(3 / (1 - reach)) - law.cdf(3 / (1 + reach)))
    assert near(found.average(found.estimates["scale"] > 3), law.sf(3))


def test_several_estimators_see_the_same_samples():
    estimators = {"ML": "ml", "mean": lambda block: {"scale": block.mean(axis=1)}, "LS": "ls"}
    found = lifelib.study(EXPONENTIAL, 20, 100, seed=1, estimator=estimators, jobs=1)
    np.testing.assert_allclose(*(found[key].estimates["scale"] for key in ("ML", "mean")), 1e-6)
    alone = lifelib.study(EXPONENTIAL, 20, 100, seed=1, method="ls", jobs=1)
    np.testing.assert_array_equal(found["LS"].estimates["scale"], alone.estimates["scale"])
    assert found["mean"].counts == {"unchecked": 100}


def test_another_family_a_fixed_parameter_and_a_sampler():
    found = lifelib.study(
        EXPONENTIAL,
        4,
        5,
        seed=1,
        family="weibull",
        fixed={"shape": 2},
        sampler=lambda shape, rng: np.tile([1.0, 1, 7, 7], (shape[0], 1)),
    )
    np.testing.assert_allclose(found.estimates["scale"], 5, rtol=1e-6)
    with pytest.raises(ValueError, match="give it in truth="):
        found.bias("scale")  # the exponential's scale is another quantity


def test_runaway_estimates_are_kept_and_their_mean_does_not_exist():
    def estimator(block):
        lost = np.arange(len(block)) < 3
        return SimpleNamespace(
            params={"<r>": np.where(lost, np.inf, 2.5)},
            se={"<r>": np.where(lost, np.nan, 1)},
            status=np.where(lost, "boundary", "interior"),
        )

    found = lifelib.study(WEIBULL, 5, 30, seed=1, estimator=estimator, truth={"<r>": 2})
    assert found.counts == {"interior": 27, "boundary": 3}
    assert found.mse("<r>").value is found.width("<r>").value is None
    assert found.coverage("<r>").value == found.share("interior").value == 0.9
    assert found.quantile("<r>", 0.5).value == 2.5
    interior = found.where("interior")
    assert interior.bias("<r>").value == 0.5
    assert "only the 27 interior fits of 30" in repr(interior)
    assert "infinite in 3 of 30" in repr(found)
    assert "<r>" not in found._repr_html_()
    assert "does not exist" in repr(found.where("failed"))
    with pytest.raises(ValueError, match="unknown status"):
        found.where("inner")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dist": lifelib.Weibull}, "dist must be one distribution"),
        ({"dist": lifelib.Gompertz(shape=-1, rate=1)}, "some units never fail"),
        ({"size": 0}, "size must be"),
        ({"replicates": 10.5}, "replicates must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"estimator": lambda block: block.mean(axis=1)}, "an estimator must return"),
        ({"estimator": lambda block: {"scale": block.mean()}}, "one value a sample"),
        ({"sampler": lambda shape, rng: np.ones(3)}, "the sampler was asked"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        lifelib.study(**{"dist": WEIBULL, "size": 5, "replicates": 10, "seed": 1} | change)


def test_a_dask_cluster_gives_the_same_study_and_bootstrap():
    distributed = pytest.importorskip("distributed", reason="the extra 'dask' is not installed")
    own = lifelib.define("own", cumhazard=lambda x, a, b: (x / b) ** a)(a=2, b=10)
    fit = lifelib.fit("weibull", WEIBULL.rvs(20, rng=1))

    def run(jobs):
        studied = lifelib.study(own, 20, 100, seed=1, jobs=jobs)
        return studied.estimates["a"], lifelib.bootstrap(fit, 100, seed=1, jobs=jobs).statistics[
            "D"
        ]

    with distributed.Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as client:
        np.testing.assert_array_equal(run(client.get_executor()), run(1))


def test_a_boundary_is_not_hidden_by_a_redundant_parameter():
    truth = lifelib.KwETE(alpha=1, theta=0.5, beta=1.5, lam=0.8)
    found = lifelib.study(truth, 30, 16, seed=1)
    assert found.having("unidentified").all()
    assert 0 < len(found.where("boundary")) < 16
    assert "unidentified and boundary" in repr(found)


@pytest.mark.parametrize("removals", [[3, 0, 0, 2, 1], [0, 0, 0, 0, 0]])
def test_an_estimator_can_read_the_failure_times_of_a_scheme(removals):
    def total_time_on_test(block):
        assert (np.diff(block.failures) > 0).all()
        with pytest.raises(ValueError, match="read-only"):
            block.failures[0, 0] = 1
        return {"scale": block.failures @ (np.array(removals) + 1) / len(removals)}

    setting = lifelib.Exponential(scale=2), lifelib.ProgressiveScheme(removals), 100
    closed_form = lifelib.study(*setting, seed=1, estimator=total_time_on_test, jobs=1)
    fitted = lifelib.study(*setting, seed=1, jobs=1)
    assert closed_form.estimates["scale"] == pytest.approx(fitted.estimates["scale"], rel=1e-6)


@pytest.mark.parametrize("events", [([1, 1], [1, 0]), ([1, 1], [0, 0]), ([0, 0], [0, 0])])
def test_padding_is_never_offered_as_failure_times(events):
    batch = Batch.of([lifelib.Sample([1, 2], event=event) for event in events])
    with pytest.raises(ValueError, match="same number"):
        _ = batch.failures
