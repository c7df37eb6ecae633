"""Regressions with no ordinary maximum."""

import numpy as np
import pytest
from scipy import stats

import lifelib
from tests.regression.cases import PARTS, SAMPLES, SUPPLIER, TRIAL, maximum, plain_loglik

RIGHT = SAMPLES["right"]


@pytest.mark.parametrize("kind", ["aft", "ph"])
def test_one_temperature_in_two_units(kind):
    hours = [820, 1150, 1490, 2000, 390, 560, 740, 1010, 150, 240, 330, 470]
    sample, celsius = lifelib.Sample(hours, np.less(hours, 2000)), np.repeat([40, 60, 80], 4)
    data = {"celsius": celsius, "fahrenheit": 32 + 1.8 * celsius}
    alone = lifelib.regress("weibull", sample, "celsius", data, kind)
    fit = lifelib.regress("weibull", sample, "celsius + fahrenheit", data, kind)
    assert fit.status == "unidentified"
    assert "only celsius + 1.8 fahrenheit is determined" in fit.message
    assert (fit.loglik, fit.aic) == pytest.approx((alone.loglik, alone.aic))
    assert fit.se == pytest.approx(dict.fromkeys(fit.se) | {"shape": alone.se["shape"]})
    assert fit.at(celsius=50, fahrenheit=122).mean() == pytest.approx(alone.at(celsius=50).mean())
    with pytest.raises(ValueError, match="set no law"):
        fit.at(celsius=50, fahrenheit=150)
    with pytest.raises(ValueError, match=r"no interval.*collinear"):
        lifelib.interval(fit, "celsius")


def test_only_the_collinear_terms_are_named():
    data = TRIAL.assign(total=TRIAL.age + 2 * TRIAL.dose + 1e7, site=4.0)
    fit = lifelib.regress("lognormal", RIGHT, "age + dose + arm + total + site", data)
    alone = lifelib.regress("lognormal", RIGHT, "age + dose + arm", data)
    assert "age, dose and total are collinear" in fit.message
    assert "site is the same in every row" in fit.message
    assert "arm" not in fit.message
    assert fit.se["arm[T.placebo]"] == pytest.approx(alone.se["arm[T.placebo]"])
    assert fit.n_params == alone.n_params


def test_nearly_collinear_is_interior():
    data = TRIAL.assign(near=TRIAL.age + 1e-5 * TRIAL.dose)
    fit, alike = (lifelib.regress("weibull", RIGHT, f"age + {x}", data) for x in ("near", "dose"))
    assert fit.status == "interior"
    assert fit.se["near"] == pytest.approx(1e5 * alike.se["dose"], rel=1e-5)


@pytest.mark.parametrize(
    ("family", "kind"),
    [
        ("weibull", "aft"),
        ("weibull", "ph"),
        ("lognormal", "aft"),
        ("lognormal", "ph"),
        ("lindley", "aft"),
        ("exponentiated(exponential)", "aft"),
    ],
)
def test_a_level_with_no_failure(family, kind):
    fit = lifelib.regress(family, PARTS, "supplier", SUPPLIER, kind)
    rest = lifelib.Sample.from_intervals(PARTS.lower[:12], PARTS.upper[:12])
    without = lifelib.regress(family, rest, "supplier", {"supplier": list("AAAAAABBBBBB")}, kind)
    assert fit.conditions == ("boundary",)
    assert "No unit failed where supplier is C (4 units)" in fit.message
    assert fit.loglik == pytest.approx(without.loglik)
    assert fit.n_params == without.n_params + 1
    runaway = {"supplier[T.C]": np.inf if kind == "aft" else -np.inf}
    assert fit.coef == pytest.approx(without.coef | runaway)
    assert fit.se.pop("supplier[T.C]") is None
    errors = [np.array([*each.se.values()], float) for each in (fit, without)]
    assert errors[0] == pytest.approx(errors[1], rel=1e-5, nan_ok=True)
    assert not fit.residuals()[12:].any()
    with pytest.raises(ValueError, match="only set a bound on life"):
        fit.at(supplier="C")


def test_a_coefficient_has_a_profile_interval_at_a_boundary():
    """Wear-out drives the Lomax to its limit, the exponential."""
    times, arms = [4, 5, 6, 7, 9, 11, 12, 14], {"arm": list("aaaabbbb")}
    fit, limit = (lifelib.regress(law, times, "arm", arms) for law in ("lomax", "exponential"))
    assert fit.status == "boundary"
    with pytest.raises(ValueError, match="method='profile'"):
        lifelib.interval(fit, "arm[T.b]")
    found, expected = (
        lifelib.interval(each, "arm[T.b]", method="profile", side="lower") for each in (fit, limit)
    )
    assert found.lower == pytest.approx(expected.lower, abs=1e-3)


