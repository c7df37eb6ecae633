"""The traced formulas: simplification, derivatives, error bounds and row sums."""

import mpmath
import numpy as np
import pytest

from lifelib.formulas import graph as g
from lifelib.formulas import incomplete, links, logspace
from lifelib.formulas.calculus import Calculus, rounding_error
from lifelib.formulas.codegen import Pointwise
from lifelib.formulas.sums import BLOCK, WEIGHT, WIDTH, RowSums

X, U, V = map(g.variable, "xuv")


def test_a_round_trip_vanishes_so_a_parameter_may_exceed_any_double():
    assert Pointwise([U, V], g.log(g.exp(U) / g.exp(V)))(5000.0, -1.0) == 5001
    assert g.log1p(g.expm1(U)) is U


@pytest.mark.parametrize(
    ("ours", "naive"),
    [
        (logspace.softplus, lambda t: mpmath.log(1 + mpmath.exp(t))),
        (logspace.log_softplus, lambda t: mpmath.log(mpmath.log(1 + mpmath.exp(t)))),
        (logspace.log_exprel, lambda t: mpmath.log((mpmath.exp(t) - 1) / t)),
        (logspace.log_normal_cdf, lambda t: mpmath.log(mpmath.ncdf(t))),
        (
            lambda t: logspace.log_beta(g.exp(t / 30), g.constant(2.5)),
            lambda t: mpmath.log(mpmath.beta(mpmath.exp(t / 30), 2.5)),
        ),
    ],
)
@pytest.mark.parametrize("t", [-700.0, -30.0, -1e-3, 0.02, 3.0, 90.0, 700.0])
def test_building_blocks_and_two_derivatives_match_mpmath(ours, naive, t):
    node, calculus = ours(U), Calculus([U])
    for order in range(3):
        with mpmath.workdps(400 if ours is logspace.log_softplus else 80):
            expected = float(mpmath.diff(naive, mpmath.mpf(t), order, h=mpmath.mpf("1e-20")))
        assert Pointwise([U], node)(np.float64(t)) == pytest.approx(expected, rel=1e-9, abs=1e-11)
        node = calculus.derivative(node, U)


def _two_derivatives(node, *at):
    """In U and V: the value, the gradient and the Hessian, each under its orders."""
    slope = Calculus([U, V]).derivative
    du, dv = slope(node, U), slope(node, V)
    nodes = {(0, 0): node, (1, 0): du, (0, 1): dv}
    nodes |= {(2, 0): slope(du, U), (1, 1): slope(du, V), (0, 2): slope(dv, V)}
    return {k: float(Pointwise([U, V], n)(*map(np.float64, at))) for k, n in nodes.items()}


def _beta_log_odds(a, b, x):
    return mpmath.log(mpmath.betainc(a, b, 0, x) / mpmath.betainc(b, a, 0, 1 - x))


@pytest.mark.parametrize(
    ("ours", "naive", "points", "tolerance"),
    [
        (
            logspace.log_beta(g.exp(U), g.exp(V)),
            lambda u, v: mpmath.log(mpmath.beta(mpmath.exp(u), mpmath.exp(v))),
            [(0.3, 0.3), (-40, 2), (3, 2.6), (25, -3), (20, 21)],
            1e-11,
        ),
        (
            incomplete.beta_log_odds(g.exp(U), g.exp(V), 0.5),
            lambda u, v: _beta_log_odds(mpmath.exp(u), mpmath.exp(v), 1 / (1 + mpmath.exp(-0.5))),
            [(0.3, -0.4), (-6, 2), (3, 2.6)],
            1e-7,
        ),
        (
            incomplete.gamma_density(g.exp(U), U + V * g.exp(-U / 2)),
            lambda u, v: (
                mpmath.exp(u) * (u + v * mpmath.exp(-u / 2) - mpmath.exp(v * mpmath.exp(-u / 2)))
                - mpmath.loggamma(mpmath.exp(u))
            ),
            [(1, 0.5), (12, -1.5), (25, 0.7)],
            1e-4,
        ),
    ],
    ids=["log beta", "incomplete beta", "gamma density"],
)
def test_functions_of_two_shapes_and_their_hessians_match_mpmath(ours, naive, points, tolerance):
    for at in points:
        for orders, found in _two_derivatives(ours, *at).items():
            with mpmath.workdps(60):
                expected = float(mpmath.diff(naive, at, orders, h=mpmath.mpf("1e-15")))
            assert found == pytest.approx(expected, rel=tolerance, abs=tolerance)


@pytest.mark.parametrize(("a", "b", "z"), [(1e25, 0.3, 800), (1e130, 4, 2000)])
def test_the_deep_tail_of_a_beta_law_with_one_huge_shape_is_a_gamma_tail(a, b, z):
    found = incomplete.beta_log_odds(a, b, np.log(a / z)).value
    expected = mpmath.log(mpmath.gammainc(b, z, mpmath.inf, regularized=True))
    assert found == pytest.approx(float(expected), rel=1e-10)


