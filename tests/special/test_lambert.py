import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifelib.special import lambert_w
from lifelib.special.lambert import _gap as branch_gap

NEAR_BRANCH = -1 / np.e + np.geomspace(1e-16, 0.3, 80)


def test_branch_gap_is_right_from_the_smallest_to_the_largest_double():
    q = np.concatenate([np.geomspace(1e-300, 1e300, 61), np.geomspace(1e-4, 1e4, 600), [1.7e308]])
    errors = []
    for target, d in zip(q, branch_gap(q), strict=True):
        with mp.workdps(400 if target < 1e-9 else 40):
            d = mp.mpf(d)
            errors.append(abs((d - mp.log1p(d) - target) * (1 + d) / d**2))
    assert max(errors) < 1e-14


def test_branch_gap_edges_and_shape():
    q = np.array([[0, np.inf], [np.nan, -1]])
    np.testing.assert_array_equal(branch_gap(q), [[0, np.inf], [np.nan, np.nan]])
    assert branch_gap(1 - np.log(2)) == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize("branch", [0, -1])
def test_doubles_agree_with_mpmath(branch):
    x = np.concatenate([NEAR_BRANCH, -np.geomspace(1e-300, 0.3, 40)])
    if branch == 0:
        x = np.concatenate([x, np.geomspace(1e-300, 1e300, 41)])
    with mp.workdps(50):
        expected = [float(mp.lambertw(v, branch).real) for v in x]
    assert_allclose(lambert_w(x, branch), expected, rtol=1e-14)


@pytest.mark.parametrize("digits", [None, 30])
def test_ends_of_the_branches(digits):
    assert lambert_w(-1 / np.e, digits=digits) == lambert_w(-1 / np.e, -1, digits=digits) == -1
    assert lambert_w(0, digits=digits) == 0
    assert lambert_w(0, -1, digits=digits) == -np.inf


@pytest.mark.parametrize("branch", [0, -1])
def test_digits_solve_the_defining_equation(branch):
    w = lambert_w("-0.1", branch, digits=60)
    assert mp.mp.dps == 15
    assert (w < -1) == (branch == -1)
    with mp.workdps(70):
        assert abs(w * mp.exp(w) + mp.mpf("0.1")) < 1e-60


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(("x", "branch"), [(-0.4, 0), (0.1, -1), (1, 2)])
def test_refuses_what_is_not_real(x, branch, digits):
    with pytest.raises(ValueError, match="branch"):
        lambert_w(x, branch, digits=digits)


@pytest.mark.parametrize(("x", "digits"), [(1, 0), (1, 2.5), ([1, 2], 20), (np.nan, 20)])
def test_refuses_bad_requests_for_digits(x, digits):
    with pytest.raises(ValueError, match="digits"):
        lambert_w(x, digits=digits)