def test_the_base_level_has_no_failure():
    fit = lifelib.regress("weibull", PARTS, "C(supplier, base='C')", SUPPLIER)
    usual = lifelib.regress("weibull", PARTS, "supplier", SUPPLIER)
    assert list(fit.coef.values()) == [-np.inf, -np.inf]
    assert fit.params["scale"] == fit.intercept == np.inf
    assert "use C(supplier, base='A')" in fit.message
    assert "base=" not in usual.message
    assert fit.at(supplier="B").params == pytest.approx(usual.at(supplier="B").params)


def test_failures_at_one_stress_only():
    sample = lifelib.Sample([900, 900, 900, 200, 450, 700], [0, 0, 0, 1, 1, 1])
    fit = lifelib.regress("weibull", sample, "volts", {"volts": [5, 10, 10, 20, 20, 20]})
    assert (fit.status, fit.coef) == ("boundary", {"volts": -np.inf})
    assert "volts is 5 or 10" in fit.message
    assert fit.at(volts=20).params == pytest.approx(lifelib.fit("weibull", [200, 450, 700]).params)
    # Survivors on both sides of the failures hold the slope in place.
    between = lifelib.regress("weibull", sample, "volts", {"volts": [5, 10, 30, 20, 20, 20]})
    assert between.status == "interior"


def test_a_level_that_had_all_failed_when_first_seen():
    sample = lifelib.Sample.from_intervals([2, 3, 7, 0, 0], [2, 3, 7, 1, 1])
    fit = lifelib.regress("weibull", sample, "lot", {"lot": list("aaabb")})
    assert (fit.status, fit.coef) == ("boundary", {"lot[T.b]": -np.inf})
    assert fit.loglik == pytest.approx(lifelib.fit("weibull", [2, 3, 7]).loglik)
    # If half never fail, no acceleration makes those two failures certain.
    cure = lifelib.regress(
        "cure(weibull)", sample, "lot", {"lot": list("aaabb")}, fixed={"cured": 0.5}
    )
    assert cure.status == "boundary"
    assert cure.loglik == pytest.approx(fit.loglik + 5 * np.log(0.5), abs=1e-3)


def test_no_failure_at_all():
    with pytest.raises(ValueError, match="no unit is known to have failed"):
        lifelib.regress("weibull", lifelib.Sample([5, 6, 7], 0), "x", {"x": [1, 2, 3]})


@pytest.mark.parametrize(
    ("family", "kind", "way"),
    [
        ("weibull", "aft", "shape rises"),
        ("weibull", "ph", "shape rises"),
        ("lognormal", "aft", "sigma falls"),
        ("gamma", "aft", "shape rises"),
    ],
)
@pytest.mark.parametrize("times", [[10, 100], [10, 100, 1000], [10, 10, 100, 100]])
def test_failures_on_a_line_are_unbounded(family, kind, way, times):
    fit = lifelib.regress(family, times, "x", {"x": np.log10(times)}, kind)
    assert way in fit.message
    assert (fit.status, fit.loglik) == ("unbounded", np.inf)
    with pytest.raises(ValueError, match="no estimates"):
        fit.at(x=1.5)


def test_one_inspection_cannot_give_a_shape():
    sample = lifelib.Sample.from_intervals([0, 9] * 3, [9, np.inf] * 3, [2, 8, 5, 5, 7, 3])
    data = {"dose": [1, 1, 2, 2, 3, 3]}
    fit = lifelib.regress("weibull", sample, "dose", data)
    held = lifelib.regress("weibull", sample, "dose", data, fixed={"shape": 1})
    assert (fit.status, held.status) == ("unidentified", "interior")
    assert (fit.loglik, fit.n_params) == (pytest.approx(held.loglik), 2)
    assert set(fit.se.values()) == {None}


def test_a_limit_of_the_family():
    """Lighter tails than the exponential's send a Lomax to that law."""
    fit = lifelib.regress("lomax", RIGHT, "age + log(dose) + arm", TRIAL)
    limit = lifelib.regress("exponential", RIGHT, "age + log(dose) + arm", TRIAL)
    assert fit.status == "boundary"
    assert fit.loglik == pytest.approx(limit.loglik, abs=1e-3)
    assert fit.coef == pytest.approx(limit.coef, rel=1e-3)
    with pytest.raises(ValueError, match="needs a regular maximum"):
        lifelib.interval(fit, "age")


def test_parameters_that_act_only_together():
    fit = lifelib.regress(lifelib.ErlangTruncatedExponential, RIGHT, "age", TRIAL)
    alike = lifelib.regress("exponential", RIGHT, "age", TRIAL)
    assert (fit.status, fit.n_params) == ("unidentified", 2)
    assert (fit.loglik, fit.se["age"]) == pytest.approx((alike.loglik, alike.se["age"]))


