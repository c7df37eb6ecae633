import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib import Sample, compare

KEVLAR = lifelib.dataset("kevlar")


def test_criteria_and_statistics_agree_with_scipy():
    result = compare(KEVLAR, ["lognormal", lifelib.Gamma])
    x, n = KEVLAR.times, KEVLAR.n
    laws = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}
    laws["exponential"] = stats.expon
    assert list(result) == list(laws)
    for rank, (row, law) in enumerate(zip(result.table, laws.values(), strict=True), 1):
        peer, k = law(*law.fit(x, floc=0)), law.numargs + 1
        deviance = -2 * peer.logpdf(x).sum()
        assert row["aic"] == pytest.approx(deviance + 2 * k)
        assert row["aicc"] == pytest.approx(deviance + 2 * k * n / (n - k - 1))
        assert row["bic"] == pytest.approx(deviance + k * np.log(n))
        assert row["ks"] == pytest.approx(stats.kstest(x, peer.cdf).statistic, abs=1e-4)
        assert row["rank"] == rank
    assert result.best is result["weibull"]
    assert result.leaders == ("weibull",)
    assert "told apart" not in repr(result)


def test_close_leaders_are_not_told_apart():
    result = compare(lifelib.dataset("carbon"), "power-muth")
    assert set(result.leaders) == {"power-muth", "weibull"}
    assert "cannot be told apart" in result._repr_html_()


def test_the_criterion_sets_the_order():
    # The Weibull gains between 1 and log(n) / 2 here, which AIC rewards and BIC does not.
    x = stats.weibull_min(1.12).ppf((np.arange(100) + 0.5) / 100)
    by_aic, by_bic = compare(x, []), compare(x, [], criterion="bic")
    assert (next(iter(by_aic)), next(iter(by_bic))) == ("weibull", "exponential")
    assert "By BIC the first is exponential." in by_aic.notes


def test_only_families_without_a_scale_move_with_the_unit_and_get_the_warning():
    x = lifelib.dataset("appliances").times
    results = [compare(x / unit, ["lindley", "gamma"]) for unit in (1, 1000)]
    gaps = [{m: r[m].aic - r["exponential"].aic for m in r} for r in results]
    assert [m for m in gaps[0] if abs(gaps[0][m] - gaps[1][m]) > 1e-4] == ["lindley"]
    assert any(note.startswith("No scale parameter in lindley:") for note in results[0].notes)


def test_laws_for_shares_are_not_said_to_depend_on_the_unit_of_time():
    shares = lifelib.model("unit-beta")(a=2, b=3).ppf(np.arange(0.5, 30) / 30)
    result = compare(shares, ["unit-beta", "lindley"])
    for shown in (result, lifelib.fit_table(result)):
        assert "No scale parameter in lindley:" in " ".join(str(shown).split())
    assert not any(row["has_scale"] for row in result.table if row["model"] == "unit-beta")


def test_an_unbounded_fit_with_no_maximum_is_flagged_and_unranked():
    result = compare(Sample([210, 340, 455, 610, 880], event=[0, 0, 0, 0, 1]), [])
    last = result.table[-1]
    assert (last["model"], last["status"], last["rank"]) == ("weibull", "unbounded", None)
    assert last["loglik"] is last["aic"] is last["ks"] is None
    assert any(note.startswith("weibull is unbounded") for note in result.notes)
    assert result.notes[0].startswith("With 1 failure,")
    assert any(
        "was not tested: a test has no power with 1 failure" in note for note in result.notes
    )


def test_huge_counts_are_never_expanded():
    result = compare(Sample([1, 2, 4], count=10**12), [])
    assert result.table[0]["ks"] is None
    assert any("limit" in note for note in result.notes)


def test_your_own_family_takes_part():
    mine = lifelib.define("rayleigh", cumhazard=lambda x, scale: (x / scale) ** 2)
    scale = compare(KEVLAR, [mine])["rayleigh"].params["scale"]
    assert scale == pytest.approx(np.sqrt(np.mean(KEVLAR.times**2)))
    twin = lifelib.define("rayleigh", cumhazard=lambda x, scale: (x / scale) ** 3)
    with pytest.raises(ValueError, match="two different families"):
        compare(KEVLAR, [mine, twin])


@pytest.mark.parametrize(
    ("options", "message"),
    [({"criterion": "r2"}, "criterion"), ({"models": [3]}, "name"), ({"models": "x"}, "weibull")],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        compare(KEVLAR, **options)
