"""The power series of Sections 2.7 and 2.8 and Appendix A, summed as printed."""

import numpy as np
from numpy.polynomial import Polynomial
from scipy import signal, special

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.papers.obul.misread import if_mended
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, Unverifiable, formula

_LAM, _TERMS = 0.5, (10, 20, 40)
_G = Polynomial([0, 1])


def coefficients(a: int, b: int, terms: int) -> Floats:
    """Those of G, G², ... in the cdf, by the paper's division of series, for whole a and b."""
    top, bottom = (1 - _G) ** (a * b), (_G**a + (1 - _G) ** a) ** b
    return -signal.lfilter(top.coef, bottom.coef, np.eye(terms + 1)[0])[1:]


def _components(terms: int) -> Distribution:
    """The laws with cdf G, G², ..., of which the paper makes OBu-L a mixture."""
    return lifelib.model("exponentiated(lindley)")(theta=np.arange(1, terms + 1), beta=_LAM)


def _summed(values: Floats, true: float, at: str) -> Claim:
    """The mixture at a = 2, b = 1, from each component's value."""
    sums = np.cumsum(coefficients(2, 1, values.size) * values)[np.array(_TERMS) - 1]
    words = ", ".join(np.format_float_positional(v, 4, fractional=False, trim="-") for v in sums)
    finding = f"10, 20 and 40 terms give {words}; the value is {true:.4g} ({at})"
    return Claim(formula(sums[-1], true).holds, finding.replace("-", "−"), true)


def _power_of_series(t: Floats, i: int, terms: int) -> list[float]:
    """The coefficients of the i-th power of a series, by the last recursion of Appendix A.

    Our copy has j + 1 for the i + 1 here.
    """
    t, found = np.pad(t, (0, terms)), [t[0] ** i]
    for j in range(1, terms):
        total = sum((m * (i + 1) - j) * t[m] * found[j - m] for m in range(1, j + 1))
        found.append(total / (j * t[0]))
    return found


@computes("expansions")
def expansions(run: Run) -> Findings:
    law, parts = lifelib.OddBurrLindley(a=2, b=1, lam=_LAM), _components(_TERMS[-1])
    low, high = lifelib.Lindley(beta=_LAM).ppf([0.4, 0.8])
    k, share = np.arange(1001), 0.8**2 / (0.8**2 + 0.2**2)
    binomial = 1 - np.sum(special.binom(2.5, k) * (-share) ** k)
    exact = lifelib.OddBurrLindley(a=2, b=2.5, lam=_LAM).cdf(high)
    linear = np.cumsum((-1.0) ** (k - 1) * k * special.binom(0.5, k))[[10, 100, 1000]]
    base = _G**2 + (1 - _G) ** 2
    return {
        "binomial": Unverifiable(
            rf"with the factor $(-1)^i \binom{{b}}{{i}}$ it gives {binomial:.6f}, and the cdf is "
            f"{exact:.6f} ($b = 2.5$, $G = 0.8$)"
        ),
        "The cdf, early": _summed(parts.cdf(low), law.cdf(low), "$G = 0.4$"),
        "cdf": _summed(parts.cdf(high), law.cdf(high), "$G = 0.8$"),
        "pdf": _summed(parts.pdf(high), law.pdf(high), "$G = 0.8$"),
        "taylor": formula(np.sum(special.binom(0.5, k) * (0.3 - 1) ** k), 0.3**0.5, "$0.3^{0.5}$"),
        "rearranged": Claim(
            formula(linear[1], linear[2]).holds,
            "10, 100 and 1000 terms of $f_1$ give "
            + ", ".join(f"{value:.3g}" for value in linear)
            + " ($c = 0.5$)",
        ),
        "power": if_mended(
            "with $m(i + 1)$ for $m(j + 1)$",
            formula(
                _power_of_series(base.coef.astype(float), 3, 7),
                (base**3).coef,
                r"the cube of $G^2 + \bar G^2$",
            ),
        ),
    }


@computes("series-moments")
def series_moments(run: Run) -> Findings:
    law, parts = lifelib.OddBurrLindley(a=2, b=1, lam=_LAM), _components(_TERMS[-1])
    finite, few = lifelib.OddBurrLindley(a=1, b=3, lam=_LAM), _components(3)
    weights, orders, at = coefficients(1, 3, 3), np.arange(1, 5), "$a = 1$, $b = 3$"
    beyond = weights @ (few.conditional_moment(1, 2) * few.sf(2))
    return {
        "Moments, where the sum ends": formula(
            few.moment(orders[:, None]) @ weights, finite.moment(orders), at
        ),
        "moments": _summed(np.asarray(parts.mean()), law.mean(), "the mean; $a = 2$, $b = 1$"),
        "conditional": if_mended(
            "divided by $S(t)$, in a case where the sum is finite",
            formula(
                beyond / finite.sf(2), finite.conditional_moment(1, 2), f"{at}, $r = 1$, $t = 2$"
            ),
        ),
        "mgf": _summed(np.asarray(parts.mgf(0.1)), law.mgf(0.1), "$a = 2$, $b = 1$, $t = 0.1$"),
    }
