"""The atlas's laws from their textbook formulas, for NumPy or mpmath. Shares nothing with lifelib.

Each entry of `LAWS` takes a time and the parameters, and gives the log density.
"""

import mpmath
import numpy as np
from scipy import special


def _either(exact, quick):
    return lambda t: exact(t) if isinstance(t, mpmath.mpf) else quick(t)


exp, expm1 = _either(mpmath.exp, np.exp), _either(mpmath.expm1, np.expm1)
log, log1p = _either(mpmath.log, np.log), _either(mpmath.log1p, np.log1p)
lgamma = _either(mpmath.loggamma, special.gammaln)
complement = _either(  # log(1 - p) from log p
    lambda t: log(-expm1(t)) if t > -1 else log1p(-exp(t)),
    lambda t: np.where(t > -1, log(-expm1(t)), log1p(-exp(t))),
)
LOG_ROOT_2PI = np.log(2 * np.pi) / 2


def log_beta(a, b):
    if not isinstance(a, mpmath.mpf):
        return special.betaln(a, b)
    small, large = sorted([a, b])
    if large > 1e30 * (1 + small**2):  # Stirling's limit, where no precision would hold the sum
        return lgamma(small) - small * log(large)
    return lgamma(a) + lgamma(b) - lgamma(a + b)


# A baseline gives the logs of its density f, its distribution function G, and S = 1 - G.


def from_hazard(hazard, cumulative):
    return log(hazard) - cumulative, complement(-cumulative), -cumulative


def weibull(x, shape, scale):
    z = (x / scale) ** shape
    return from_hazard(shape * z / x, z)


def gompertz(x, shape, rate):
    return from_hazard(rate * exp(shape * x), rate * expm1(shape * x) / shape)


def burr(x, c, k, scale):
    z = (x / scale) ** c
    return from_hazard(c * k * z / (x * (1 + z)), k * log1p(z))


def exponentiated(baseline, theta):
    f, g, _ = baseline
    return log(theta) + f + (theta - 1) * g


def kumaraswamy(baseline, a, b):
    return log(b) + exponentiated(baseline, a) + (b - 1) * complement(a * baseline[1])


def beta_g(baseline, a, b):
    f, g, s = baseline
    return f + (a - 1) * g + (b - 1) * s - log_beta(a, b)


def marshall_olkin(baseline, alpha):
    f, g, s = baseline
    return log(alpha) + f - 2 * log(exp(g) + alpha * exp(s))


def alpha_power(baseline, alpha):
    f, _, s = baseline
    return f + log(log(alpha) / (1 - 1 / alpha)) - exp(s) * log(alpha)


def transmuted(baseline, lam):
    f, g, s = baseline
    return f + log((1 - lam) * exp(g) + (1 + lam) * exp(s))


def stacy(x, k, lam, xi):
    return log(k / x) + xi * log(x / lam) - (x / lam) ** k - lgamma(xi / k)


def prentice(x, mu, sigma, q):
    a, w = q**-2, (log(x) - mu) / sigma
    return log(abs(q) / (sigma * x)) + a * log(a) - lgamma(a) + a * (q * w - exp(q * w))


def lindley(x, beta):
    return log(beta**2 * (1 + x) / (1 + beta)) - beta * x


def odd_burr_lindley(x, a, b, lam):
    s = log1p(lam * x / (1 + lam)) - lam * x
    g = complement(s)
    log_odds = a * (g - s)
    return log(a * b) + lindley(x, lam) - g - s + log_odds - (b + 1) * log1p(exp(log_odds))


def tn(x, alpha, beta):
    z = beta * x**alpha
    return log(alpha * z / (x * (1 + beta)) * (beta + (1 + 2 * z) * exp(-z))) - z


def power_muth(x, beta, gamma):
    z = (x / beta) ** gamma
    return log(gamma * z / x * expm1(z)) + z - expm1(z)


def alt_exp(x, total, beta):
    """``total`` is 1 + alpha, which can be too small to tell from alpha."""
    f, g, s = weibull(x, 1, beta)
    return f + log((total - 1) / log(total)) - log(exp(s) + total * exp(g))


def birnbaum_saunders(x, shape, scale):
    slope = (x + scale) / (2 * shape * (scale * x**3) ** 0.5)
    return log(slope) - (x - scale) ** 2 / (2 * shape**2 * x * scale) - LOG_ROOT_2PI


