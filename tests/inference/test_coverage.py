"""A quick part of benchmarks/bounds.py, which is enough to catch a wrong side or scale."""

import numpy as np
import pytest

from benchmarks.bounds import coverage

NOMINAL = np.array([0.95, 0.95, 0.9])
SMALL_SAMPLE_ERROR = 0.04  # allowed for asymptotic limits from 30 units, beyond Monte Carlo error


@pytest.mark.parametrize(("method", "samples"), [("wald", 150), ("kaplan-meier", 600)])
def test_bounds_from_censored_samples_hold_near_their_level(method, samples):
    found = coverage(method, "random-40", samples)
    allowed = SMALL_SAMPLE_ERROR + 3 * np.sqrt(NOMINAL * (1 - NOMINAL) / samples)
    for name, (shares, _) in found.items():
        assert (np.abs(shares - NOMINAL) < allowed).all(), (name, shares)
