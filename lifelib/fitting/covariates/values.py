"""An optimum in the user's terms: parameters at covariates of 0, and coefficients."""

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.specification import specification
from lifelib.fitting.design.basis import Mask, signs
from lifelib.fitting.optimum import Optimum, Reported

_STEP = 1e-5  # of a central difference, in coordinates
_SLOW = 0.02  # on a numerical ridge, what moves by less than this share of the fastest stays finite


def reported(optimum: Optimum, held: Mask) -> Reported:
    """``held`` marks the fixed parameters, and then the fixed coefficients."""
    laws, solution, basis = optimum.laws, optimum.solution, optimum.basis
    declared, width = specification(laws.family), len(basis.centre)
    domains, size = list(declared.domains.values()), optimum.size

    steps = _STEP * np.eye(len(solution.point))
    centre, *moved = _at_zero(optimum, solution.point + np.r_[0 * steps[:1], steps, -steps])
    with np.errstate(all="ignore"):  # a fixed threshold is at infinity, and a scale may overflow
        jacobian = (np.array(moved[: len(steps)]) - moved[len(steps) :]).T / (2 * _STEP)
        jacobian[:size][held[:size]] = 0
        point, time = centre[:size], np.exp(centre[size])
        value = np.array([d.value(u, time) for d, u in zip(domains, point, strict=True)])
        slope = np.array([d.slope(u, time) for d, u in zip(domains, point, strict=True)])
        powers = [d.time_power for d in domains] + declared.formulas.threshold
        by_time = np.where(powers != 0, powers * value / slope, 0)
        lines = np.r_[
            jacobian[:size] + np.outer(by_time, jacobian[size]),
            np.c_[np.zeros((width, size)), basis.to_basis],
        ]
        inner, slope = lines @ solution.covariance @ lines.T, np.r_[slope, np.ones(width)]
        value = np.r_[value, basis.coefficients(solution.point[size:])]

        entangled, undetermined = _related(optimum)
        drift, runaway = _drift(optimum), _to_limit(optimum, lines)
        separated = (drift != 0) & undetermined
        runaway = np.where(separated, drift, runaway)
        for i in np.flatnonzero(runaway):
            end = runaway[i] * np.inf
            value[i] = domains[i].value(end, time) if i < size else end
        value[undetermined & ~entangled & ~separated] = np.nan
        slope[entangled | undetermined | held] = np.nan
        error = np.sqrt(np.diag(inner)) * np.where(np.isnan(slope), np.nan, 1)
        lost = declared.lost_digits(point, time) if np.isfinite(point).all() else []
        slope[[laws.family.parameter_names.index(name) for name in lost]] = np.nan
        cov = inner * np.outer(slope, slope)
    return Reported(value, error * slope, cov, point, error, runaway, separated, entangled, lost)


def natural(optimum: Optimum, points: Floats) -> Floats:
    """The parameters and coefficients at points like the solution's, one a line."""
    domains = specification(optimum.laws.family).domains.values()
    *own, log_time = _at_zero(optimum, points).T
    with np.errstate(over="ignore"):
        values = [d.value(u, np.exp(log_time)) for d, u in zip(domains, own, strict=True)]
    return np.column_stack([*values, optimum.basis.coefficients(points[:, len(own) :])])


def _at_zero(optimum: Optimum, points: Floats) -> Floats:
    """Each point's law at covariates of 0: its coordinates, and the log of its reference time."""
    own, slopes = np.split(points, [optimum.size], axis=1)
    effect = optimum.basis.effect(0 * optimum.basis.centre, slopes)
    return np.column_stack(optimum.laws.absorbed(own, effect))


def _related(optimum: Optimum) -> tuple[Mask, Mask]:
    """What the model cannot tell apart, and what the rows that are not certain cannot.

    The carriers are among them if covariates of 0 would break a relation between the columns.
    """
    size = optimum.size
    carries = np.isin(np.arange(size), optimum.laws.carriers)
    whole, part = (
        np.r_[carries & ~basis.spans(0 * basis.centre), basis.related]
        for basis in (optimum.whole, optimum.basis)
    )
    whole[:size] |= optimum.solution.entangled[:size]
    whole[size:] |= optimum.is_coarse
    return whole, part


def _drift(optimum: Optimum) -> Floats:
    """The sign of each move along the direction of separation."""
    constant, *drift = signs(optimum.drift * np.r_[1, optimum.whole.spread])
    point = np.tile(optimum.point[: optimum.size], (2, 1))
    before, after = optimum.laws.absorbed(point, np.array([0, constant]))[0]
    return np.r_[signs(np.nan_to_num(after - before)), drift]


def _to_limit(optimum: Optimum, jacobian: Floats) -> Floats:
    """The sign of each move on the search's way to a limit."""
    laws, way, spread = optimum.laws, optimum.solution.to_limit, optimum.basis.spread
    own, slopes = np.split(way, [optimum.size])
    if slopes.any():  # the solver gives the ridge's tangent
        return signs(np.nan_to_num(jacobian @ way) * np.r_[np.ones(len(own)), spread], _SLOW)
    if laws.rule:  # a running shape takes along what it shears
        sheared = laws.rule.shear[:, own > 0].any(axis=1)
        own = np.where(sheared, np.sign(_at_zero(optimum, optimum.point[None])[0, :-1]), own)
    return np.r_[own, 0 * spread]
