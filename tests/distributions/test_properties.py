import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import lifelib
from lifelib import TN, Exponential, Gamma, Lognormal, Lomax, Pareto, PowerMuth, Weibull
from tests.distributions.reference import reference

INF = np.inf
SHIFTED = lifelib.model("shifted(weibull)")
CURED = lifelib.model("cure(weibull)")(cured=0.3, shape=2, scale=1)
PEERS = [
    (Weibull(shape=0.2, scale=1e-30), stats.weibull_min(0.2, scale=1e-30)),
    (Weibull(shape=7, scale=1e30), stats.weibull_min(7, scale=1e30)),
    (Gamma(shape=0.02, scale=3), stats.gamma(0.02, scale=3)),
    (Gamma(shape=1e4, scale=3), stats.gamma(1e4, scale=3)),
    (Lognormal(mu=1, sigma=3), stats.lognorm(3, scale=np.e)),
    (Lomax(shape=4.01, scale=2), stats.lomax(4.01, scale=2)),
    (Pareto(shape=5, threshold=2), stats.pareto(5, scale=2)),
    (SHIFTED(threshold=5, shape=0.7, scale=2), stats.weibull_min(0.7, loc=5, scale=2)),
]


def close(found, expected, rtol=1e-9):
    assert_allclose(found, expected, rtol=rtol, equal_nan=False)


@pytest.mark.parametrize(("dist", "peer"), PEERS)
def test_summaries_agree_with_scipy(dist, peer):
    mean, var, skewness, excess = peer.stats("mvsk")
    close([dist.mean(), dist.var(), dist.std()], [mean, var, var**0.5])
    close([dist.skewness(), dist.kurtosis()], [skewness, excess + 3], 1e-8)
    close([dist.median(), dist.entropy()], [peer.median(), peer.entropy()])


def test_moments_of_any_real_order_for_arrays_of_parameters():
    shape, k = np.array([[0.05], [1], [1000]]), np.array([-0.0499, 0, 0.5, 1, 4])
    close(Weibull(shape=shape, scale=1e6).moment(k), 1e6**k * special.gamma(1 + k / shape))


def test_moments_diverge_exactly_at_the_tail_index():
    shape = np.array([0.01, 0.999, 1, 1.001, 3])
    close(Lomax(shape=shape, scale=2).mean(), [INF, INF, INF, 2000, 1], 1e-8)
    close(Weibull(shape=2, scale=1).moment([-3, -2, -1.999]), [INF, INF, special.gamma(5e-4)], 1e-8)
    heavy = Lomax(shape=2.5, scale=1)
    assert heavy.skewness() == heavy.kurtosis() == heavy.cumulant(4) == INF
    assert Lomax(shape=1.5, scale=1).var() == Lomax(shape=0.5, scale=1).std() == INF
    assert np.isnan(Lomax(shape=1.5, scale=1).skewness())


def test_a_cure_fraction_is_mass_at_infinity():
    for dist in (CURED, lifelib.Gompertz(shape=-1, rate=50)):
        assert dist.mean() == dist.var() == dist.mean_residual_life(1) == dist.mgf(1e-9) == INF
        assert np.isnan(dist.entropy())
    close(CURED.moment(-1), 0.7 * np.sqrt(np.pi))
    close(CURED.incomplete_moment(2, 2), 0.7 * special.gammainc(2, 4))
    close(CURED.mode(), np.sqrt(0.5))
    assert CURED.hazard_shape() == "unimodal"


def test_cumulants_and_mgf_of_the_gamma_law():
    dist, t = Gamma(shape=2.5, scale=4), np.array([-1e6, -1, 0, 0.1, 0.2499])
    close(
        [dist.cumulant(k) for k in range(1, 7)],
        [2.5 * 4**k * special.gamma(k) for k in range(1, 7)],
    )
    close(dist.mgf(t), (1 - 4 * t) ** -2.5)
    assert_array_equal(dist.mgf([0.25, 0.2501, 9]), INF)


def test_mgf_exists_only_for_light_tails():
    for dist in (
        Weibull(shape=0.99, scale=1),
        Lognormal(mu=0, sigma=0.01),
        Lomax(shape=900, scale=1),
    ):
        assert dist.mgf(1e-6) == INF
        assert dist.mgf(-1e-6) < 1
    t = 20
    close(Weibull(shape=2, scale=1).mgf(t), 1 + t * np.sqrt(np.pi) / 2 * special.erfcx(-t / 2))


