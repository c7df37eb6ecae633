"""The paper's formulas for the two laws, beside other routes to them."""

from functools import partial

import numpy as np
from scipy import special, stats

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, Unverifiable, formula

X = np.array([0.2, 1, 3])[:, None]
ALPHA, BETA = np.array([0.6, 1.5, 4]), np.array([2.5, 0.7, 0.05])


def _power_gamma_sf(alpha: Floats | float, nu: int, beta: Floats) -> Floats:
    """The paper's PG at ``X``. It is the Weibull law at nu = 1, and the gamma at alpha = 1."""
    return stats.gengamma.sf(X, nu, alpha, scale=beta ** (-1 / alpha))


def mended(check: Claim, how: str) -> Claim | Unverifiable:
    """What our copy may have spoilt cannot be judged, so long as its mended form holds."""
    finding = f"{how} {check.finding}"
    return Unverifiable(finding, check.value) if check.holds else Claim(False, finding, check.value)


def _two_parts(law: Distribution, alpha: Floats | float) -> Claim:
    """The mixture of two, with the rate beta throughout."""
    sf = partial(_power_gamma_sf, alpha)
    two = BETA * sf(1, BETA) + sf(1, BETA) * sf(2, BETA)
    return formula(two / (1 + BETA), law.sf(X), "survival function")


def _shared(law: Distribution, alpha: Floats | float) -> Findings:
    """What the paper states twice: for N, and with a power for TN."""
    z, front = BETA * X**alpha, alpha * BETA * X ** (alpha - 1)
    a, b = BETA + (1 + 2 * z) * np.exp(-z), BETA + (1 + z) * np.exp(-z)
    sf = partial(_power_gamma_sf, alpha)
    three = BETA * sf(1, BETA) + (sf(1, 2 * BETA) + sf(2, 2 * BETA)) / 2
    return {
        "density": formula(front * a * np.exp(-z) / (1 + BETA), law.pdf(X)),
        "survival": formula(b * np.exp(-z) / (1 + BETA), law.sf(X)),
        "hazard": formula(front * a / b, law.hazard(X)),
        "three-parts": formula(three / (1 + BETA), law.sf(X), "survival function"),
    }


@computes("n-formulas")
def one_parameter(run: Run) -> Findings:
    law, lindley = lifelib.N(beta=BETA), lifelib.Lindley(beta=BETA)
    short = ALPHA * BETA**2 / (BETA + 1) * (1 + X**ALPHA) * np.exp(-BETA * X**ALPHA)
    powered = lifelib.PowerLindley(alpha=ALPHA, beta=BETA).pdf(X)
    rates = np.geomspace(0.01, 100, 21)
    plain = set(lifelib.Lindley(beta=rates).hazard_shape())
    grid = lifelib.PowerLindley(alpha=np.arange(0.2, 2, 0.15)[:, None], beta=rates)
    shapes = set(np.ravel(grid.hazard_shape()))
    q, t, k = np.array([[0.01], [0.5], [0.99]]), BETA * [[-2], [0.3], [0.8]], np.c_[1:5]
    u = np.exp(-BETA * law.ppf(q))
    moment = special.factorial(k) * (BETA + (k + 2) / 2 ** (k + 1)) / ((1 + BETA) * BETA**k)
    ours = r"ours, $\frac{k! [\beta + (k + 2) / 2^{k + 1}]}{(1 + \beta) \beta^k}$,"
    whole = formula(short * X ** (ALPHA - 1), powered)
    return _shared(law, 1) | {
        "two-parts": _two_parts(law, 1),
        "lindley": formula(BETA**2 / (BETA + 1) * (1 + X) * np.exp(-BETA * X), lindley.pdf(X)),
        "lindley-hazard": Claim(plain == {"increasing"}, ", ".join(sorted(plain))),
        "power-lindley": mended(whole, r"with the factor $x^{\alpha - 1}$ it"),
        "power-lindley-list": whole,
        "power-lindley-hazard": Claim(
            shapes == {"increasing", "decreasing", "DID"}, ", ".join(sorted(shapes))
        ),
        "quantile": formula((BETA + (1 - np.log(u)) * u) * u, (1 + BETA) * (1 - q)),
        "mgf": formula(
            BETA / (1 + BETA) * (BETA / (BETA - t) + (4 * BETA - t) / (2 * BETA - t) ** 2),
            law.mgf(t),
        ),
        "moments": mended(formula(moment, law.moment(k)), ours),
    }


@computes("formulas")
def two_parameters(run: Run) -> Findings:
    a, b, k, q = ALPHA, BETA, np.c_[1:5], [[0.01], [0.5], [0.99]]
    law, gamma = lifelib.TN(alpha=a, beta=b), special.gamma
    top = k * gamma(k / a) * (2 * a * (1 + 2 ** (k / a) * b) + k)
    m1, m2, m3, m4 = moments = top / (2 * a**2 * (1 + b) * (2 * b) ** (k / a))
    first = gamma(1 / a) * (2 * a * (1 + 2 ** (1 / a) * b) + 1)
    second = 8 * a**2 * (1 + b) * gamma(2 / a) * (a * (1 + 2 ** (2 / a) * b) + 1)
    below = 2 * a**2 * (1 + b) * (2 * b) ** (1 / a)
    return _shared(law, a) | {
        "two-parts": mended(_two_parts(law, a), r"with $\beta$ for $2\beta$, as for N, it"),
        "quantile": formula(law.cdf(lifelib.N(beta=b).ppf(q) ** (1 / a)), np.tile(q, 3)),
        "moments": formula(moments, law.moment(k)),
        "mean": formula(first / below, law.mean()),
        "variance": formula((second - first**2) / below**2, law.var()),
        "skewness": formula((m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5, law.skewness()),
        "kurtosis": formula(
            (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / (m2 - m1**2) ** 2, law.kurtosis()
        ),
    }
