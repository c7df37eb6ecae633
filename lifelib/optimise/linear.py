"""Small linear systems, solved for many rows at once.

NumPy is slow along a short last axis, so here the rows come last. A *system* has a line for each
coordinate, which holds the information, then the gradient, then the stride.
"""

import numpy as np

_LEAST_PIVOT = 1e-13  # as a share of its diagonal entry; a smaller one is rounding error
_EPSILON = 1e-16  # an eigenvalue below this share of the largest has no digits
_SMALL = 8  # coordinates; a regression may have hundreds


def solve_definite(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solves for the last column, and says whether the matrix before it is positive definite.

    Elimination runs on whole columns of the batch: for matrices this small LAPACK's cost a call
    is more than that of a fit.
    """
    if (size := len(a)) > _SMALL:
        return _solve_each(a)
    a = a.copy()
    pivots = a.reshape(size * (size + 1), a.shape[2])[:: size + 2]
    if size == 1:
        return a[:, 1] / pivots, (pivots[0] > 0) & (pivots[0] < np.inf)
    least = _LEAST_PIVOT * np.abs(pivots)
    for k in range(size):  # Gauss and Jordan's form, which takes the fewest calls
        factor = a[:, k : k + 1] / a[k, k]
        factor[k] = 0
        rest = a[:, k + 1 :]
        rest -= factor * rest[k]
    return a[:, -1] / pivots, np.logical_and.reduce(pivots > least)


def _solve_each(systems: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`solve_definite` by LAPACK. The solution is NaN where the matrix is not definite."""
    from scipy.linalg import lapack

    solution, definite = np.full_like(systems[:, -1], np.nan), np.zeros(systems.shape[2], bool)
    for row, a in enumerate(systems.transpose(2, 0, 1)):
        factor, x, failure = lapack.dposv(a[:, :-1], a[:, -1])
        if not failure and (factor.diagonal() ** 2 > _LEAST_PIVOT * a.diagonal()).all():
            solution[:, row], definite[row] = x, True
    return solution, definite


def longest(vectors: np.ndarray) -> np.ndarray:
    """The largest absolute entry of each line. NumPy is slow to reduce along a short last axis."""
    return np.maximum.reduce(np.abs(vectors.T, order="C"), initial=0)


def marked(moves: np.ndarray) -> np.ndarray:
    """The columns of a system that belong to ``moves``, of which each row has the same number."""
    count, size = moves.shape
    kept = np.ones((count, size + 2), dtype=bool)
    kept[:, :size] = moves
    return kept.nonzero()[1].reshape(count, -1 if count else 2).T.copy()


def restricted(system: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The system in the `marked` coordinates, and where to ``put`` its solution in a whole one."""
    _, width, count = system.shape
    lines = columns * count
    places = lines + np.arange(count)
    return system.take(places + lines[:-2, None] * width), places[:-2]


def _principal_axes(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As ``eigh``, in any order. At size 2, one Jacobi rotation does it."""
    if len(matrix) != 2:
        values, axes = np.linalg.eigh(matrix.transpose(2, 0, 1))
        return values.T.copy(), axes.transpose(1, 2, 0).copy()
    a, b, c = matrix[0, 0], matrix[0, 1], matrix[1, 1]
    half = (c - a) / 2
    tangent = np.where(b == 0, 0, b / (half + np.copysign(np.hypot(half, b), half)))
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    sine, shift = tangent * cosine, tangent * b
    return np.array([a - shift, c + shift]), np.array([[cosine, sine], [-sine, cosine]])


def bounded_solve(system: np.ndarray, radius: np.ndarray | float, floor: float) -> np.ndarray:
    """Newton's step along each principal axis, made uphill and cut to the radius on its own."""
    if not len(stride := system[:, -1]):
        return stride
    scaled, slope = system[:, :-2] * (stride * stride[:, None]), system[:, -2] * stride
    if np.count_nonzero(finite := np.isfinite(scaled)) < finite.size:
        lost = ~finite.all(axis=(0, 1))  # overflow: the step is NaN, and ends its climb
        scaled[..., lost], slope[:, lost] = 0, np.nan
    if len(system) == 1:
        along = slope / np.maximum(np.abs(scaled[0]), floor)
        return np.minimum(np.maximum(along, -radius), radius) * stride
    curvature, axes = _principal_axes(scaled)
    curvature = np.abs(curvature)
    curvature = np.maximum(curvature, floor + _EPSILON * np.maximum.reduce(curvature))
    along = np.add.reduce(axes * slope[:, None]) / curvature
    return np.add.reduce(axes * np.minimum(np.maximum(along, -radius), radius), 1) * stride
