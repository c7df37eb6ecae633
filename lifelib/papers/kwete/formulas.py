"""The closed forms of Sections 1 to 3.1, and the shapes that the law can take."""

import numpy as np
from scipy import optimize

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import formula

_X = np.array([0.05, 0.7, 2.0, 6.0])


def rate(law: Distribution) -> float:
    """The one combination of β and λ on which the law depends."""
    return -law.params["beta"] * np.expm1(-law.params["lam"])


def _mode(alpha: float, theta: float, r: float) -> float:
    """The root of equation (12)."""

    def gap(x: float) -> float:
        g, slope = 1 - np.exp(-r * x), r * np.exp(-r * x)
        last = (alpha - 1) * theta * slope * g ** (theta - 1) / (1 - g**theta)
        return (theta - 1) * slope / g - last - r

    return optimize.brentq(gap, 1e-6, 20 / r)


@computes("definitions")
def definitions(run: Run) -> Findings:
    alpha, theta = np.array([[[0.4], [2.5], [0.8], [3.5]], [[0.1], [0.5], [1.5], [5]]])
    pair = {"beta": 0.5, "lam": 0.8}
    law = lifelib.KwETE(alpha=alpha, theta=theta, **pair)
    ete, r = lifelib.ErlangTruncatedExponential(**pair), rate(law)
    g = 1 - np.exp(-r * _X)
    sf, front = (1 - g**theta) ** alpha, alpha * theta * r * np.exp(-r * _X) * g ** (theta - 1)
    pdf = front * (1 - g**theta) ** (alpha - 1)

    def quantile(p: Floats | float) -> Floats:
        return -np.log1p(-((1 - (1 - p) ** (1 / alpha)) ** (1 / theta))) / r

    p, peaked = np.array([0.01, 0.3, 0.9]), [(0.8, 1.5), (5, 2.5), (3.5, 5)]
    eete = lifelib.model("exponentiated(ete)")(theta=theta, **pair)
    special_cases = lifelib.KwETE(alpha=1, theta=np.vstack([theta, 1]), **pair)
    return {
        "ete-pdf": formula(r * np.exp(-r * _X), ete.pdf(_X)),
        "ete-cdf": formula(g, ete.cdf(_X)),
        "cdf": formula(1 - sf, law.cdf(_X)),
        "pdf": formula(pdf, law.pdf(_X)),
        "sf": formula(sf, law.sf(_X)),
        "hazard": formula(front / (1 - g**theta), law.hazard(_X)),
        "reversed": formula(pdf / (1 - sf), law.reversed_hazard(_X)),
        "submodels": formula(np.vstack([eete.cdf(_X), ete.cdf(_X)]), special_cases.cdf(_X)),
        "quantile": formula(quantile(p), law.ppf(p)),
        "median": formula(quantile(0.5), law.median()),
        "mode": formula(
            [_mode(a, t, r) for a, t in peaked],
            [lifelib.KwETE(alpha=a, theta=t, **pair).mode() for a, t in peaked],
            "for θ above 1; otherwise the mode is 0",
        ),
    }
