"""The paper's series, each against the library's quadrature.

The paper's ratios of gamma functions are written as binomial coefficients, as in its (8).
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.papers.kwete.formulas import rate
from lifelib.papers.kwete.mending import if_mended
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, formula

# α is whole, so k stops. So does j, but for the last pair.
_LAWS = [
    lifelib.KwETE(alpha=alpha, theta=theta, beta=1.5, lam=0.8)
    for alpha, theta in [(3, 2), (2, 3), (2, 3.5)]
]
_X, _ORDERS, _TERMS = np.array([0.4, 1.0, 2.5]), (1, 2, 3, 4), 2000
_RANKS = [(1, 3), (2, 3), (3, 3)]
_Property = Callable[[Distribution], ArrayLike]


def _signed(power: float, count: int = _TERMS) -> Floats:
    """The coefficients of (1 - z) ** power, as far as they go."""
    k = np.arange(int(power) + 1 if float(power).is_integer() else count)
    return (-1.0) ** k * special.binom(power, k)


def _mixture(law: Distribution, times: int = 1) -> tuple[Floats, Floats]:
    """The weights and rates of the exponential densities in (9), with α multiplied by ``times``."""
    alpha, theta = times * law.params["alpha"], law.params["theta"]
    weights, rates = [], []
    for k, outer in enumerate(_signed(alpha - 1)):
        inner = _signed(theta * (k + 1) - 1)
        j = np.arange(len(inner))
        weights.append(alpha * theta * outer * inner / (j + 1))
        rates.append(rate(law) * (j + 1))
    return np.concatenate(weights), np.concatenate(rates)


def _density(law: Distribution) -> Floats:
    weights, rates = _mixture(law)
    return np.exp(-np.outer(_X, rates)) @ (weights * rates)


def _moment(law: Distribution, order: int, times: int = 1) -> float:
    weights, rates = _mixture(law, times)
    return float(math.factorial(order) * weights @ rates ** -float(order))


def _incomplete(law: Distribution, order: int, x: Floats | float) -> Floats:
    weights, rates = _mixture(law)
    lower_gamma = math.factorial(order) * special.gammainc(order + 1, np.multiply.outer(x, rates))
    return lower_gamma @ (weights / rates**order)


def _check(printed: _Property, true: _Property, at: str = "") -> Claim:
    theirs, ours = (np.array([route(law) for law in _LAWS]) for route in (printed, true))
    return formula(theirs, ours, at)


def _inner_first(alpha: float, theta: float, count: int) -> float:
    """The mean (15) at r = 1, with the sum over j in closed form and ``count`` values of k."""
    power = theta * np.arange(1, count + 1)
    harmonic = special.digamma(power + 1) + np.euler_gamma
    return alpha * theta * _signed(alpha - 1, count) @ (harmonic / power)


def _stops(alpha: int, theta: int) -> bool:
    """Whether the terms of (9), with its gamma functions, end where the paper says."""
    j, k = np.ogrid[:30, :30]
    power = theta * (k + 1)
    terms = special.gamma(power) * special.rgamma(alpha - k) * special.rgamma(power - j)
    return np.array_equal(terms != 0, (k <= alpha - 1) & (j <= power - 1))


def _unit_rate(alpha: float, theta: float) -> Distribution:
    return lifelib.model("kumaraswamy(exponential)")(a=theta, b=alpha, scale=1)


@computes("moments")
def moments(run: Run) -> Findings:
    def standardised(law: Distribution) -> tuple[float, float, float]:
        m1, m2, m3, m4 = (_moment(law, order) for order in _ORDERS)
        variance = m2 - m1**2
        third, fourth = m3 - 3 * m2 * m1 + 2 * m1**3, m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
        return variance, third / variance**1.5, fourth / variance**2

    def mgf(law: Distribution) -> ArrayLike:
        scaled = [_moment(law, order) / math.factorial(order) for order in range(40)]
        return [np.polyval(scaled[::-1], t) for t in (-0.3, 0.3)]

    k, d = np.arange(60), 2.6
    expansion = (-0.4) ** k * special.gamma(d) * special.rgamma(d - k) / special.factorial(k)
    return {
        "binomial": formula(expansion.sum(), 0.6 ** (d - 1)),
        "density": _check(_density, lambda law: law.pdf(_X)),
        "stops": Claim(
            all(_stops(alpha, theta) for alpha, theta in [(3, 2), (2, 3), (4, 1)]),
            "at three settings, the terms of (9) are 0 from just after that point",
        ),
        "moment": _check(
            lambda law: [_moment(law, order) for order in _ORDERS], lambda law: law.moment(_ORDERS)
        ),
        "mean": formula(
            [*(_moment(law, 1) for law in _LAWS), _inner_first(4.5, 1.5, _TERMS)],
            [*(law.mean() for law in _LAWS), _unit_rate(4.5, 1.5).mean()],
            "one with fractional α, summed over $j$ first",
        ),
        "second": _check(lambda law: _moment(law, 2), lambda law: law.moment(2)),
        "variance": _check(lambda law: standardised(law)[0], lambda law: law.var()),
        "skewness": _check(lambda law: standardised(law)[1], lambda law: law.skewness()),
        "kurtosis": _check(lambda law: standardised(law)[2], lambda law: law.kurtosis()),
        "mgf": _check(mgf, lambda law: law.mgf([-0.3, 0.3]), r"it exists only for $t < \alpha r$"),
    }


@computes("inequality")
def inequality(run: Run) -> Findings:
    def about_mean(law: Distribution) -> Floats:
        mean = _moment(law, 1)
        return 2 * mean * law.cdf(mean) - 2 * _incomplete(law, 1, mean)

    def lorenz(law: Distribution) -> Floats:
        return _incomplete(law, 1, _X) / _moment(law, 1)

    return {
        "incomplete": _check(
            lambda law: [_incomplete(law, order, _X) for order in (1, 2)],
            lambda law: [law.incomplete_moment(order, _X) for order in (1, 2)],
        ),
        "about-mean": if_mended(
            "the cdf of Kw-ETE", _check(about_mean, lambda law: law.mean_deviation())
        ),
        "about-median": _check(
            lambda law: _moment(law, 1) - 2 * _incomplete(law, 1, law.median()),
            lambda law: law.mean_deviation("median"),
        ),
        "lorenz": _check(lorenz, lambda law: law.lorenz(law.cdf(_X))),
        "bonferroni": _check(
            lambda law: lorenz(law) / law.cdf(_X), lambda law: law.bonferroni(law.cdf(_X))
        ),
    }


def _entropy_integral(law: Distribution, order: int) -> float:
    """The integral of pdf ** order by the series in (25)."""
    alpha, theta, total = law.params["alpha"], law.params["theta"], 0.0
    for k, outer in enumerate(_signed(order * (alpha - 1))):
        inner = _signed(theta * (order + k) - order)
        total += outer * np.sum(inner / (order + np.arange(len(inner))))
    return (alpha * theta) ** order * rate(law) ** (order - 1) * total


def _proof_step(law: Distribution, order: int) -> Floats:
    """The density to a whole power, as the step after (26) expands it, with order + j."""
    alpha, theta, r, total = law.params["alpha"], law.params["theta"], rate(law), np.zeros(_X.size)
    for k, outer in enumerate(_signed(order * (alpha - 1))):
        inner = _signed(theta * (order + k) - order)
        total += outer * np.exp(-r * np.outer(_X, order + np.arange(len(inner)))) @ inner
    return (alpha * theta * r) ** order * total


def _reliability(strength: Distribution, stress: Distribution) -> float:
    """Equation (28)."""
    weights, rates = _mixture(strength)
    total = 0.0
    for power, outer in enumerate(_signed(stress.params["alpha"])):
        for i, inner in enumerate(_signed(stress.params["theta"] * power)):
            total += outer * inner * np.sum(weights * rates / (rates + i * rate(stress)))
    return 1 - total


def _weighted(law: Distribution, order: int, s: int) -> float:
    """Equation (33). Its sums over i and j are the moment (13), with α (k + 1) for α."""
    return sum(c * _moment(law, order, k + 1) / (k + 1) for k, c in enumerate(_signed(s)))


@computes("entropy")
def entropy(run: Run) -> Findings:
    stress = lifelib.KwETE(alpha=2, theta=3, beta=0.7, lam=2)
    powers = [(1, 1), (2, 1), (1, 2)]
    return {
        "renyi": _check(
            lambda law: [_entropy_integral(law, d) for d in (2, 3)],
            lambda law: [np.exp((1 - d) * law.entropy(d)) for d in (2, 3)],
            r"as the value of $\int f^\delta$",
        ),
        "factor": if_mended(
            r"$1/(1 - \delta)$",
            _check(
                lambda law: [np.log(_entropy_integral(law, d)) / (1 - d) for d in (2, 3)],
                lambda law: law.entropy([2, 3]),
            ),
        ),
        "proof": if_mended(
            r"$\delta + j$", _check(lambda law: _proof_step(law, 2), lambda law: law.pdf(_X) ** 2)
        ),
        "reliability": _check(
            lambda law: _reliability(law, stress), lambda law: law.stress_strength(stress)
        ),
        "weighted": _check(
            lambda law: [_weighted(law, *pair) for pair in powers],
            lambda law: [law.weighted_moment(*pair) for pair in powers],
        ),
    }


def _rank_weights(i: int, n: int) -> Iterator[tuple[float, int]]:
    """Each weight of (36), with the multiple of α that goes with it."""
    for k, outer in enumerate(_signed(n - i)):
        for j, inner in enumerate(_signed(i + k - 1)):
            yield outer * inner / (special.beta(i, n - i + 1) * (j + 1)), j + 1


@computes("order-statistics")
def order_statistics(run: Run) -> Findings:
    def in_cdf(law: Distribution, i: int, n: int) -> Floats:
        series = sum(c * law.cdf(_X) ** (i + k - 1) for k, c in enumerate(_signed(n - i)))
        return series * law.pdf(_X) / special.beta(i, n - i + 1)

    def mixed(law: Distribution, i: int, n: int) -> Floats:
        terms = [
            weight * lifelib.KwETE(**law.params | {"alpha": times * law.params["alpha"]}).pdf(_X)
            for weight, times in _rank_weights(i, n)
        ]
        return np.sum(terms, axis=0)

    def densities(law: Distribution) -> list[Floats]:
        return [law.order_statistic(*rank).pdf(_X) for rank in _RANKS]

    def second_moment(law: Distribution, i: int, n: int) -> float:
        return sum(weight * _moment(law, 2, times) for weight, times in _rank_weights(i, n))

    weights, multiples = zip(*_rank_weights(3, 3), strict=True)
    net = np.bincount(multiples, weights)[1:]
    return {
        "in-cdf": _check(lambda law: [in_cdf(law, *rank) for rank in _RANKS], densities),
        "mixture": _check(lambda law: [mixed(law, *rank) for rank in _RANKS], densities),
        "parent": _check(
            lambda law: [mixed(law, *rank) for rank in _RANKS],
            lambda law: densities(lifelib.KwETE(**law.params | {"alpha": 1})),
        ),
        "average": Claim(
            bool(np.allclose([sum(w for w, _ in _rank_weights(*rank)) for rank in _RANKS], 1)),
            "the weights add up to 1, though some are negative: for the last of three they are "
            f"${', '.join(f'{w:.0f}' for w in net)}$",
            net.min(),
        ),
        "moment": _check(
            lambda law: [second_moment(law, *rank) for rank in _RANKS],
            lambda law: [law.order_statistic(*rank).moment(2) for rank in _RANKS],
        ),
    }