@pytest.mark.parametrize("kind", ["aft", "ph"])
def test_the_bound_at_a_level_with_no_failure(kind):
    fit = lifelib.regress("weibull", PARTS, "supplier", SUPPLIER, kind)
    with pytest.raises(ValueError, match="needs method='profile'"):
        lifelib.interval(fit, "supplier[T.C]")
    found = lifelib.interval(fit, "supplier[T.C]", method="profile")
    bound, far = (found.lower, found.upper) if kind == "aft" else (found.upper, found.lower)
    assert found.estimate == far == fit.coef["supplier[T.C]"]

    def held(point):
        law = stats.weibull_min(np.exp(point[0]), scale=np.exp(point[1]))
        return plain_loglik(law, kind, PARTS, np.repeat([0, point[2], bound], [6, 6, 4]))

    assert 2 * (fit.loglik - maximum(held, [0.5, 6.5, 0])[0]) == pytest.approx(3.841459, abs=1e-4)


def test_a_survivor_above_the_line_bounds_the_likelihood():
    sample = lifelib.Sample([10, 100, 50], [1, 1, 0])
    statuses = [lifelib.regress("weibull", sample, "x", {"x": [1, 2, x]}).status for x in (1, 2)]
    assert statuses == ["interior", "unbounded"]


def test_one_group_runs_away_under_truncation():
    sample = lifelib.Sample([1, 2, 3, 4, 2, 9, 9.5, 9.9, 9.7], cutoff=10)
    fit = lifelib.regress("weibull", sample, "g", {"g": list("aaaaabbbb")})
    assert (fit.status, fit.coef) == ("boundary", {"g[T.b]": np.inf})
    assert fit.params == pytest.approx(fit.at(g="a").params)


@pytest.mark.parametrize("kind", ["aft", "ph"])
@pytest.mark.parametrize("other", ["A", "D"])
def test_a_bound_does_not_depend_on_another_level_with_no_failure(kind, other):
    hours = [210, 340, 455, 610, 780, 1000, 390, 620, 850, 1000, 500, 1000]
    event, count = np.array([*[1] * 5, 0, 1, 1, 1, 0, 0, 0]), [*[1] * 9, 3, 8, 4]

    def bounds(rows):
        sample = lifelib.Sample(hours[:rows], event[:rows], count[:rows])
        fit = lifelib.regress("weibull", sample, "g", {"g": [*"BBBBBBCCCCE", other][:rows]}, kind)
        at = {"covariates": {"g": "E"}, "method": "profile", "side": "lower"}
        gain = lifelib.interval(fit, "restricted-mean", 800, minus={"g": "B"}, **at)
        return fit, [lifelib.interval(fit, "quantile", 0.1, **at).lower, gain.lower]

    fit, found = bounds(12)
    assert found == pytest.approx(bounds(11)[1], rel=1e-4)
    with pytest.raises(ValueError, match="more than one coefficient that runs away"):
        lifelib.interval(fit, "mean", covariates={"g": "E"}, over={"g": other}, method="profile")


def test_the_search_with_many_coefficients():
    """Among 30 levels, a limit of the family; and a last level that runs away under truncation."""
    rng, level = np.random.default_rng(4), np.arange(600) % 30
    times = np.exp(rng.normal(size=30)[level]) * rng.weibull(2, 600)
    fit, limit = (lifelib.regress(f, times, "C(g)", {"g": level}) for f in ("lomax", "exponential"))
    assert (fit.status, fit.loglik) == ("boundary", pytest.approx(limit.loglik, abs=1e-3))

    times = np.where(level == 29, rng.uniform(990, 1000, 600), times)
    fit = lifelib.regress("weibull", lifelib.Sample(times, cutoff=1000), "C(g)", {"g": level})
    assert fit.status == "boundary"
    assert [name for name, value in fit.coef.items() if np.isinf(value)] == ["C(g)[T.29]"]


def test_a_local_limit_beside_a_spike():
    """A threshold can spike on a failure. For lives skewed to the left, it is best at 0."""
    x = np.arange(40) % 2
    times = np.exp(x) * stats.gompertz(0.05).ppf((np.arange(40) + 0.5) / 40)
    fit, limit = (lifelib.regress(f, times, "x", {"x": x}) for f in ("shifted(weibull)", "weibull"))
    assert (fit.conditions, fit.params["threshold"]) == (("unbounded", "boundary"), 0)
    assert (fit.loglik, fit.coef["x"]) == pytest.approx((limit.loglik, limit.coef["x"]), abs=1e-3)


def test_the_flank_of_a_spike_is_no_local_limit():
    times = lifelib.dataset("repair").times
    data = {"lot": np.arange(len(times)) % 2}
    fit, limit = (lifelib.regress(f, times, "lot", data) for f in ("modified-weibull", "weibull"))
    assert fit.status == "unbounded"
    assert fit.loglik in (np.inf, pytest.approx(limit.loglik, abs=1e-3))
