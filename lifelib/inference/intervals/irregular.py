"""What can be estimated where there is no regular maximum, and what must be refused."""

import math

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.specification import log_cumhazard
from lifelib.fitting.optimum import Optimum
from lifelib.fitting.results import Fit, optimum_of
from lifelib.inference.intervals.functions import LinkedFunction
from lifelib.inference.intervals.targets import Request, Target, pose, target_of
from lifelib.samples.facts import failed_units, one_age_fits

_DEPTHS = np.array([100.0, 200.0])  # coordinates between which a finite limit has settled
_RIDGE_DEPTHS = np.array([[40.0], [80.0]])  # the same, in effect, along a ridge of separation
_STEP = 1e-4  # of a central difference, in coordinates
_SHARES = np.linspace(0.02, 0.98, 49)  # failed, at the times where two laws are compared
_STRAY = 1e-4  # share of a gradient that may lie along a flat direction, through rounding


def estimate(fit: Fit, target: Target) -> float:
    """On the natural scale. If the only free parameter runs away, it is the limit."""
    if target.name:
        return (fit.params | fit.coef)[target.name]
    optimum = optimum_of(fit)
    if runaway := sole_runaway(fit):
        return target.quantity.natural(along(fit, target, runaway, runaway.at(optimum) * np.inf))
    return target.quantity.natural(target.at(optimum))


def bare_estimate(fit: Fit, asked: Request) -> float | None:
    """The estimate of something that has no interval, if the data set one."""
    try:
        (target,), lines, _ = pose(fit, asked)
    except ValueError:
        return None
    if left_open(fit, asked) or not (target.name or optimum_of(fit).basis.determines(lines).all()):
        return None
    value = float(estimate(fit, target))
    # A point beside a limit can have an infinite mean that the limit itself has not.
    at_limit = optimum_of(fit).solution.boundary and not (target.name or sole_runaway(fit))
    return None if at_limit and np.isinf(value) else value


def sole_runaway(fit: Fit) -> Target | None:
    """The fit's only free parameter, if it lies at a limit of its range."""
    free = [name for name in fit.params if name not in fit.fixed]
    if fit.coef or len(free) != 1:
        return None
    target = target_of(fit, free[0])
    return target if fit.params[free[0]] in target.quantity.limits else None


def along(fit: Fit, target: Target, parameter: Target, coordinate: float) -> float:
    """The linked value with one parameter moved to a coordinate, which may be infinite."""
    optimum, moved = optimum_of(fit), np.array(list(fit.params)) == parameter.name
    places = np.sign(coordinate) * _DEPTHS if np.isinf(coordinate) else [coordinate] * 2
    near, far = (float(target.measure(optimum, np.where(moved, u, optimum.point))) for u in places)
    return _limit(near, far, 1e-9)


def down_the_ridge(target: Target, optimum: Optimum, way: Floats) -> float:
    """The linked value's limit, as a separated regression goes that way."""
    near, far = np.ravel(target.near(optimum)(_RIDGE_DEPTHS * way)).tolist()
    return _limit(near, far, 1e-6)


def _limit(near: float, far: float, tolerance: float) -> float:
    settled = np.isinf(far) or math.isclose(far, near, abs_tol=tolerance)
    return far if settled else (far - near) * np.inf


def left_open(fit: Fit, asked: Request) -> str:
    """Why the data leave this estimate arbitrary among laws that fit equally well, if they do."""
    sample, is_regular = fit.sample, optimum_of(fit).is_regular
    if fit.coef:
        return ""  # `rows_at` says so
    if one_age_fits(sample) and "interior" not in fit.conditions and not sole_runaway(fit):
        lack = "no two units known to differ" if failed_units(sample) else "no failure"
        return (
            f"with {lack}, the data only set bounds on life. For those, use method='profile' "
            "with one free parameter: the exponential, or a Weibull of fixed shape"
        )
    if fit.method == "ml" and fit.conditions == ("unidentified",) and not is_regular:
        inspected = np.r_[0, sample.lower, sample.upper]
        ages = [np.array(age) for age in (asked.at, asked.survived) if age is not None]
        seen = all(np.isin(age, inspected).all() for age in ages)
        if not (ages and seen and asked.quantity in ("survival", "cumulative-hazard")):
            return "the units were inspected at too few ages for this model; fix a parameter"
    return ""


def require_identified(fit: Fit, target: Target) -> None:
    """Refuse what changes along a direction in which the fitted law does not."""
    if "unidentified" not in fit.conditions:
        return
    quantity, entangled = target.quantity, optimum_of(fit).solution.entangled
    own = [name for name, flag in zip(fit.params, entangled, strict=False) if flag]
    if quantity.parameter in own or (target.name and fit.se[target.name] is None):
        raise ValueError(
            f"{quantity.parameter} has no interval, though survival, quantiles and the mean do. "
            f"{fit.message}"
        )
    if own and isinstance(quantity.linked, LinkedFunction) and _strays(fit, target):
        raise ValueError(
            f"the {quantity.label} differs between parameters that give the same law, so it has "
            f"no interval. {fit.message}"
        )


def _strays(fit: Fit, target: Target) -> bool:
    optimum, free = optimum_of(fit), [name not in fit.fixed for name in fit.params]
    moves = _STEP * np.eye(len(optimum.point))[np.flatnonzero(free), None]
    row = optimum.basis.centre
    law, ahead, behind = (optimum.law(row, optimum.point + move) for move in (0, moves, -moves))
    times = law.ppf(_SHARES * law.cdf(np.inf))
    jacobian = log_cumhazard(ahead, times) - log_cumhazard(behind, times)
    rank = optimum.solution.rank - (len(optimum.point) - optimum.size)
    flat = np.linalg.svd(jacobian[:, np.isfinite(jacobian).all(axis=0)]).U[:, rank:]
    with np.errstate(invalid="ignore"):  # an infinite value is refused later, with its reason
        gradient = np.ravel(target.near(optimum)(moves) - target.near(optimum)(-moves))
    return bool(np.linalg.norm(gradient @ flat) > _STRAY * np.linalg.norm(gradient))