def _softplus(t):
    return mpmath.log1p(mpmath.exp(t))


def _log_gumbel_cdf(t):
    z = mpmath.exp(t)
    return mpmath.log1p(-mpmath.exp(-z)) if z > 1 else mpmath.log(-mpmath.expm1(-z))


def _log_remainder(t):
    return mpmath.log(mpmath.exp(t) - _softplus(t)) - 2 * t


COMPOSITES = [
    (links.logistic, lambda t: 1 / (1 + mpmath.exp(-t))),
    (links.softplus, _softplus),
    (links.log_softplus, lambda t: mpmath.log(_softplus(t))),
    (links.log_slope_of_log_softplus, lambda t: -_softplus(-t) - mpmath.log(_softplus(t))),
    (links.log_gumbel_cdf, _log_gumbel_cdf),
    (links.log_saturation, lambda t: _log_gumbel_cdf(t) - t),
    (links.log_expm1_exp, lambda t: mpmath.exp(t) + _log_gumbel_cdf(t)),
    (logspace.log_log1p_remainder, _log_remainder),
]


@pytest.mark.parametrize(("ours", "naive"), COMPOSITES)
@pytest.mark.parametrize("t", [-900.0, -720.0, -230.0, -36.0, -6.0, 0.3, 5.0, 6.7, 40.0, 650.0])
def test_a_composite_its_error_bound_and_three_derivatives_match_mpmath(ours, naive, t):
    node, calculus, at = ours(U), Calculus([U]), np.float64(t)
    with mpmath.workdps(500):
        exact = list(mpmath.diffs(naive, mpmath.mpf(t), 3, h=mpmath.mpf("1e-30")))
        error = abs(float(Pointwise([U], node)(at)) - naive(mpmath.mpf(t)))
    assert error <= 4 * Pointwise([U, V], rounding_error(ours(U + V)))(at, 0.0) + 1e-99
    for expected in exact:
        assert Pointwise([U], node)(at) == pytest.approx(float(expected), rel=1e-10, abs=1e-12)
        node = calculus.derivative(node, U)


@pytest.mark.parametrize(
    ("ours", "t", "slope"),
    [
        (links.softplus, -1e200, 0),
        (links.softplus, 1e200, 1),
        (links.log_softplus, -1e200, 1),
        (links.log_slope_of_log_softplus, -1e200, 0),
        (links.log_gumbel_cdf, -1e200, 1),
        (links.log_gumbel_cdf, 1e200, 0),
        (links.log_saturation, -1e200, 0),
        (links.log_saturation, 1e200, -1),
    ],
)
def test_a_link_is_exactly_straight_far_out(ours, t, slope):
    calculus = Calculus([U])
    first = calculus.derivative(ours(U), U)
    found = [Pointwise([U], node)(t) for node in (ours(U), first, calculus.derivative(first, U))]
    assert found == [slope * t, slope, 0]


def test_the_error_bound_covers_a_cancellation_and_stays_small_without_one():
    x = np.geomspace(1e-15, 1, 30)
    naive, careful = g.log(1 - g.exp(-X)), g.log(-g.expm1(-X))
    error = np.abs(Pointwise([X], naive)(x) - np.log(-np.expm1(-x)))
    assert error.max() > 1e-4
    assert (error <= 2 * Pointwise([X], rounding_error(naive))(x)).all()
    assert Pointwise([X], rounding_error(careful))(x).max() < 1e-14


@pytest.mark.parametrize("shape", [(1, 1), (BLOCK // 7 + 5, 7), (3, WIDTH + 9)])
@pytest.mark.parametrize("weighted", [False, True])
def test_row_sums_match_the_closed_form_across_block_edges(shape, weighted):
    rng = np.random.default_rng(0)
    x, weight = rng.uniform(size=(2, *shape))
    weight = weight if weighted else np.ones(shape)
    rows = rng.integers(shape[0], size=shape[0] + 2)
    u, v = rng.uniform(size=(2, len(rows)))
    sums = RowSums(
        V * g.exp(U * X) + U, [X], [U, V], [U, V], order=2, weighted=weighted, speculative=True
    )
    n = weight.sum(axis=1)[rows]
    table, rare = sums({X: x, WEIGHT: weight}, rows, np.c_[u, v, n])
    s0, s1, s2 = (
        (weight[rows] * x[rows] ** k * np.exp(u[:, None] * x[rows])).sum(1) for k in range(3)
    )
    np.testing.assert_allclose(
        table, [v * s0 + n * u, v * s1 + n, s0, v * s2, s1, 0 * n], rtol=1e-12
    )
    assert not rare.any()


def test_rows_that_meet_a_rare_branch_are_reported():
    sums = RowSums(
        logspace.log_exprel(U * X), [X], [U], [U], order=0, weighted=False, speculative=True
    )
    x = np.array([[1.0, 2.0], [1.0, 900.0]])
    with np.errstate(over="ignore"):
        _, rare = sums({X: x}, np.arange(2), np.array([[1.0, 2.0]] * 2))
    assert rare.tolist() == [False, True]
