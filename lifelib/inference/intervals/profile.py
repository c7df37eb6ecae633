"""The profile log-likelihood of one parameter."""

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats
from lifelib.distributions.specification import (
    coordinates_of,
    reference_time_of,
    specification,
)
from lifelib.fitting.results import Fit, coordinate_covariance
from lifelib.fitting.solver import solve
from lifelib.samples.batch import Batch


def profile(fit: Fit, name: str, values: ArrayLike | None = None) -> tuple[Floats, Floats]:
    """The highest log-likelihood with one parameter held at each of some values.

    Parameters
    ----------
    fit : Fit
    name : str
        The parameter.
    values : array_like, optional
        By default, a range that shows the peak, or the ridge or flat direction if there is none.

    Returns
    -------
    values, loglik : numpy.ndarray
        Each log-likelihood is that of a full fit, as `lifelib.fit` with ``fixed`` would give it,
        and is NaN where that fit fails.
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"profile needs the result of lifelib.fit, not {type(fit).__name__}")
    if fit.method != "ml":
        raise ValueError("a profile likelihood needs a fit by maximum likelihood")
    if name not in fit.params or name in fit.fixed:
        free = ", ".join(key for key in fit.params if key not in fit.fixed)
        raise ValueError(f"{name!r} is not a free parameter of this fit; those are {free}")
    grid = (
        _default_values(fit, name)
        if values is None
        else specification(fit.family).checked(name, values).ravel()
    )
    batch = Batch.of([fit.sample]).take(np.zeros(len(grid), dtype=int))
    solution = solve(fit.family, batch, {**fit.fixed, name: grid})
    return grid, np.where(solution.failed, np.nan, solution.value)


def _default_values(fit: Fit, name: str) -> np.ndarray:
    if fit.distribution is None:
        raise ValueError(f"this fit has no estimate of {name} to centre on, so give values")
    index, domain = fit.family.parameter_names.index(name), specification(fit.family).domains[name]
    centre, reach = coordinates_of(fit.distribution)[index], 5.0
    if fit.se[name] is not None and (covariance := coordinate_covariance(fit)) is not None:
        reach = min(4 * np.sqrt(covariance[index, index]), 8.0)
    low, high = centre - reach, centre + reach
    if fit.params[name] != fit.distribution.params[name] or abs(centre) > 300:  # it runs away
        low, high = sorted(
            [-np.copysign(2, centre), np.copysign(min(max(abs(centre), 6), 20), centre)]
        )
    return np.unique(domain.value(np.linspace(low, high, 41), reference_time_of(fit.distribution)))
