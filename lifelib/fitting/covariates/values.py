"""An estimate in the user's terms: parameters at covariates of 0, and coefficients."""

from dataclasses import dataclass

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.specification import specification
from lifelib.fitting.covariates.solver import Estimate
from lifelib.fitting.design.basis import Mask

_STEP = 1e-5  # of a central difference, in coordinates
# What moves by less than this share of the fastest stays finite: exactly, and on a numerical ridge.
_STILL, _SLOW = 1e-6, 0.02


@dataclass(frozen=True)
class Reported:
    """One entry for each parameter, and then each coefficient.

    ``runaway`` is the direction of each on the way to a limit, and ``separated`` marks those that
    separation drives there. ``spike`` is the way to a spike. ``error`` is that of a coordinate.
    """

    value: Floats
    cov: Floats
    se: Floats
    coordinate: Floats
    error: Floats
    runaway: Floats
    spike: Floats
    separated: Mask
    entangled: Mask
    lost: list[str]  # parameters that a double cannot hold


def reported(estimate: Estimate, held: Mask) -> Reported:
    """``held`` marks the fixed parameters."""
    laws, solution, basis = estimate.laws, estimate.solution[0], estimate.basis
    declared, width = specification(laws.family), len(basis.centre)
    domains, size = list(declared.domains.values()), len(held)

    steps = _STEP * np.eye(len(solution.point))
    centre, *moved = _at_zero(estimate, solution.point + np.r_[0 * steps[:1], steps, -steps])
    with np.errstate(all="ignore"):  # a fixed threshold is at infinity, and a scale may overflow
        jacobian = (np.array(moved[: len(steps)]) - moved[len(steps) :]).T / (2 * _STEP)
        jacobian[:size][held] = 0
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
        value = np.r_[value, basis.to_basis @ solution.point[size:]]

        entangled, undetermined = _related(estimate)
        drift, runaway = _drift(estimate), _to_limit(estimate, lines)
        separated = (drift != 0) & undetermined
        runaway = np.where(separated, drift, runaway)
        for i in np.flatnonzero(runaway):
            end = runaway[i] * np.inf
            value[i] = domains[i].value(end, time) if i < size else end
        value[undetermined & ~entangled & ~separated] = np.nan
        slope[entangled | undetermined | np.r_[held, [False] * width].astype(bool)] = np.nan
        error = np.sqrt(np.diag(inner)) * np.where(np.isnan(slope), np.nan, 1)
        lost = declared.lost_digits(point, time) if np.isfinite(point).all() else []
        slope[[laws.family.parameter_names.index(name) for name in lost]] = np.nan
        cov = inner * np.outer(slope, slope)
    own, slopes = np.split(solution.runaway * solution.unbounded, [size])
    spike = np.r_[own, _signs(basis.to_basis @ slopes * basis.spread)]
    return Reported(
        value, cov, error * slope, point, error, runaway, spike, separated, entangled, lost
    )


def natural(estimate: Estimate, points: Floats) -> Floats:
    """The parameters and coefficients at points like the solution's, one a line."""
    domains = specification(estimate.laws.family).domains.values()
    *own, log_time = _at_zero(estimate, points).T
    with np.errstate(over="ignore"):
        values = [d.value(u, np.exp(log_time)) for d, u in zip(domains, own, strict=True)]
    return np.column_stack([*values, points[:, len(own) :] @ estimate.basis.to_basis.T])


def _at_zero(estimate: Estimate, points: Floats) -> Floats:
    """Each point's law at covariates of 0: its coordinates, and the log of its reference time."""
    own, slopes = np.split(points, [len(estimate.laws.family.parameter_names)], axis=1)
    effect = slopes @ estimate.basis.place(0 * estimate.basis.centre)
    return np.column_stack(estimate.laws.absorbed(own, effect))


def _related(estimate: Estimate) -> tuple[Mask, Mask]:
    """What the model cannot tell apart, and what the rows that are not certain cannot.

    The carriers are among them if covariates of 0 would break a relation between the columns.
    """
    size = len(estimate.laws.family.parameter_names)
    carries = np.isin(np.arange(size), estimate.laws.carriers)
    whole, part = (
        np.r_[carries & ~basis.spans(0 * basis.centre), basis.related]
        for basis in (estimate.whole, estimate.basis)
    )
    whole[:size] |= estimate.solution.entangled[0, :size]
    whole[size:] |= estimate.coarse
    return whole, part


def _signs(moves: Floats, still: float = _STILL) -> Floats:
    return np.sign(moves) * (np.abs(moves) > still * np.abs(moves).max(initial=0))


def _drift(estimate: Estimate) -> Floats:
    """The sign of each move along the direction of separation."""
    constant, *drift = _signs(estimate.drift * np.r_[1, estimate.whole.spread])
    point = np.tile(estimate.solution.point[0, : len(estimate.laws.family.parameter_names)], (2, 1))
    before, after = estimate.laws.absorbed(point, np.array([0, constant]))[0]
    return np.r_[_signs(np.nan_to_num(after - before)), drift]


def _to_limit(estimate: Estimate, jacobian: Floats) -> Floats:
    """The sign of each move on the search's way to a limit."""
    laws, way, spread = estimate.laws, estimate.solution.to_limit[0], estimate.basis.spread
    own, slopes = np.split(way, [len(laws.family.parameter_names)])
    if slopes.any():  # the solver gives the ridge's tangent
        return _signs(np.nan_to_num(jacobian @ way) * np.r_[np.ones(len(own)), spread], _SLOW)
    if laws.rule:  # a running shape takes along what it shears
        sheared = laws.rule.shear[:, own > 0].any(axis=1)
        own = np.where(sheared, np.sign(_at_zero(estimate, estimate.solution.point)[0, :-1]), own)
    return np.r_[own, 0 * spread]
