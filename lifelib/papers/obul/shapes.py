"""What the paper says of the Lindley law, and of the shapes that OBu-L can take."""

from collections import Counter
from itertools import groupby

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.verdicts.evidence import Claim, formula

_A, _B, _LAM = (0.25, 0.5, 0.75, 1, 1.5, 2, 4), (0.1, 0.5, 2, 10), (0.1, 0.5, 2, 10)
_BODY = 0.9999


def _has_scale() -> Claim:
    """A family with a scale parameter fits equally well in any unit."""
    x = lifelib.dataset("carbon").times
    in_gpa, in_mpa = (
        lifelib.fit("odd-burr-lindley", unit * x).loglik + x.size * np.log(unit)
        for unit in (1, 1000)
    )
    return Claim(
        abs(in_mpa - in_gpa) < 1e-6,
        f"fitting the carbon fibres in MPa, not GPa, changes the best log-likelihood by "
        f"${in_mpa - in_gpa:.2f}$ after allowing for the unit",
        in_gpa - in_mpa,
    )


@computes("model")
def model(run: Run) -> Findings:
    x, lam = np.array([0.2, 1, 4, 15]), 0.5
    lindley = lifelib.Lindley(beta=lam)
    parts = [lifelib.Gamma(shape=shape, scale=1 / lam).pdf(x) for shape in (1, 2)]
    odds = (lindley.cdf(x) / lindley.sf(x)) ** 2
    slopes = np.diff(lifelib.Lindley(beta=2).logpdf(x) - lindley.logpdf(x)) / np.diff(x)
    shapes = np.asarray(lifelib.Lindley(beta=np.geomspace(0.01, 100, 9)).hazard_shape())
    return {
        "mixture": formula((lam * parts[0] + parts[1]) / (1 + lam), lindley.pdf(x)),
        "exponential-family": formula(
            np.full(3, lam - 2), slopes, "the log ratio of two densities is linear in $x$"
        ),
        "lindley-hazard": Claim(
            {"decreasing", "unimodal", "bathtub"} <= set(shapes),
            f"increasing at {np.sum(shapes == 'increasing')} of {shapes.size} rates",
        ),
        "special-case": formula(
            odds / (1 + odds),
            lifelib.OddBurrLindley(a=2, b=1, lam=lam).cdf(x),
            "$b = 1$, taking this to mean the odd log-logistic Lindley",
        ),
        "scale": _has_scale(),
    }


def _density_shapes(laws: Distribution) -> Counter[str]:
    """The runs of rises (I) and falls (D) of each density, up to its quantile ``_BODY``."""
    x = laws.ppf(1 / (1 + np.exp(-np.linspace(-14, np.log(_BODY / (1 - _BODY)), 561)))[:, None])
    steps = np.diff(laws.logpdf(x), axis=0).T
    runs = (groupby(row[np.abs(row) > 1e-10] > 0) for row in steps)
    return Counter("".join("I" if up else "D" for up, _ in run) for run in runs)


@computes("shapes")
def shapes(run: Run) -> Findings:
    a, b, lam = (axis.ravel() for axis in np.meshgrid(_A, _B, _LAM))
    laws = lifelib.OddBurrLindley(a=a, b=b, lam=lam)
    in_body, whole = np.asarray(laws.hazard_shape(_BODY)), np.asarray(laws.hazard_shape())
    hazard, later = Counter(in_body), np.sum(whole[in_body == "unimodal"] == "IDI")
    density = _density_shapes(laws)
    more = sum(count for shape, count in density.items() if len(shape) > 2)

    def seen(count: int, remark: str = "") -> Claim:
        return Claim(count > 0, f"at {count} of {a.size} settings{remark}", count)

    return {
        "density-decreasing": seen(density["D"]),
        "density-unimodal": seen(density["ID"]),
        "density-increasing": seen(density["I"]),
        "density-only": Claim(more == 0, f"{more} of {a.size} densities turn twice or more", more),
        "several-roots": seen(more),
        "hazard-increasing": seen(hazard["increasing"]),
        "hazard-bathtub": seen(hazard["bathtub"]),
        "hazard-unimodal": seen(
            hazard["unimodal"],
            f", until {_BODY:.2%} of units have failed; beyond that, {later} of them rise again",
        ),
    }
