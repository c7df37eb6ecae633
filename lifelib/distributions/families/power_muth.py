"""The Power Muth distribution."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.definition import Definition
from lifelib.distributions.domains import POSITIVE
from lifelib.distributions.law import Law
from lifelib.distributions.summary import Coordinates, Summary, power_start
from lifelib.distributions.tails import like_weibull
from lifelib.formulas.graph import Node, exp, expm1, log, log1p, where, where_unlikely
from lifelib.formulas.logspace import (
    FAR,
    polynomial,
)
from lifelib.special import integro_exponential
from lifelib.special.lambert import branch_gap


class PowerMuth(Distribution):
    """The Power Muth distribution, with scale ``beta`` and shape ``gamma``.

    Parameters
    ----------
    beta, gamma : array_like
        Positive.

    Examples
    --------
    >>> law = lifelib.PowerMuth(beta=10, gamma=1.5)
    >>> print(f"{law.sf(5):.4f}")
    0.9319
    """

    name, title = "power-muth", "Power Muth"
    formula = Definition("sf", "exp(1 + z - exp(z))", z="(x/beta)^gamma")
    _domains = {"beta": POSITIVE, "gamma": POSITIVE}
    _tails = like_weibull({"beta": -1}, gamma=1)
    _one_peak = True

    if TYPE_CHECKING:

        def __init__(self, *, beta: ArrayLike, gamma: ArrayLike) -> None: ...

    @staticmethod
    def _law(x: Node, beta: Node, gamma: Node) -> Law:
        w = gamma * log(x / beta)
        z = exp(w)
        series = 2 * w + log(polynomial(z, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720))
        log_cumhazard = where(z < 0.005, series, where_unlikely(z > FAR, z, log(expm1(z) - z)))
        # Cheaper than `log_expm1_exp`, for a family whose fits seldom go far out.
        log_rise = where_unlikely(w < -FAR, w, where_unlikely(z > FAR, z, log(expm1(z))))
        log_hazard = log(gamma / x) + (w + log_rise)
        return Law.from_rates(log_cumhazard, log_hazard, log_hazard - (expm1(z) - z))

    @staticmethod
    def _log_quantile(p: Law, beta: Node, gamma: Node) -> Node:
        """With ``d = e^z - 1``, the cumulative hazard is ``d - log(1 + d)``: Lambert's equation."""
        level = p.hazard.level
        log_z = log(log1p(branch_gap(exp(level))))
        log_z = where_unlikely(
            level < -FAR, (level + math.log(2)) / 2, where_unlikely(level > FAR, log(level), log_z)
        )
        return log(beta) + log_z / gamma

    @staticmethod
    def _start(data: Summary) -> Coordinates:
        log_gamma, log_beta = power_start(data, -0.1261, 0.5608)  # log moments of the Muth law
        return [log_beta, log_gamma]

    def _moment(self, k: float) -> float | None:
        power = k / self.params["gamma"]
        if not 0 < power < 100:
            return None
        with np.errstate(over="ignore"):
            scale = np.float64(self.params["beta"]) ** k
        return float(math.e * scale * math.gamma(power + 1) * integro_exponential(0, power - 1, 1))
