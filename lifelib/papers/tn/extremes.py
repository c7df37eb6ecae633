"""The paper's limit laws for the first and last failures, beside the exact laws."""

import numpy as np
from scipy import optimize, stats

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.papers.tn.formulas import mended
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, formula


def _vanishes(gaps: Floats, what: str) -> Claim:
    """A limit that is reached too slowly for `formula`: the gaps must shrink to a thousandth."""
    holds = bool((np.diff(gaps) < 0).all() and gaps[-1] < 1e-3)
    listed = ", ".join(f"{gap:.1g}" for gap in gaps)
    return Claim(holds, f"{what}: {listed} (we ask for a fall to below 0.001)")


@computes("extremes")
def extremes(run: Run) -> Findings:
    alpha, n, x, at = 1.5, 10**9, np.array([0.5, 1.2, 2]), "$n = 10^9$"
    law = lifelib.TN(alpha=alpha, beta=0.7)
    scale = law.norming_constants(n, "min")[1]
    first, third = (law.order_statistic(i, n).cdf(scale * x) for i in (1, 3))

    sizes, y = np.array([[1e2], [1e10], [1e100]]), np.linspace(-2, 5, 29)
    centre = law.norming_constants(sizes, "max")[0]
    last = np.exp(sizes * law.logcdf(centre + y / (sizes * law.pdf(centre))))
    gaps = np.abs(last - np.exp(-np.exp(-y))).max(axis=1)
    slopes = [optimize.approx_fprime([t], lambda t: 1 / law.hazard(t))[0] for t in (10, 100, 1000)]
    return {
        "minimum": formula(1 - np.exp(-(x**alpha)), first, at),
        "maximum": _vanishes(gaps, "largest gap at $n = 10^2, 10^{10}, 10^{100}$"),
        "lower-tail": formula(x**alpha, law.cdf(1e-9 * x) / law.cdf(1e-9), "$t = 10^{-9}$"),
        "upper-tail": _vanishes(np.abs(slopes), "its size at 10, 100 and 1000"),
        "ith": formula(stats.poisson.sf(2, x**alpha), third, f"$i = 3$, {at}"),
        "minimum-name": formula(1 - np.exp(-alpha * x), first, r"it is W($\alpha$, 1)"),
        "ith-name": mended(
            formula(stats.gengamma.cdf(x, 3, alpha), third, f"$i = 3$, {at}"),
            r"read as PG($\alpha$, $i$, 1), it",
        ),
    }