def test_mode():
    shape = np.array([0.3, 1, 1.001, 2, 500])
    close(
        Weibull(shape=shape, scale=1e9).mode(),
        1e9 * np.maximum(1 - 1 / shape, 0) ** (1 / shape),
        1e-8,
    )
    close(Lognormal(mu=0, sigma=3).mode(), np.exp(-9))
    close(PowerMuth(beta=1, gamma=1).mode(), np.log((3 + np.sqrt(5)) / 2))
    close(Pareto(shape=2, threshold=3).mode(), 3)
    close(SHIFTED(threshold=5, shape=[0.5, 1, 2], scale=1).mode(), [5, 5, 5 + np.sqrt(0.5)])


def test_exponential_closed_forms():
    dist, x, p = Exponential(scale=2), np.array([1e-30, 0.5, 40]), np.array([0.01, 0.5, 0.99])
    close(dist.galton_skewness(), np.log(4 / 3) / np.log(3))
    close(dist.moors_kurtosis(), np.log(21 / 5) / np.log(3))
    close(dist.reversed_hazard(x), 0.5 / np.expm1(x / 2))
    close(dist.generalised_failure_rate([0, *x]), [0, *x / 2])
    close(dist.mean_residual_life([-1, 0, *x, 1e200]), [3, 2, 2, 2, 2, 2])
    close(
        dist.incomplete_moment(1.5, [0, *x, INF]),
        2**1.5 * special.gamma(2.5) * special.gammainc(2.5, [0, *x / 2, INF]),
    )
    close(dist.conditional_moment(2, x), (x + 2) ** 2 + 4)
    close([dist.mean_deviation(), dist.mean_deviation("median")], [4 / np.e, 2 * np.log(2)])
    close(dist.lorenz([0, *p, 1]), [0, *p + (1 - p) * np.log1p(-p), 1])
    close(dist.bonferroni(p), 1 + (1 - p) * np.log1p(-p) / p)
    close(
        dist.entropy([0.01, 1, 30]),
        np.log(2) + np.array([np.log(0.01) / -0.99, 1, np.log(30) / 29]),
    )
    close(
        dist.stress_strength(Exponential(scale=[1e-9, 6, 1e9])), 2 / (2 + np.array([1e-9, 6, 1e9]))
    )
    close(dist.weighted_moment(1, [0, 1], [2, 0]), [2 / 9, 1.5])
    close(dist.norming_constants(1000), [2 * np.log(1000), 2])
    close(dist.norming_constants(1000, "min"), [0, -2 * np.log1p(-1e-3)])


def test_residual_life_far_in_either_kind_of_tail():
    x = np.array([0.3, 5, 11, 1e3, 1e9, 1e200])
    close(Weibull(shape=2, scale=1).mean_residual_life(x), np.sqrt(np.pi) / 2 * special.erfcx(x))
    close(Lomax(shape=1.5, scale=2).mean_residual_life(x), 2 * (2 + x))
    close(PowerMuth(beta=1, gamma=1).mean_residual_life(x[:3]), np.exp(-x[:3]))


def test_renyi_entropy_diverges_with_its_integral():
    assert Weibull(shape=0.5, scale=1).entropy(2) == -INF
    assert Lomax(shape=1, scale=1).entropy(0.5) == INF


def test_against_mpmath_where_there_is_no_closed_form():
    params = {"a": 0.6, "b": 2.5, "lam": 0.5}
    dist, exact = lifelib.OddBurrLindley(**params), reference("odd-burr-lindley")(**params)

    def integral(term, *points):
        return float(mp.quad(lambda x: term(x) * exact.pdf(x), points))

    close(dist.moment(3), integral(lambda x: x**3, 0, 5, 100))
    close(dist.entropy(0.7), np.log(integral(lambda x: exact.pdf(x) ** -0.3, 0, 5, 100)) / 0.3)
    close(dist.mean_residual_life(2), integral(lambda x: x - 2, 2, 100) / float(exact.sf(2)))


@pytest.mark.parametrize(("r", "n"), [(1, 1), (1, 10), (4, 10), (10, 10), (500, 1000)])
def test_order_statistics_of_the_exponential_law(r, n):
    law, rates = Exponential(scale=1).order_statistic(r, n), np.arange(n - r + 1, n + 1.0)
    close([law.mean(), law.var()], [np.sum(1 / rates), np.sum(rates**-2)])
    close(law.cdf(0.7), stats.binom.sf(r - 1, n, -np.expm1(-0.7)))


def test_order_statistics_keep_a_threshold_and_clashing_names():
    close(Pareto(shape=2, threshold=3).order_statistic(1, 5).mean(), 3 * 10 / 9)
    dist = lifelib.OddBurrLindley(a=2, b=[3, 4], lam=0.5)
    close(dist.order_statistic(5, 5).cdf(2), dist.cdf(2) ** 5)


