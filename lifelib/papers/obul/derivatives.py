"""The scores of Section 3 and the second derivatives of Appendix B, as printed."""

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.objectives import Likelihood
from lifelib.samples.batch import Batch
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, Unverifiable, formula

_POINT = np.array([2, 3, 0.5])


def _exact(x: Floats) -> tuple[Floats, Floats]:
    """The library's gradient and Hessian, taken from log parameters back to the parameters."""
    likelihood = Likelihood(lifelib.OddBurrLindley, Batch.complete(x[None]))
    _, (gradient,), (hessian,) = likelihood.derivatives(np.log(_POINT)[None])
    return gradient / _POINT, (hessian - np.diag(gradient)) / np.outer(_POINT, _POINT)


def _in_lam(x: Floats, lam: float) -> tuple[Floats, Floats]:
    """The true first two derivatives of the Lindley cdf in its rate."""
    front, rest = x * np.exp(-lam * x) / (1 + lam) ** 2, 2 + lam + (1 + lam) * x
    return lam * front * rest, front * (rest * (1 - lam * x - 2 * lam / (1 + lam)) + lam * (1 + x))


def _either_reading(rest: Floats, lam: float, true: Floats) -> Claim:
    """A formula whose leading λ is in doubt in our copy. It holds if either reading does."""
    with_it, without = formula(lam * rest, true, "$x = 2$"), formula(rest, true)
    if with_it.holds or without.holds:
        return with_it if with_it.holds else without
    remark = rf"; without the leading $\lambda$ it gives ${rest[0]:.4g}$ there"
    return Claim(False, with_it.finding + remark, with_it.value)


@computes("derivatives")
def derivatives(run: Run) -> Findings:
    x, (a, b, lam) = lifelib.dataset("carbon").times, _POINT
    n, (gradient, hessian) = x.size, _exact(x)
    t = lifelib.Lindley(beta=lam).cdf(x)
    u, (t1, t2) = 1 - t, _in_lam(x, lam)
    d, log_t, log_u = t**a + u**a, np.log(t), np.log(u)
    by_a = (t**a * log_t + u**a * log_u) / d
    by_t = (t ** (a - 1) - u ** (a - 1)) / d

    score_a = n / a + np.sum(log_t + b * log_u - (b + 1) * by_a)
    score_lam = n * (2 / lam - 1 / (1 + lam)) + np.sum(
        t1 * ((a - 1) / t + (1 - a * b) / u - a * (b + 1) * by_t) - x
    )
    aa = -n / a**2 - (b + 1) * np.sum((t**a * log_t**2 + u**a * log_u**2) / d - by_a**2)
    lam_lam = n * (1 / (1 + lam) ** 2 - 2 / lam**2) + np.sum(
        (a - 1) * (t2 * t - t1**2) / t**2
        + (1 - a * b) * (t2 * u + t1**2) / u**2
        - a * (b + 1) * t2 * by_t
        - a * (a - 1) * (b + 1) * t1**2 * (t ** (a - 2) + u ** (a - 2)) / d
        + a**2 * (b + 1) * (t1 * by_t) ** 2
    )
    y = np.array([2.0, 3.0, 5.0])
    front, (first, second) = y * (1 + y) * np.exp(-lam * y) / (1 + lam) ** 2, _in_lam(y, lam)
    repaired = r"with the true derivatives of $t_i$"
    return {
        "a": Unverifiable(
            f"with the denominator $D_i$ it gives ${score_a:.6f}$; the score is ${gradient[0]:.6f}$"
        ),
        "b": formula(n / b + np.sum(a * log_u - np.log(d)), gradient[1]),
        "lam": Unverifiable(
            f"completed by us, and {repaired}, it gives ${score_lam:.6f}$; the score is "
            f"${gradient[2]:.6f}$"
        ),
        "t-first": _either_reading(front, lam, first),
        "t-second": _either_reading(
            front * (1 - lam - lam * (1 + lam) * y) / (1 + lam), lam, second
        ),
        "aa": formula(aa, hessian[0, 0]),
        "ab": formula(np.sum(log_t - by_a), hessian[0, 1]),
        "a-lam": Unverifiable(f"the true value is ${hessian[0, 2]:.4f}$", hessian[0, 2]),
        "bb": formula(-n / b**2, hessian[1, 1]),
        "b-lam": formula(-a * np.sum(t1 / u + t1 * by_t), hessian[1, 2], repaired),
        "lam-lam": formula(lam_lam, hessian[2, 2], repaired),
    }
