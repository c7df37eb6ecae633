"""Wald intervals, by the delta method."""

from collections.abc import Callable

import numpy as np

from lifelib.distributions.specification import (
    coordinates_of,
    log_cumhazard,
    moved_to,
    reference_time_of,
    specification,
)
from lifelib.fitting.results import Fit, coordinate_covariance
from lifelib.inference.intervals.quantities import Quantity
from lifelib.samples.columns import Floats

Field = Callable[[Floats], Floats]  # of moves in the solver's coordinates, along a last axis

_STEP = 1e-4  # of a central difference: in standard errors, but at most this far
_SHARES = np.linspace(0.02, 0.98, 49)  # failed, at the times where two laws are compared
_STRAY = 1e-4  # share of a gradient that may lie along a flat direction, through rounding


def wald_interval(fit: Fit, quantity: Quantity, z: float) -> tuple[float, float]:
    """Symmetric on the quantity's unbounded scale, and so inside its natural range."""
    _require_digits(fit, quantity)
    centre = float(quantity.linked(fit.distribution))
    reach = z * standard_error(fit, quantity)
    return quantity.natural(centre - reach), quantity.natural(centre + reach)


def plain_interval(fit: Fit, quantity: Quantity, z: float) -> tuple[float, float]:
    """Estimate ± z se, which can leave the natural range."""
    _require_digits(fit, quantity)
    centre = float(quantity.linked(fit.distribution))
    se = fit.se[quantity.parameter] if quantity.parameter else None
    reach = z * (se or quantity.slope(centre) * standard_error(fit, quantity))
    return quantity.natural(centre) - reach, quantity.natural(centre) + reach


def _require_digits(fit: Fit, quantity: Quantity) -> None:
    if coordinate_covariance(fit) is None:
        return  # `principal_axes` has the better reason
    point, time = coordinates_of(fit.distribution), reference_time_of(fit.distribution)
    if quantity.parameter in specification(fit.family).lost_digits(point, time):
        raise ValueError(
            f"the estimate of {quantity.parameter} has lost digits, being too near an end of its "
            "range for a double, so it has no Wald interval; ask for a quantile or the survival"
        )


def require_identified(fit: Fit, quantity: Quantity) -> None:
    """Refuse a function that changes along a direction in which the fitted law does not."""
    dist, free = fit.distribution, [name not in fit.fixed for name in fit.params]
    if sum(free) == fit.n_params:
        return
    moves = _STEP * np.eye(len(free))[free, None]
    ahead, behind = (moved_to(dist, coordinates_of(dist) + move) for move in (moves, -moves))
    times = dist.ppf(_SHARES * dist.cdf(np.inf))
    jacobian = log_cumhazard(ahead, times) - log_cumhazard(behind, times)
    flat = np.linalg.svd(jacobian[:, np.isfinite(jacobian).all(axis=0)]).U[:, fit.n_params :]
    with np.errstate(invalid="ignore"):  # an infinite value is refused later, with its reason
        gradient = np.ravel(quantity.linked(ahead) - quantity.linked(behind))
    if np.linalg.norm(gradient @ flat) > _STRAY * np.linalg.norm(gradient):
        raise ValueError(
            f"the {quantity.label} differs between parameters that give the same law, so it has "
            f"no interval. {fit.message}"
        )


def standard_error(fit: Fit, quantity: Quantity) -> float:
    """Of the quantity on its unbounded scale."""
    return delta_error(linked_near(fit, quantity), principal_axes(fit), quantity)


def linked_near(fit: Fit, quantity: Quantity) -> Field:
    """The quantity on its unbounded scale, as a function of moves from the fit's coordinates."""
    dist = fit.distribution
    return lambda moves: np.asarray(quantity.linked(moved_to(dist, coordinates_of(dist) + moves)))


def delta_error(value: Field, axes: Floats, quantity: Quantity) -> float:
    """The standard error of a function of moves, given their `uncorrelated` axes."""
    step = _STEP / np.maximum(1, np.abs(axes).max(axis=1))
    ahead, behind = (
        np.broadcast_to(value(moves), step.shape)
        for moves in (step[:, None] * axes, -step[:, None] * axes)
    )
    if not np.isfinite([ahead, behind]).all():
        raise ValueError(
            f"the {quantity.label} is at or next to a limit of its range, where it has no "
            f"standard error{quantity.advice}"
        )
    return float(np.linalg.norm((ahead - behind) / (2 * step)))


def principal_axes(fit: Fit) -> Floats:
    """Rows of uncorrelated moves in the solver's coordinates, each one standard error long."""
    if (covariance := coordinate_covariance(fit)) is None:
        state = "at a boundary" if "boundary" in fit.conditions else fit.status
        how = f"was made by {fit.method!r}" if fit.method != "ml" else f"is {state}"
        raise ValueError(
            f"this interval needs a regular maximum of the likelihood, but the fit {how}; "
            "try method='bootstrap'" + (" or, for a parameter, 'profile'" * (fit.method == "ml"))
        )
    return uncorrelated(covariance, fit.n_params)


def uncorrelated(covariance: Floats, rank: int) -> Floats:
    """The principal axes of a covariance of this rank."""
    sd = np.sqrt(np.diag(covariance))
    unit = np.where(sd > 0, sd, 1)  # coordinates can differ greatly in size
    variances, directions = np.linalg.eigh(covariance / np.outer(unit, unit))
    kept = slice(len(sd) - rank, None)
    return np.sqrt(variances[kept])[:, None] * directions.T[kept] * sd
