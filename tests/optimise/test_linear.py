"""The batched solvers, against LAPACK one row at a time."""

import numpy as np
import pytest

from lifelib.optimise.linear import bounded_solve, marked, restricted


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_a_bounded_step_is_cut_on_each_principal_axis(size):
    rng = np.random.default_rng(size)
    matrix = rng.normal(size=(40, size, size)) * 10.0 ** rng.integers(-2, 3, (40, 1, 1))
    matrix += matrix.transpose(0, 2, 1)
    matrix[0] = np.eye(size)
    vector, stride = rng.normal(size=(40, size)), rng.uniform(1, 3, (40, size))
    system = np.dstack([matrix, vector, stride]).transpose(1, 2, 0)
    with np.errstate(invalid="ignore"):
        steps = bounded_solve(system, np.full(40, 0.5), 0).T
    for a, b, unit, step in zip(matrix, vector, stride, steps, strict=True):
        values, axes = np.linalg.eigh(a * np.outer(unit, unit))
        along = np.clip(axes.T @ (b * unit) / np.abs(values), -0.5, 0.5)
        assert step == pytest.approx(axes @ along * unit, abs=1e-10)


def test_a_subspace_picks_and_restores_the_marked_coordinates():
    moves = np.array([[True, False, True], [False, True, True]])
    matrix, vector = np.arange(18.0).reshape(2, 3, 3), np.arange(1.0, 7).reshape(2, 3)
    system, places = restricted(
        np.dstack([matrix, vector, vector]).transpose(1, 2, 0), marked(moves)
    )
    assert system[:, :2].transpose(2, 0, 1).tolist() == [[[0, 2], [6, 8]], [[13, 14], [16, 17]]]
    whole = np.zeros((3, 2))
    whole.put(places, system[:, -2])
    assert whole.T.tolist() == [[1, 0, 3], [0, 5, 6]]
