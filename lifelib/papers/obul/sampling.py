"""The quantile function and the two sampling algorithms of Section 2.6."""

from collections.abc import Callable

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.results import Fit
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, Unverifiable, formula


def _lindley_survival(p: Floats, a: float, b: float) -> Floats:
    """The Lindley survival probability at the OBu-L quantile of ``p``."""
    tail = (1 - p) ** (1 / (a * b))
    return tail / (tail + (1 - (1 - p) ** (1 / b)) ** (1 / a))


def _quantile(p: Floats, branch: int, a: float, b: float, lam: float) -> Floats:
    """Equation (2.9)."""
    z = -(1 + lam) * np.exp(-1 - lam) * _lindley_survival(p, a, b)
    return -1 - 1 / lam - lifelib.special.lambert_w(z, branch) / lam


@computes("sampling")
def sampling(run: Run, fit: Fit, first_cdf: Callable[..., Floats]) -> Findings:
    """``first_cdf(x, a, b, lam)`` is the cdf of what Algorithm 1 draws."""
    law = fit.distribution
    p, (a, b, lam) = np.array([0.5, 0.01, 0.25, 0.75, 0.99]), law.params.values()
    q, x = law.ppf(p), np.linspace(0, 10 * law.median(), 30001)
    sides = (1 + lam + lam * q) * np.exp(-lam * q) / ((1 + lam) * _lindley_survival(p, a, b))
    distance = np.abs(first_cdf(x, a, b, lam) - law.cdf(x)).max()
    return {
        "root": Unverifiable(
            r"with $(1 + \lambda) s$ on the right, the sides agree to "
            f"{max(np.abs(sides - 1).max(), 1e-16):.0e}"
        ),
        "lower-branch": formula(law.cdf(_quantile(p, -1, a, b, lam)), p, "$F(Q(p))$ against $p$"),
        "The quantile on the principal branch": (
            f"the median would be ${_quantile(p, 0, a, b, lam)[0]:.3f}$, and not ${q[0]:.3f}$"
        ),
        "first": Claim(
            distance < 1e-6, f"its cdf is up to {distance:.3f} away from that of OBu-L", distance
        ),
        "second": formula(_quantile(p, -1, a, b, lam), q, "on the lower branch"),
    }
