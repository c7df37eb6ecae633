"""A search that shares no code with the library: differential evolution, checked in mpmath."""

import mpmath
import numpy as np
from scipy import optimize, special

BOX = 9.0  # in the log or logit of each parameter, for times near 1
_STEP = 1e-30  # of a complex-step derivative, which has no cancellation
_DIGITS = 60


def parameters(family, coordinates):
    """Each parameter from the log, or the logit, of its place in its range."""
    values = []
    for name, u in zip(family.names, coordinates, strict=True):
        low, high = family.domains.get(name, (0, np.inf))
        values.append(np.exp(u) if high == np.inf else low + (high - low) * special.expit(u))
    return values


def exact_loglik(family, values, time, failed):
    with mpmath.workdps(_DIGITS):
        values, total = [mpmath.mpf(float(v)) for v in values], 0
        for x, is_failure in zip(map(mpmath.mpf, time), failed, strict=True):
            cdf, step = family.cdf(x, *values), x * mpmath.mpf(10) ** (-_DIGITS // 3)
            term = (family.cdf(x + step, *values) - cdf) / step if is_failure else 1 - cdf
            total += mpmath.log(term) if term > 0 else -mpmath.inf
        return float(total)


def highest_loglik(family, time, failed):
    """A log-likelihood that some member attains, and so a lower bound on the supremum."""

    def cost(coordinates):
        with np.errstate(all="ignore"):
            cdf = family.cdf(time[:, None] + _STEP * 1j, *parameters(family, coordinates))
            terms = np.where(failed[:, None], cdf.imag / _STEP, 1 - cdf.real)
            value = -np.log(terms).sum(axis=0)
        return np.where(np.isfinite(value), value, 1e9)

    found = optimize.differential_evolution(
        cost,
        [(-BOX, BOX)] * len(family.names),
        strategy="rand1bin",
        recombination=0.9,
        popsize=15,
        maxiter=250,
        tol=0,
        atol=1e-4,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=np.random.default_rng(0),  # SciPy before 1.15 has no rng
    )
    return exact_loglik(family, parameters(family, found.x), time, failed)
