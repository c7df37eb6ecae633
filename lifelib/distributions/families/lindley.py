"""The Lindley distribution, other mixtures of two gamma laws, and families built on it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.composition import Composition
from lifelib.distributions.definition import Definition
from lifelib.distributions.domains import POSITIVE
from lifelib.distributions.families.gamma import Gamma
from lifelib.distributions.generators import ODD_BURR, POWER, gamma_law
from lifelib.distributions.law import Law, Shortcut
from lifelib.distributions.summary import Coordinates, Summary
from lifelib.distributions.tails import like_exponential, like_lognormal
from lifelib.formulas.graph import (
    ONE,
    Composite,
    Node,
    absolute,
    either,
    exp,
    expm1,
    log,
    log1p,
    where,
    where_unlikely,
)
from lifelib.formulas.logspace import (
    FAR,
    log1p_remainder,
    log_log1p_remainder,
    log_sum,
    softplus,
)
from lifelib.special.lambert import branch_gap

_ORDINARY = 100.0  # the log of a size whose powers, as in a Hessian, are still doubles
# Of q: q - log(1 + q). Of a cumulative hazard: the odds of survival, and the log of the cdf.
_shortfall = Composite.of(lambda q: q * q * log1p_remainder(q), lambda r, q: q / (q + 1))
_odds_against = Composite.of(lambda h: 1 / -expm1(-h) - 1, lambda r, h: -r * (r + 1))
_log_cdf = Composite.of(lambda h: log(-expm1(-h)), lambda r, h: _odds_against(h))


class Lindley(Distribution):
    """The Lindley distribution, a mixture of an exponential and a gamma with one rate.

    Parameters
    ----------
    beta : array_like
        Positive.

    Examples
    --------
    >>> law = lifelib.Lindley(beta=0.2)
    >>> print(f"{law.sf(5):.4f}")
    0.6744
    """

    name, title = "lindley", "Lindley"
    formula = Definition("sf", "(1 + beta*x/(1 + beta))*exp(-beta*x)")
    _domains = {"beta": POSITIVE}
    _tails = like_exponential(beta=1)
    _one_peak = True

    if TYPE_CHECKING:

        def __init__(self, *, beta: ArrayLike) -> None: ...

    @staticmethod
    def _law(x: Node, beta: Node) -> Law:
        reduced = log(x) - softplus(log(beta))  # log(x / (1 + beta))
        log_q = log(beta) + reduced
        front = 2 * log(beta) - softplus(log(beta))
        return Law.from_rates(
            front + log(x) + softplus(reduced + log_log1p_remainder(log_q)),
            front + softplus(log(x)) - softplus(log_q),
            front + softplus(log(x)) - exp(log(beta * x)),
        )

    @staticmethod
    def _log_quantile(p: Law, beta: Node) -> Node:
        """Lambert's lower branch, or a quadratic where that cancels, and Newton's last digits."""
        level, total = p.hazard.level, softplus(log(beta))
        gap = branch_gap(exp(level) + beta * beta * log1p_remainder(beta)) - beta
        ratio = (
            level + total - 2 * log(beta)
        )  # near 0, H (1 + beta) / beta^2 = x + x^2 / 2(1 + beta)
        near = ratio + math.log(2) - softplus(0.5 * softplus(ratio + math.log(2) - total))
        early = near + log(beta) - total < math.log(1e-4)
        t = where(early, near, where_unlikely(level > FAR, level, log(gap)) - log(beta))
        for _ in range(2):
            reached, log_slope = Lindley._law(exp(t), beta).hazard
            t = t + (level - reached) * exp(-log_slope - t)
        return t

    @staticmethod
    def _start(data: Summary) -> Coordinates:
        """The root of ``mean = (beta + 2) / (beta (1 + beta))``."""
        m = data.mean
        return [np.log(4 / (m - 1 + np.sqrt((m - 1) ** 2 + 8 * m)))]


def _gamma_mixture(x: Node, rate: Node, shape: Node, step: int, log_odds: Node) -> Law:
    """Gamma laws of one rate: of ``shape`` with these log-odds, or else of ``shape + step``."""
    log_z = log(rate * x)
    one, two = (gamma_law(k, log_z, -log(x)) for k in (shape, shape + step))
    weights = -softplus(-log_odds), -softplus(log_odds)
    later = step * log_z - sum(log(shape + i) for i in range(step)) - log_odds  # among failures
    shares = -softplus(later), -softplus(-later)

    def mixed(by: tuple[Node, Node], first: Node, second: Node) -> Node:
        return log_sum(by[0] + first, by[1] + second)

    # S / f and F / f are means of the parts' own, which keep their digits far in a tail.
    log_hazard = -mixed(shares, -one.log_hazard, -two.log_hazard)
    log_reversed = -mixed(shares, -one.mirrored().log_hazard, -two.mirrored().log_hazard)
    logcdf, logsf = mixed(weights, one.logcdf, two.logcdf), mixed(weights, one.logsf, two.logsf)
    return replace(
        Law.from_odds(logcdf - logsf, log_sum(log_hazard, log_reversed)),
        logpdf=weights[0] + one.logpdf - shares[0],
        log_hazard=log_hazard,
        logcdf=logcdf,
        logsf=logsf,
    )


class XGamma(Distribution):
    """The xgamma distribution, a mixture of an exponential and a gamma of shape 3, with one rate.

    Parameters
    ----------
    theta : array_like
        Positive.

    References
    ----------
    Sen, Maiti and Chandra, *Journal of Modern Applied Statistical Methods* 15, 2016 (unverified).

    Examples
    --------
    >>> law = lifelib.XGamma(theta=0.2)
    >>> print(f"{law.sf(5):.4f}")
    0.8277
    """

    name, title = "xgamma", "Xgamma"
    formula = Definition("sf", "(1 + theta*x*(2 + theta*x)/(2*(1 + theta)))*exp(-theta*x)")
    _domains = {"theta": POSITIVE}
    _tails = like_exponential(theta=1)
    _start = staticmethod(Lindley._start)
    _one_peak = True

    if TYPE_CHECKING:

        def __init__(self, *, theta: ArrayLike) -> None: ...

    @staticmethod
    def _law(x: Node, theta: Node) -> Law:
        return _gamma_mixture(x, theta, ONE, 2, log(theta))


class Akash(Distribution):
    """The Akash distribution: the parts of the xgamma, with other weights.

    Parameters
    ----------
    theta : array_like
        Positive.

    References
    ----------
    Shanker, *International Journal of Probability and Statistics* 4, 2015 (unverified).

    Examples
    --------
    >>> law = lifelib.Akash(theta=0.2)
    >>> print(f"{law.sf(5):.4f}")
    0.9089
    """

    name, title = "akash", "Akash"
    formula = Definition("sf", "(1 + theta*x*(2 + theta*x)/(2 + theta^2))*exp(-theta*x)")
    _domains = {"theta": POSITIVE}
    _tails = like_exponential(theta=1)
    _start = staticmethod(Lindley._start)
    _one_peak = True

    if TYPE_CHECKING:

        def __init__(self, *, theta: ArrayLike) -> None: ...

    @staticmethod
    def _law(x: Node, theta: Node) -> Law:
        return _gamma_mixture(x, theta, ONE, 2, 2 * log(theta) - math.log(2))


class WeightedLindley(Distribution):
    """The weighted Lindley distribution, which is the Lindley at ``c`` = 1.

    Parameters
    ----------
    c, theta : array_like
        Positive.

    References
    ----------
    Ghitany, Alqallaf, Al-Mutairi and Husain, *Mathematics and Computers in Simulation* 81, 2011
    (unverified).

    Examples
    --------
    >>> law = lifelib.WeightedLindley(c=2, theta=0.2)
    >>> print(f"{law.sf(5):.4f}")
    0.9030
    """

    name, title = "weighted-lindley", "Weighted Lindley"
    formula = Definition(
        "pdf", "theta^(c + 1)*x^(c - 1)*(1 + x)*exp(-theta*x)/((theta + c)*gamma(c))"
    )
    _domains = {"c": POSITIVE, "theta": POSITIVE}
    _tails = like_lognormal(c=1, theta=1)
    _one_peak = True

    if TYPE_CHECKING:

        def __init__(self, *, c: ArrayLike, theta: ArrayLike) -> None: ...

    @staticmethod
    def _law(x: Node, c: Node, theta: Node) -> Law:
        return _gamma_mixture(x, theta, c, 1, log(theta / c))

    @staticmethod
    def _start(data: Summary) -> Coordinates:
        log_shape, log_scale = Gamma._start(data)
        return [log_shape, -log_scale]


class PowerLindley(Composition, generator=POWER, baseline=Lindley, names=("alpha", "beta")):
    """The power Lindley distribution: ``X ** alpha`` has the Lindley distribution.

    Parameters
    ----------
    alpha, beta : array_like
        Positive.

    Examples
    --------
    >>> law = lifelib.PowerLindley(alpha=1.2, beta=0.2)
    >>> print(f"{law.sf(5):.4f}")
    0.5410
    """

    name, title = "power-lindley", "Power Lindley"
    formula = Definition("sf", "(1 + beta*x^alpha/(1 + beta))*exp(-beta*x^alpha)")

    if TYPE_CHECKING:

        def __init__(self, *, alpha: ArrayLike, beta: ArrayLike) -> None: ...


class OddBurrLindley(Composition, generator=ODD_BURR, baseline=Lindley, names=("a", "b", "lam")):
    """OBu-L: the odd Burr generator on a Lindley distribution with rate ``lam``.

    Parameters
    ----------
    a, b, lam : array_like
        Positive.

    Examples
    --------
    >>> law = lifelib.OddBurrLindley(a=2, b=3, lam=0.2)
    >>> print(f"{law.sf(5):.4f}")
    0.5335
    """

    name, title = "odd-burr-lindley", "Odd Burr Lindley"
    formula = Definition("sf", "(1 + (G/(1 - G))^a)^-b", G="1 - (1 + lam*x/(1 + lam))*exp(-lam*x)")

    if TYPE_CHECKING:

        def __init__(self, *, a: ArrayLike, b: ArrayLike, lam: ArrayLike) -> None: ...

    @staticmethod
    def _shortcut(x: Node, a: Node, b: Node, lam: Node) -> Shortcut:
        q = x * (lam / (lam + 1))
        h = lam * q + _shortfall(q)  # the Lindley's cumulative hazard
        z = a * (h + _log_cdf(h))
        front, logsf = log(a * b) + 2 * log(lam) - log1p(lam), -b * softplus(z)
        logpdf = front + log(x + 1) - log1p(q) - _log_cdf(h) - softplus(-z) + logsf
        wild = absolute(log(a)) + absolute(log(b)) + absolute(log(lam)) > _ORDINARY
        far = either(log(h) < -2 * _ORDINARY, log(h) > _ORDINARY)
        return Shortcut(either(wild, far), logpdf, logsf)
