"""The paper's formulas as it states them, right or wrong, in its own symbols."""

import itertools
import math

import numpy as np
from scipy import special

import lifelib
from lifelib.distributions.base import Distribution
from lifelib.papers.muth.grid import Values
from lifelib.samples.columns import Floats
from lifelib.special import integro_exponential, lambert_w

GOLDEN = (1 + math.sqrt(5)) / 2
R1, R2 = 2 - GOLDEN, GOLDEN**2


def muth_pdf(y: Values, alpha: Values) -> Values:
    return (np.exp(alpha * y) - alpha) * np.exp(alpha * y - np.expm1(alpha * y) / alpha)


def muth_cdf(y: Values, alpha: Values) -> Values:
    """Equation (1.1)."""
    return -np.expm1(alpha * y - np.expm1(alpha * y) / alpha)


def pdf(x: Values, beta: Values, gamma: Values) -> Values:
    z = (x / beta) ** gamma
    return gamma / beta**gamma * x ** (gamma - 1) * np.expm1(z) * np.exp(z - np.expm1(z))


def cdf(x: Values, beta: Values, gamma: Values) -> Values:
    """Equation (1.2)."""
    z = (x / beta) ** gamma
    return -np.expm1(z - np.expm1(z))


def g(z: Values) -> Values:
    """The left side of (2.1), the equation of the mode."""
    return z * (np.exp(z) - R1) * (np.exp(z) - R2) / np.expm1(z)


def minimum_moment(k: Floats, n: int, beta: Values, gamma: Values) -> Floats:
    """Proposition 7. With ``n = 1`` it is (2.3), the moment of the law itself."""
    m = k / gamma
    return math.e**n * beta**k * special.gamma(m + 1) * integro_exponential(1 - n, m - 1, n)


def order_moment(k: Floats, r: int, n: int, beta: Values, gamma: Values) -> Floats:
    """The moment of any order statistic, from those of smallest ones."""
    terms = [
        (-1) ** (j - (n - r + 1))
        * math.comb(n, j)
        * math.comb(j - 1, n - r)
        * minimum_moment(k, j, beta, gamma)
        for j in range(n - r + 1, n + 1)
    ]
    return np.sum(terms, axis=0)


def quantile(u: Floats, beta: Values, gamma: Values) -> Floats:
    """Equation (2.5)."""
    return beta * np.log(-lambert_w((u - 1) / math.e, -1)) ** (1 / gamma)


def hazard(x: Values, beta: Values, gamma: Values) -> Values:
    return gamma / beta**gamma * np.expm1((x / beta) ** gamma) * x ** (gamma - 1)


def hazard_slope(x: Values, beta: Values, gamma: Values) -> Values:
    tau, rate = (x / beta) ** gamma, gamma / beta**gamma
    first = rate * (gamma - 1) * np.expm1(tau) * x ** (gamma - 2)
    return first + rate**2 * np.exp(tau) * x ** (2 * (gamma - 1))


def factored_hazard_slope(x: Values, beta: Values, gamma: Values) -> Values:
    positive = gamma / beta**gamma * (1 - gamma) * np.expm1((x / beta) ** gamma) * x ** (gamma - 2)
    return positive * (c(x, beta, gamma) - 1)


def c(x: Values, beta: Values, gamma: Values) -> Values:
    """The function in the proof of Proposition 4: the hazard falls where it is below 1."""
    tau = (x / beta) ** gamma
    return gamma / (beta**gamma * (1 - gamma)) * np.exp(tau) / np.expm1(tau) * x**gamma


def c_slope(x: Values, beta: Values, gamma: Values) -> Values:
    tau = (x / beta) ** gamma
    factor = gamma**2 / (beta**gamma * (1 - gamma)) * np.exp(tau) / np.expm1(tau) ** 2
    return factor * (np.expm1(tau) - tau) * x ** (gamma - 1)


def generalised_rate_slope(x: Values, beta: Values, gamma: Values) -> Values:
    z = (x / beta) ** gamma
    return gamma**2 / beta**gamma * x ** (gamma - 1) * ((z + 1) * np.exp(z) - 1)


def residual_life(x: Values, beta: Values, gamma: Values) -> Values:
    """Equation (2.7), which is right only at ``gamma = 1``."""
    z, m = (x / beta) ** gamma, 1 / gamma - 1
    integral = special.gamma(m + 1) * np.exp(np.exp(z)) * integro_exponential(0, m, np.exp(z))
    return beta / gamma * z**m * integral


def loglik(x: Floats, beta: float, gamma: float) -> float:
    """Equation (3.1)."""
    z = (x / beta) ** gamma
    powers = len(x) * (np.log(gamma) - gamma * np.log(beta)) + (gamma - 1) * np.log(x).sum()
    return float(powers + z.sum() + np.log(np.expm1(z)).sum() - np.expm1(z).sum())


def scores(x: Floats, beta: float, gamma: float) -> Floats:
    """Equation (3.2): the slopes of the log-likelihood in beta and in gamma."""
    z, logs = (x / beta) ** gamma, np.log(x / beta)
    shared = z * np.exp(z) / np.expm1(z) - z * np.exp(z) + z
    in_beta = -gamma / beta * (shared.sum() + len(x))
    return np.array([in_beta, (shared * logs).sum() + logs.sum() + len(x) / gamma])


def quartile_start(x: Floats) -> Distribution:
    """Section 3.2: of the three laws that match two sample quartiles, the most likely."""
    u = np.array([0.25, 0.5, 0.75])
    sample, standard = np.quantile(x, u), quantile(u, 1, 1)
    laws = []
    for i, j in itertools.combinations(range(3), 2):
        gamma = np.log(standard[j] / standard[i]) / np.log(sample[j] / sample[i])
        laws.append(lifelib.PowerMuth(beta=sample[i] / standard[i] ** (1 / gamma), gamma=gamma))
    return max(laws, key=lambda law: lifelib.loglik(law, x))
