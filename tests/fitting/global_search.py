"""An independent search for the suprema of the five papers' laws: SciPy, and their limit laws.

The formulas are written afresh for arrays of parameters. The search stays inside a box where they
are accurate; what lies beyond it is covered by the limit laws.
"""

import numpy as np
from scipy import optimize, stats


def _power_muth(x, log_beta, log_gamma):
    z = (x / np.exp(log_beta)) ** np.exp(log_gamma)
    return log_gamma + np.log(z / x * np.expm1(z)) + z - np.expm1(z)


def _tn(x, log_scale, log_alpha):
    alpha = np.exp(log_alpha)
    beta = np.exp(-alpha * log_scale)
    z = beta * x**alpha
    return np.log(alpha * z / x / (1 + beta) * (beta + (1 + 2 * z) * np.exp(-z))) - z


def _alt_exp(x, log_scale, stretched):
    total = np.sinh(stretched)  # log(1 + alpha)
    z = x / np.exp(log_scale) * np.sqrt(1 + total**2) ** (total < 0)
    mixed = np.logaddexp(-z, total + np.log(-np.expm1(-z)))
    return np.log(np.expm1(total) / total * z / x) - z - mixed


def _log1mexp(t):
    return np.where(t > -0.7, np.log(-np.expm1(t)), np.log1p(-np.exp(t)))


def _kw_ete(x, log_scale, log_alpha, log_theta):
    z, alpha, theta = x / np.exp(log_scale), np.exp(log_alpha), np.exp(log_theta)
    log_e = _log1mexp(-z)
    tail = np.where(z > 200, log_theta - z, _log1mexp(theta * log_e))
    return log_alpha + log_theta - log_scale - z + (theta - 1) * log_e + (alpha - 1) * tail


def _log_lindley(x, lam):
    log_sf = np.log1p(lam * x / (1 + lam)) - lam * x
    cdf = (lam * -np.expm1(-lam * x) + stats.gamma.cdf(lam * x, 2)) / (1 + lam)
    return np.log(lam**2 * (1 + x) / (1 + lam)) - lam * x, np.log(cdf), log_sf


def _odd_burr_lindley(x, log_scale, log_a, log_b):
    a, b = np.exp(log_a), np.exp(log_b)
    log_pdf, log_cdf, log_sf = _log_lindley(x, np.exp(-log_scale))
    odds = a * (log_cdf - log_sf)
    front = log_a + log_b + log_pdf - log_cdf - log_sf
    return front - np.logaddexp(0, -odds) - b * np.logaddexp(0, odds)


def _weibull(y):
    def profile(log_k):
        k, t = np.exp(log_k), np.log(y / y.max())
        return len(y) * (log_k - np.log(np.mean(np.exp(k * t))) - 1) + np.sum(k * t - np.log(y))

    return -optimize.minimize_scalar(lambda u: -profile(u), bounds=(-4, 5), method="bounded").fun


def _sharp_odd_burr(x):
    """As a grows with a * b fixed, H is a multiple of the Lindley log-odds past the first time."""
    median = optimize.brentq(lambda u: _log_lindley(x.min(), np.exp(u))[2] + np.log(2), -30, 30)
    log_pdf, log_cdf, log_sf = _log_lindley(x, np.exp(median))
    return np.sum(log_pdf - log_cdf - log_sf) - len(x) * (np.log(np.mean(log_cdf - log_sf)) + 1)


def _shifted_exponential(x):
    return -len(x) * (np.log(np.mean(x - x.min())) + 1)


# The log density, the box for its shape coordinates, and the suprema of its limit laws.
LAWS = {
    "power-muth": (_power_muth, [(-3, 3)], lambda x: []),
    "tn": (_tn, [(-3, 3)], lambda x: []),
    "alt-exp": (_alt_exp, [(-7, 3)], lambda x: [-len(x) * np.log(x.max())]),
    "kw-ete": (_kw_ete, [(-8, 12), (-3, 25)], lambda x: [_weibull(x), _shifted_exponential(x)]),
    "odd-burr-lindley": (
        _odd_burr_lindley,
        [(-4, 5), (-8, 12)],
        lambda x: [_weibull(x + x * x / 2) + np.log1p(x).sum(), _sharp_odd_burr(x)],
    ),
}


def supremum(name, x, runs=2):
    """The highest log-likelihood in the box, and the highest among the limit laws."""
    logpdf, box, limits = LAWS[name]
    centre = np.log(x).mean()

    def cost(u):
        with np.errstate(all="ignore"):
            value = -logpdf(x[:, None], *u).sum(axis=0)
        return np.where(np.isfinite(value), np.minimum(value, 1e9), 1e9)

    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 0, "atol": 1e-6}
    found = [
        optimize.differential_evolution(
            cost,
            [(centre - 7, centre + 7), *box],
            seed=np.random.default_rng(seed),
            maxiter=400,
            popsize=12,
            **options,
        )
        for seed in range(runs)
    ]
    return -min(result.fun for result in found), max(limits(x), default=-np.inf)
