"""The optimiser finds known answers on objectives that have nothing to do with lifetimes."""

import numpy as np
import pytest

from lifelib.optimise.continuation import Paths, follow
from lifelib.optimise.newton import ascend
from lifelib.optimise.projection import Projected
from lifelib.optimise.search import search
from lifelib.optimise.trails import Trails
from tests.optimise import toys
from tests.optimise.toys import Bump, Cliff, Ridge

ROW = np.array([0])


def climb(objective, start):
    problem = toys.problem(objective)
    return ascend(problem, problem.evaluate(ROW, np.array([start])), iterations=99, tolerance=1e-13)


def explore(objective, start=(0.0, 0.0), origin=(0.0, 0.0)):
    return search(toys.problem(objective, origin), ROW, np.array([start]), np.empty((0, 2)))


def test_a_climb_converges_at_a_peak():
    ends, converged, drift = climb(Ridge(toys.parabola), [7.0, -3.0])
    assert converged.all() and not drift.any()
    assert ends.point[0] == pytest.approx([0, 0], abs=1e-9)


def test_a_climb_onto_a_plateau_stops_without_converging():
    ends, converged, drift = climb(Ridge(toys.saturating), [0.0, 0.0])
    assert not converged.any() and (drift > 0).all()
    assert 15 < ends.point[0, 0] < 30


def test_beside_a_spike_a_limit_counts_only_at_the_top_of_a_slope():
    def ramp(u):  # rises for ever to the right, and falls to 0 to the left
        return np.logaddexp(0, u), 1 / (1 + np.exp(-u)), 1 / (2 + 2 * np.cosh(u))

    def with_valley(u):  # as that, but rises to 0 to the left
        (h, dh, ddh), (s, ds, dds) = ramp(u - 4), ramp(u)
        return 2 * h - s, 2 * dh - ds, 2 * ddh - dds

    foot, top = (explore(Ridge(f, wall=50, spike=True), (5.0, 5.0)) for f in (ramp, with_valley))
    assert foot.diverges.all() and not foot.at_local_limit.any()
    assert top.diverges.all() and top.at_local_limit.all()
    assert top.local_limit.value[0] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("gain", "is_reached"), [(0.1, True), (0.01, False)])
def test_a_trusted_last_step_is_not_evaluated(gain, is_reached):
    problem = toys.problem(Ridge(toys.parabola, wall=-0.1))  # the peak itself cannot be evaluated
    start = problem.evaluate(ROW, np.array([[-0.3, -0.3]]))  # 0.045 below it
    ends, converged, _ = ascend(
        problem, start, iterations=0, tolerance=1e-9, moves=start.point < 0, trusted=lambda _: gain
    )
    assert converged[0] == is_reached
    assert ends.value[0] == pytest.approx(0 if is_reached else -0.045)
    assert ends.gradient[0] == pytest.approx([0 if is_reached else 0.3, 0])


def test_a_climb_stalls_at_a_wall():
    ends, converged, _ = climb(Ridge(toys.linear, wall=2), [0.0, 0.0])
    assert not converged.any()
    assert 1.9 < ends.point[0, 0] < 2


def climb_together(objective, starts):
    problem = toys.problem(objective)
    begin = problem.evaluate(np.zeros(len(starts), dtype=int), np.c_[starts, starts])
    return ascend(problem, begin, iterations=99, tolerance=1e-13, trails=Trails(problem))


def test_climbs_that_follow_a_higher_one_along_its_ridge_are_dropped():
    ends = climb_together(Ridge(toys.saturating), [0.0, 2.1, 4.0]).ends
    assert ends.value == pytest.approx([-np.inf, -np.inf, 0], abs=1e-6)


def test_a_climb_to_a_narrow_peak_is_not_dropped_for_a_higher_one_close_by():
    peaks = Bump(Bump(toys.parabola, centre=-0.1, size=1, width=0.03), 0.1, size=2, width=0.03)
    ends, converged, _ = climb_together(Ridge(peaks), [-0.11, 0.11])
    assert converged.all()
    assert ends.point[:, 0] == pytest.approx([-0.1, 0.1], abs=1e-3)


def test_a_limit_is_the_supremum_if_no_peak_beats_it():
    found = explore(Ridge(Bump(toys.saturating, centre=-1.5, size=3, width=0.4)), (-1.5, -1.5))
    assert found.peak.value[0] == pytest.approx(-1, abs=0.5)
    assert found.at_limit.all()
    assert found.limit.value[0] == pytest.approx(0, abs=1e-4)


def test_a_peak_behind_a_start_on_the_plateau_is_found():
    found = explore(Ridge(Bump(toys.saturating, centre=-1.5, size=6, width=0.4)), (30.0, 30.0))
    assert not found.at_limit.any()
    assert found.peak.value[0] > 6 - np.exp(1.5)


def test_a_ripple_on_a_plateau_is_not_a_peak():
    found = explore(Ridge(Bump(toys.saturating, centre=20, size=1e-6, width=3)), (20.0, 20.0))
    assert found.at_limit.all()


def test_a_rise_that_cannot_be_followed_is_unresolved():
    found = explore(Ridge(toys.linear, wall=3))
    assert found.unresolved.all() and not found.at_limit.any()


def test_projection_follows_the_curved_edge_of_a_cliff():
    edge = Projected(Cliff(None), np.array([[2.0, 0.0]]), (0, 1), across=1)
    paths = Paths.start(ROW, np.array([[100.0, 4.0]]), np.array([[1.0, 0.0]]))
    end = follow(edge, paths, np.array([-np.inf]))[0]
    assert end.limit and -1e-4 < end.value < 0
    assert end.point[1] == pytest.approx(np.log(end.point[0]), abs=1e-3)
