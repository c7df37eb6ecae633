"""What the paper reads from Table 1, and its recursion for the cumulants."""

from collections.abc import Mapping
from itertools import product
from math import comb

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.verdicts.evidence import Claim, Unverifiable

_A, _B = (0.5, 1, 2), (0.5, 1, 2, 5)  # the printed rows
_MOMENTS = ("μ′₁", "μ′₂", "μ′₃", "μ′₄")


def _implied_draws(run: Run, laws: Mapping[tuple[float, float], Distribution]) -> float:
    """The size of simulation whose errors in the raw moments would be as large as the table's.

    With N draws a row, N times the squared Mahalanobis length of its four errors has mean 4.
    """
    k, lengths = np.arange(4), []
    for a, b in product(_A, _B):
        exact = laws[a, b].moment(np.arange(1, 9))
        errors = [run.number("table-1", a, b, column) for column in _MOMENTS] - exact[k]
        covariance = exact[k[:, None] + k + 1] - np.outer(exact[k], exact[k])
        lengths.append(errors @ np.linalg.solve(covariance, errors))
    return float(4 / np.mean(lengths))


def _cumulant_gap(law: Distribution) -> float:
    """The largest relative error of the usual recursion, over the first four cumulants."""
    raw, found = law.moment(np.arange(5)), [0.0]
    for n in range(1, 5):
        found.append(raw[n] - sum(comb(n - 1, k - 1) * found[k] * raw[n - k] for k in range(1, n)))
    return max(abs(found[n] / law.cumulant(n) - 1) for n in range(1, 5))


@computes("moments")
def summaries(
    run: Run,
    laws: Mapping[tuple[float, float], Distribution],
    exact: Mapping[tuple[float, float, str], float],
) -> Findings:
    """``laws`` and ``exact`` are the rows and the cells of Table 1."""
    law = lifelib.OddBurrLindley(a=2, b=3, lam=0.5)
    measures = [[[exact[a, b, m] for b in _B] for a in _A] for m in ("skewness", "kurtosis")]
    steps = np.diff(measures)  # by measure, a and step in b
    rising, falling = steps[:, 0] > 0, steps[:, 2] < 0
    at = "$a = 2$, $b = 3$, $\\lambda = 0.5$"
    return {
        "rising": Claim(
            bool(rising.all()),
            f"the exact values rise at {rising.sum()} of {rising.size} steps in b",
        ),
        "falling": Claim(
            bool(falling.all()),
            f"the exact values fall at {falling.sum()} of {falling.size} steps in b",
        ),
        "cumulants": Unverifiable(
            f"the usual recursion agrees with quadrature to {_cumulant_gap(law):.0e} ({at})"
        ),
        "Implied size of simulation": round(_implied_draws(run, laws), -2),
    }
