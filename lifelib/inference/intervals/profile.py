"""The profile log-likelihood of one parameter or coefficient."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats
from lifelib.distributions.specification import specification
from lifelib.fitting.covariates.api import refit
from lifelib.fitting.results import Fit, design_of, optimum_of
from lifelib.fitting.solver import solve
from lifelib.inference.intervals.targets import target_of
from lifelib.inference.intervals.wald import standard_error
from lifelib.samples.batch import Batch
from lifelib.samples.columns import column

_POINTS = 41


def profile(fit: Fit, name: str, values: ArrayLike | None = None) -> tuple[Floats, Floats]:
    """The highest log-likelihood with one parameter held at each of some values.

    Parameters
    ----------
    fit : Fit or Regression
    name : str
        The parameter, or a regression's term.
    values : array_like, optional
        By default, a range that shows the peak, or the ridge or flat direction if there is none.

    Returns
    -------
    values, loglik : numpy.ndarray
        Each log-likelihood is that of a full fit, with ``fixed`` holding that value,
        and is NaN where that fit fails.
    """
    design = design_of(fit)
    if fit.method != "ml":
        raise ValueError("a profile likelihood needs a fit by maximum likelihood")
    if name not in fit.se or name in fit.fixed:
        free = ", ".join(key for key in fit.se if key not in fit.fixed)
        raise ValueError(f"{name!r} is not a free parameter of this fit; those are {free}")
    grid = _default_values(fit, name) if values is None else column(np.ravel(values), name)
    if fit.coef:
        fits = (refit(fit, fit.sample, design.matrix, fit.fixed | {name: v}) for v in grid.tolist())
        return grid, np.array([np.nan if each.status == "failed" else each.loglik for each in fits])
    if values is not None:
        specification(fit.family).checked(name, values)
    batch = Batch.of([fit.sample]).take(np.zeros(len(grid), dtype=int))
    solution = solve(fit.family, batch, {**fit.fixed, name: grid})
    return grid, np.where(solution.failed, np.nan, solution.value)


def _default_values(fit: Fit, name: str) -> Floats:
    """Evenly spaced on the unbounded scale."""
    if np.isnan((fit.params | fit.coef)[name]):
        raise ValueError(f"this fit has no estimate of {name} to centre on, so give values")
    optimum, target = optimum_of(fit), target_of(fit, name)
    quantity, centre, unit = target.quantity, target.at(optimum), unit_of(fit, name)
    ways = [
        way for way in (-1, 1) if (fit.params | fit.coef)[name] == quantity.natural(way * np.inf)
    ]
    if ways:  # it runs away
        low, high = sorted(ways[0] * unit * np.array([-2, min(max(abs(centre) / unit, 6), 20)]))
    else:
        reach = 5 * unit if fit.se[name] is None else 4 * standard_error(optimum, target)
        # Far from the data's covariates, a scale is uncertain by many powers of ten.
        reach = reach if quantity.linear else min(reach, 100.0 if fit.coef else 8.0)
        low, high = centre - reach, centre + reach
    return np.unique(quantity.natural(np.linspace(low, high, _POINTS)))


def unit_of(fit: Fit, name: str) -> float:
    """A large step on the unbounded scale. A coefficient's depends on the spread of its term."""
    spread = optimum_of(fit).whole.spread
    return 1 / spread[list(fit.coef).index(name)] if name in fit.coef else 1.0
