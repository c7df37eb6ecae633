"""A finite point on the ridge of a separated regression, from which to find bounds."""

from dataclasses import replace

import numpy as np
from scipy import optimize

from lifelib.arrays import Floats
from lifelib.fitting.covariates.solver import Estimate
from lifelib.fitting.design.basis import Basis, Mask, separation
from lifelib.fitting.effects import RegressionLikelihood
from lifelib.samples.facts import rows_of
from lifelib.samples.sample import Sample

_FARTHEST = 300.0  # in effect, either way: beyond this a row is certain, or impossible


def on_ridge(
    estimate: Estimate, sample: Sample, matrix: Floats, targets: Floats, loss: float
) -> tuple[Estimate, Floats]:
    """The model that bears on ``targets``, at ``loss`` below its supremum; and its ridge's way.

    ``targets`` are lines for `Basis.determines`. A unit step that way changes the effect of no row
    by more than 1. The covariance is only a guide to scale: the inverse of the information there,
    with its eigenvalues made positive.
    """
    laws, old = estimate.laws, estimate.solution
    rows = np.flatnonzero(~_certain_anyway(estimate, matrix, targets))
    matrix, size = matrix[rows], len(laws.family.parameter_names)
    basis = Basis.of(matrix, estimate.basis.centre)
    ridges = len(estimate.basis.relations) - len(basis.relations)
    if ridges != 1 or not basis.determines(targets).all():
        raise ValueError(
            "this depends on more than one coefficient that runs away, and has no interval"
        )
    own, design = rows_of(sample, rows, 1 / laws.unit), basis.place(matrix)
    likelihood = RegressionLikelihood(laws.family, laws.kind, own, design, laws.reference_time)
    effects = np.c_[
        estimate.basis.place(matrix) @ old.point[0, size:],
        estimate.drift[0] + matrix @ estimate.drift[1:],
    ]
    slopes, way = np.linalg.lstsq(design, effects)[0].T
    start = np.r_[old.point[0, :size], slopes]
    way = np.r_[np.zeros(size), way / np.abs(effects[:, 1]).max()]

    def excess(distance: float) -> float:
        value = likelihood.value((start + distance * way)[None])[0]
        return float(np.tanh(np.fmax(value, -np.inf) - old.value[0] + loss))

    if not excess(-_FARTHEST) < 0 < excess(_FARTHEST):
        raise ValueError("no bound was found along the ridge of this regression")
    point = start + optimize.brentq(excess, -_FARTHEST, _FARTHEST, xtol=1e-3) * way
    free = (*np.flatnonzero(np.diag(old.covariance[0])[:size]), *range(size, len(point)))
    curvature, axes = np.linalg.eigh(likelihood.derivatives(point[None], np.zeros(1), free)[2][0])
    covariance = np.zeros((1, len(point), len(point)))
    covariance[0][np.ix_(free, free)] = axes / np.maximum(np.abs(curvature), loss) @ axes.T
    solution = replace(old, point=point[None], covariance=covariance, rank=np.array([len(free)]))
    return replace(estimate, basis=basis, likelihood=likelihood, solution=solution), way


def _certain_anyway(estimate: Estimate, matrix: Floats, targets: Floats) -> Mask:
    """The rows that can be made certain whatever the targets are, as another level's can."""
    lines, whole = np.r_[np.c_[np.ones(len(matrix)), matrix], targets], estimate.whole
    placed = (lines[:, 1:] - lines[:, :1] * whole.centre) @ whole.to_basis
    placed = np.c_[lines[:, : int(bool(estimate.laws.carriers))], placed]
    placed /= np.maximum(np.abs(placed).max(axis=1, keepdims=True), np.finfo(float).tiny)
    sides = np.sign(estimate.drift[0] + matrix @ estimate.drift[1:]) * estimate.certain
    return separation(placed, np.r_[sides, np.zeros(len(targets))])[1][: len(matrix)]