LAWS = {
    "exponential": lambda x, scale: -log(scale) - x / scale,
    "rayleigh": lambda x, scale: log(x / scale**2) - x**2 / (2 * scale**2),
    "lindley": lindley,
    "inverse(exponential)": lambda x, scale: -log(scale * x**2) - 1 / (scale * x),
    "weibull": lambda x, shape, scale: weibull(x, shape, scale)[0],
    "gamma": lambda x, shape, scale: stacy(x, 1, scale, shape),
    "lognormal": lambda x, mu, sigma: (
        -log(sigma * x) - (log(x) - mu) ** 2 / (2 * sigma**2) - LOG_ROOT_2PI
    ),
    "loglogistic": lambda x, shape, scale: burr(x, shape, 1, scale)[0],
    "gompertz": lambda x, shape, rate: gompertz(x, shape, rate)[0],
    "lomax": lambda x, shape, scale: burr(x, 1, shape, scale)[0],
    "frechet": lambda x, shape, scale: (
        log(shape / x) + shape * log(scale / x) - (scale / x) ** shape
    ),
    "inverse-gaussian": lambda x, mean, shape: (
        log(shape / x**3) / 2 - shape * (x - mean) ** 2 / (2 * mean**2 * x) - LOG_ROOT_2PI
    ),
    "birnbaum-saunders": birnbaum_saunders,
    "exponentiated(exponential)": lambda x, theta, scale: exponentiated(
        weibull(x, 1, scale), theta
    ),
    "exponentiated(rayleigh)": lambda x, theta, scale: exponentiated(
        weibull(x, 2, 2**0.5 * scale), theta
    ),
    "marshall-olkin(exponential)": lambda x, alpha, scale: marshall_olkin(
        weibull(x, 1, scale), alpha
    ),
    "alpha-power(exponential)": lambda x, alpha, scale: alpha_power(weibull(x, 1, scale), alpha),
    "exponential-poisson": lambda x, alpha, theta: (
        log(alpha * theta / -expm1(-alpha)) - theta * x + alpha * expm1(-theta * x)
    ),
    "nadarajah-haghighi": lambda x, alpha, lam: (
        log(alpha * lam) + (alpha - 1) * log1p(lam * x) - expm1(alpha * log1p(lam * x))
    ),
    "linear-failure-rate": lambda x, a, b: log(a + b * x) - a * x - b * x**2 / 2,
    "chen": lambda x, lam, beta: log(lam * beta * x ** (beta - 1)) + x**beta - lam * expm1(x**beta),
    "flexible-weibull": lambda x, alpha, beta: (
        log(alpha + beta / x**2) + alpha * x - beta / x - exp(alpha * x - beta / x)
    ),
    "power-lindley": lambda x, alpha, beta: log(alpha * x ** (alpha - 1)) + lindley(x**alpha, beta),
    "power-muth": power_muth,
    "tn": tn,
    "alt-exp": lambda x, alpha, beta: alt_exp(x, 1 + alpha, beta),
    "generalised-gamma": stacy,
    "prentice-gamma": prentice,
    "burr-xii": lambda x, c, k, scale: burr(x, c, k, scale)[0],
    "dagum": lambda x, c, k, scale: burr(1 / x, c, k, 1 / scale)[0] - 2 * log(x),
    "modified-weibull": lambda x, lam, beta, gamma: (
        log(lam + beta * gamma * x ** (gamma - 1)) - lam * x - beta * x**gamma
    ),
    "exponentiated(weibull)": lambda x, theta, shape, scale: exponentiated(
        weibull(x, shape, scale), theta
    ),
    "marshall-olkin(weibull)": lambda x, alpha, shape, scale: marshall_olkin(
        weibull(x, shape, scale), alpha
    ),
    "transmuted(weibull)": lambda x, lam, shape, scale: transmuted(weibull(x, shape, scale), lam),
    "alpha-power(weibull)": lambda x, alpha, shape, scale: alpha_power(
        weibull(x, shape, scale), alpha
    ),
    "exponentiated(lomax)": lambda x, theta, shape, scale: exponentiated(
        burr(x, 1, shape, scale), theta
    ),
    "exponentiated(gompertz)": lambda x, theta, shape, rate: exponentiated(
        gompertz(x, shape, rate), theta
    ),
    "beta(exponential)": lambda x, a, b, scale: beta_g(weibull(x, 1, scale), a, b),
    "odd-burr-lindley": odd_burr_lindley,
    "kw-ete": lambda x, alpha, theta, beta, lam: kumaraswamy(
        weibull(x, 1, 1 / (beta * -expm1(-lam))), theta, alpha
    ),
    "kumaraswamy(weibull)": lambda x, a, b, shape, scale: kumaraswamy(
        weibull(x, shape, scale), a, b
    ),
    "beta(weibull)": lambda x, a, b, shape, scale: beta_g(weibull(x, shape, scale), a, b),
}


def exact_loglik(log_density, params, times):
    """The log-likelihood in mpmath, at the working precision."""
    values = {name: mpmath.mpf(value) for name, value in params.items()}
    distinct, counts = (each.tolist() for each in np.unique(times, return_counts=True))
    terms = (log_density(mpmath.mpf(x), **values) for x in distinct)
    return float(mpmath.fdot(counts, terms))
