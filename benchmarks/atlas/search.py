"""Differential evolution and climbs from random starts, confirmed in mpmath."""

import inspect
from functools import cache
from typing import NamedTuple

import mpmath
import numpy as np
from scipy import optimize

from benchmarks.atlas.densities import LAWS, exact_loglik

BOX = 12.0  # in each coordinate, for the evolution
REACH = 30.0  # of a climb
SPREAD = 2.0  # the standard deviation of the random starts
STARTS = 6  # for each parameter
_INVALID = 1e9
_STEP = 1e-5  # of a central difference
_PEAK_STEP = 1e-4  # of a second difference
_LEVEL = 1e-2  # a climb that ends with a steeper gradient is at no peak
_LEAST_CURVATURE = 1e-4  # of a peak, above the rounding error of its second differences
_SHORT_STEP = 1e-2
_CONFIRMED = 6  # the highest ends, in case rounding error has raised some
_DIGITS = 100

# Each parameter's power of time, which moves the search onto the data. Any other has none.
_POWERS = {
    "inverse(exponential)": {"scale": -1},
    "lindley": {"beta": -1},
    "gompertz": {"shape": -1, "rate": -1},
    "exponentiated(gompertz)": {"shape": -1, "rate": -1},
    "inverse-gaussian": {"mean": 1, "shape": 1},
    "exponential-poisson": {"theta": -1},
    "nadarajah-haghighi": {"lam": -1},
    "linear-failure-rate": {"a": -1, "b": -2},
    "flexible-weibull": {"alpha": -1, "beta": 1},
    "power-lindley": {"beta": lambda p: -p["alpha"]},
    "tn": {"beta": lambda p: -p["alpha"]},
    "modified-weibull": {"lam": -1, "beta": lambda p: -p["gamma"]},
    "power-muth": {"beta": 1},
    "alt-exp": {"beta": 1},
    "generalised-gamma": {"lam": 1},
    "odd-burr-lindley": {"lam": -1},
    "kw-ete": {"beta": -1},
}
# From a coordinate to each parameter for which the exponential function does not serve.
_RANGES = {
    "lognormal": {"mu": np.positive},
    "prentice-gamma": {"mu": np.positive, "q": np.sinh},
    "gompertz": {"shape": np.sinh},
    "exponentiated(gompertz)": {"shape": np.sinh},
    "alt-exp": {"alpha": np.expm1},
    "transmuted(weibull)": {"lam": np.tanh},
    "alpha-power(exponential)": {"alpha": lambda u: np.exp(np.sinh(u / 2))},
    "alpha-power(weibull)": {"alpha": lambda u: np.exp(np.sinh(u / 2))},
}


class Found(NamedTuple):
    loglik: float
    params: dict[str, float]
    is_peak: bool


def parameters(law, coordinates, typical):
    names = list(inspect.signature(LAWS[law]).parameters)[1:]
    ranges = _RANGES.get(law, {})
    values = {n: ranges.get(n, np.exp)(u) for n, u in zip(names, coordinates, strict=True)}
    for name, power in ({"scale": 1} | _POWERS.get(law, {})).items():
        if name in values:
            values[name] = values[name] * typical ** (power(values) if callable(power) else power)
    if "mu" in values:
        values["mu"] = values["mu"] + np.log(typical)
    return values


def search(law, times, peaks_only):
    """The highest point found, or the highest regular peak; None if there is none."""
    size = len(inspect.signature(LAWS[law]).parameters) - 1
    distinct, counts = np.unique(times, return_counts=True)
    typical = np.median(times)
    steps = _STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])

    def cost(points):
        with np.errstate(all="ignore"):
            value = -counts @ LAWS[law](distinct[:, None], **parameters(law, points, typical))
        return np.where(np.abs(value) < _INVALID, value, _INVALID)

    def with_gradient(point):
        values = cost(point[:, None] + steps)
        return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * _STEP)

    def exact(point):
        with mpmath.workdps(_DIGITS), np.errstate(over="ignore"):  # at the last double
            return exact_loglik(LAWS[law], parameters(law, point, typical), times)

    def found(point, loglik):
        params = {name: float(v) for name, v in parameters(law, point, typical).items()}
        return Found(loglik, params, _is_peak(exact, point))

    evolved = optimize.differential_evolution(
        cost,
        [(-BOX, BOX)] * size,
        strategy="rand1bin",
        recombination=0.9,
        maxiter=150,
        tol=0,
        atol=1e-2,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=np.random.default_rng(0),  # SciPy before 1.15 has no rng
    )
    starts = [evolved.x, *np.random.default_rng(0).normal(0, SPREAD, (STARTS * size, size))]
    settings = {"bounds": [(-REACH, REACH)] * size, "options": {"ftol": 1e-14, "maxfun": 300}}
    ends = [optimize.minimize(with_gradient, start, jac=True, **settings) for start in starts]
    if peaks_only:
        ends = [end for end in ends if np.abs(end.jac).max() < _LEVEL]
    distinct_ends = {round(end.fun, 4): end.x for end in ends if end.fun < _INVALID}
    highest = [(point, exact(point)) for _, point in sorted(distinct_ends.items())[:_CONFIRMED]]
    candidates = (found(*end) for end in sorted(highest, key=lambda end: -end[1]))
    return next((end for end in candidates if end.is_peak or not peaks_only), None)


def _is_peak(loglik, point):
    """Whether the Hessian is negative definite and Newton's step is short, unlike on a ridge."""
    steps = _PEAK_STEP * np.eye(len(point))

    @cache
    def at(*offset):
        value = loglik(point + offset)
        return value if np.isfinite(value) else np.nan

    def slope(centre):
        return np.array([at(*centre + s) - at(*centre - s) for s in steps]) / (2 * _PEAK_STEP)

    hessian = np.array([slope(s) - slope(-s) for s in steps]) / (2 * _PEAK_STEP)
    if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian).max() < -_LEAST_CURVATURE):
        return False
    return bool(np.abs(np.linalg.solve(hessian, slope(0 * point))).max() < _SHORT_STEP)
