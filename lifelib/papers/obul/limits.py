"""The two propositions on the tails, and the limit laws of Section 2.5."""

from collections.abc import Callable

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.papers.obul.misread import if_mended
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, formula

_A, _B, _LAM = 2, 3, 0.5
_FAR, _MET = 1e8, 1e-3  # where a limit is tried, and the relative gap that it may leave
_Curve = Callable[[float], float | Floats]


def _ends_as(log_printed: _Curve, log_true: _Curve) -> Claim:
    """Whether two functions are within 0.1% far out. Both underflow there, so we quote x = 100."""
    gap = float(log_printed(_FAR) - log_true(_FAR))
    if abs(gap) < _MET:
        return Claim(True, f"their ratio is {np.exp(gap):.6f} at $x = 10^8$")
    near = formula(np.exp(log_printed(100)), np.exp(log_true(100)), "$x = 100$")
    return Claim(False, f"{near.finding}, and they do not meet further out", near.value)


@computes("tails")
def tails(run: Run) -> Findings:
    a, b, lam = _A, _B, _LAM
    law, early = lifelib.OddBurrLindley(a=a, b=b, lam=lam), 1e-9
    rate = a * b * lam**a * early ** (a - 1)

    def log_survival(x: float) -> float:
        return float(b * np.log(a * lam * x / (1 + lam)) - b * lam * x)

    return {
        "early-cdf": formula(b * (lam * early) ** a, law.cdf(early), "$x = 10^{-9}$"),
        "early-pdf": formula(rate, law.pdf(early), "$x = 10^{-9}$"),
        "early-hazard": formula(rate, law.hazard(early), "$x = 10^{-9}$"),
        "late-sf": _ends_as(log_survival, law.logsf),
        "late-pdf": _ends_as(lambda x: np.log(b * lam) + log_survival(x), law.logpdf),
        "late-hazard": formula(b * lam, law.hazard(_FAR), "$x = 10^8$"),
    }


def _settles(distances: Floats) -> Claim:
    """Whether the distance from a limit law falls at each of three sizes, and ends below 0.001."""
    words = ", ".join(f"{distance:.1e}" for distance in distances)
    holds = bool(np.all(np.diff(distances) < 0) and distances[-1] < 1e-3)
    return Claim(holds, f"largest gaps between the cdfs: {words} at $n = 10^2, 10^6, 10^{{30}}$")


@computes("extremes")
def extremes(run: Run) -> Findings:
    law = lifelib.OddBurrLindley(a=_A, b=_B, lam=_LAM)
    n, z = np.array([[1e2], [1e6], [1e30]]), np.linspace(-2, 6, 81)
    location, scale = law.norming_constants(n, "max")
    largest = np.exp(n * law.logcdf(location + scale * z)) - np.exp(-np.exp(-z))
    start, scale = law.norming_constants(n, "min")
    y = np.linspace(0.05, 3, 60)
    smallest = np.exp(n * law.logsf(start + scale * y)) - np.exp(-(y**_A))
    x, variance = np.array([2, 3]), law.var()
    miss = np.abs(np.expm1(law.logsf(_FAR + x) - law.logsf(_FAR) + _A * _B * _LAM * x)).max()
    return {
        "mean": Claim(np.isfinite(variance), f"the variance is finite: {variance:.4f}", variance),
        "lower-ratio": formula(x**_A, law.cdf(1e-9 * x) / law.cdf(1e-9), "$t = 10^{-9}$"),
        "upper-ratio": if_mended(
            "with $t + x$ for $tx$",
            Claim(miss < _MET, f"a relative gap of {miss:.0e} at $t = 10^8$, where we allow 0.1%"),
        ),
        "maximum": _settles(np.abs(largest).max(axis=1)),
        "minimum": _settles(np.abs(smallest).max(axis=1)),
    }
