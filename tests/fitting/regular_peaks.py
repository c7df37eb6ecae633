"""Regular peaks of two unbounded likelihoods, by SciPy's climbs from a grid of starts."""

from itertools import product

import numpy as np
from scipy import optimize

LEVEL, CURVED, STEP = 1e-4, 1e-3, 1e-5


def makeham(u, x):
    lam, shape, rate = np.exp(u)
    hazard = lam + rate * np.exp(shape * x)
    return np.sum(np.log(hazard) - lam * x - rate * np.expm1(shape * x) / shape)


def modified_weibull(u, x):
    lam, gamma, beta = np.exp(u)
    return np.sum(np.log(lam + beta * gamma * x ** (gamma - 1)) - lam * x - beta * x**gamma)


def highest_peak(loglik, x, starts):
    """For times that end at 1. It is -inf if no climb ends at a regular peak."""

    def slope(u):
        return np.array([loglik(u + 1e-30j * axis, x).imag for axis in np.eye(3)]) * 1e30

    best = -np.inf
    with np.errstate(all="ignore"):
        for start in starts:
            end = optimize.minimize(lambda u: -loglik(u, x), start, jac=lambda u: -slope(u)).x
            bend = np.array([slope(end - s) - slope(end + s) for s in STEP * np.eye(3)]) / STEP / 2
            is_level = np.abs(slope(end)).max() < LEVEL and np.isfinite(bend).all()
            if is_level and np.linalg.eigvalsh(bend + bend.T).min() > 2 * CURVED:
                best = max(best, loglik(end, x))
    return best


_GRID = list(product([-1.0, 1.0], np.arange(-1.0, 4.5), [-1.0, 1.0]))
# The last of each triple sets the ageing part's hazard at the latest time.
STARTS = {
    makeham: [(a, b, c + b - np.exp(b)) for a, b, c in _GRID],
    modified_weibull: _GRID,
}