@pytest.mark.parametrize(
    ("dist", "shape"),
    [
        (Exponential(scale=1e-40), "constant"),
        (Gamma(shape=1, scale=7), "constant"),
        (Gamma(shape=[0.01, 0.999, 1.001, 500], scale=7), 2 * ["decreasing"] + 2 * ["increasing"]),
        (Lognormal(mu=0, sigma=[0.1, 1, 5]), "unimodal"),
        (lifelib.InverseGaussian(mean=1, shape=2), "unimodal"),
        (lifelib.LogLogistic(shape=[1, 1.01], scale=1), ["decreasing", "unimodal"]),
        (PowerMuth(beta=3, gamma=[0.1, 0.499, 0.5, 9]), 2 * ["bathtub"] + 2 * ["increasing"]),
        (lifelib.AltExp(alpha=[-0.99, 0, 1e-6], beta=1), ["increasing", "constant", "decreasing"]),
        (Pareto(shape=2, threshold=3), "decreasing"),
        (
            SHIFTED(threshold=5, shape=[0.5, 1, 2], scale=1),
            ["decreasing", "constant", "increasing"],
        ),
    ],
)
def test_known_hazard_shapes(dist, shape):
    assert_array_equal(dist.hazard_shape(), shape)


def test_tn_hazard_regions_follow_the_sign_of_the_slope():
    alpha, beta = np.linspace(0.505, 1.995, 60)[:, None], np.geomspace(0.01, 10, 12)
    z = np.linspace(0, 40, 8001)[:, None]
    g = np.log1p(z / (beta * np.exp(z) + 1 + z))  # the hazard is z**(1 - 1/alpha) * exp(g)
    elasticity, pull = z * np.gradient(g, z[:, 0], axis=0), 1 / alpha - 1
    expected = np.where(
        alpha < 1,
        np.where(elasticity.max(axis=0) > pull, "DID", "decreasing"),
        np.where(elasticity.min(axis=0) < pull, "IDI", "increasing"),
    )
    assert len(set(expected.ravel())) == 4
    assert_array_equal(TN(alpha=alpha, beta=beta).hazard_shape(), expected)


def test_a_cut_off_hides_a_late_turn():
    assert Lognormal(mu=0, sigma=0.2).hazard_shape(upto=0.9999) == "increasing"


@pytest.mark.parametrize(
    ("method", "args", "message"),
    [
        ("moment", [np.nan], "k must"),
        ("cumulant", [1.5], "k must"),
        ("mgf", [INF], "t must"),
        ("entropy", [0], "order must"),
        ("mean_deviation", ["mode"], "about must"),
        ("stress_strength", [3.0], "stress must"),
        ("order_statistic", [6, 5], "r must"),
        ("norming_constants", [1], "n must"),
        ("norming_constants", [9, "top"], "extreme must"),
        ("hazard_shape", [99.99], "upto must"),
    ],
)
def test_bad_arguments_are_named(method, args, message):
    with pytest.raises(ValueError, match=message):
        getattr(Exponential(scale=1), method)(*args)


def test_the_restricted_mean_broadcasts_and_keeps_a_heavy_tail():
    shape, t = np.array([[0.01], [0.5], [3]]), np.array([1e-12, 1, 1e6, 1e200])
    expected = 2 * np.expm1((1 - shape) * np.log1p(t / 2)) / (1 - shape)
    close(Lomax(shape=shape, scale=2).restricted_mean(t), expected)


@pytest.mark.parametrize("shape", [0.2, 2, 50])
@pytest.mark.parametrize("cured", [1e-12, 0.3, 0.999])
def test_the_restricted_mean_follows_the_plateau_of_a_cure_model(cured, shape):
    t = np.array([1e-3, 1, 6, 30, 1e5])
    failing = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, t**shape)
    law = type(CURED)(cured=cured, shape=shape, scale=1)
    close(law.restricted_mean(t), cured * t + (1 - cured) * failing)


def test_the_restricted_mean_at_the_ends_of_the_support():
    law = Pareto(shape=3, threshold=2)
    close(law.restricted_mean([-1, 0, 1, 2, 4, INF]), [-1, 0, 1, 2, 2.75, 3])
    assert CURED.restricted_mean(INF) == INF
    assert np.isnan(law.restricted_mean(np.nan))


def test_incomplete_moment_on_the_plateau_of_a_cure_model():
    law = lifelib.model("cure(weibull)")(cured=0.3, shape=2, scale=1)
    assert law.incomplete_moment(1, 30) == pytest.approx(0.7 * np.sqrt(np.pi) / 2)
