"""The paper's results on the hazard and the mean residual life."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import integrate

from lifelib.chapters.run import Findings, Run, computes
from lifelib.papers.muth import stated
from lifelib.papers.muth.grid import BETA, GAMMA, LAW, X, slope, unit
from lifelib.papers.muth.shape import REDRAWN
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, formula


def _has_shape(name: str, shapes: Floats) -> Claim:
    found = np.asarray(unit(shapes).hazard_shape())
    ranges = [
        f"{kind} for γ from {shapes[found == kind].min():g} to {shapes[found == kind].max():g}"
        for kind in dict.fromkeys(found)
    ]
    return Claim((found == name).all(), "; ".join(ranges), np.mean(found == name))


@computes("hazard")
def hazard(run: Run) -> Findings:
    true, low = slope(LAW.hazard, X), GAMMA[:2]  # c(x) is defined for gamma below 1
    ages = LAW.ppf(np.linspace(0.001, 0.999, 500))
    rises = np.diff(LAW.generalised_failure_rate(ages)) > 0
    return {
        "hazard": formula(stated.hazard(X, BETA, GAMMA), LAW.pdf(X) / LAW.sf(X)),
        "slope": formula(stated.hazard_slope(X, BETA, GAMMA), true),
        "factored": formula(stated.factored_hazard_slope(X[:2], BETA, low), true[:2]),
        "c-slope": formula(stated.c_slope(X[:2], BETA, low), slope(stated.c, X[:2], BETA, low)),
        "c-limit": formula(0, stated.c(1e-30, BETA, 0.75), "γ = 0.75"),
        "increasing": _has_shape("increasing", np.arange(1, 20.1, 0.5)),
        "bathtub": _has_shape("bathtub", np.arange(10, 100) / 100),
        "generalised-slope": formula(
            stated.generalised_rate_slope(X, BETA, GAMMA), slope(LAW.generalised_failure_rate, X)
        ),
        "generalised": Claim(bool(rises.all()), f"it rises at {rises.sum()} of {rises.size} steps"),
    }


@computes("residual-life")
def residual_life(run: Run) -> Findings:
    x, gamma = 0.5, np.array([0.5, 0.75, 1, 2])
    u, m = np.exp(x**gamma), 1 / gamma - 1
    true, where = unit(gamma).mean_residual_life(x), "β = 1, x = 0.5, γ = 0.5"

    def integral(term: Callable[[float], Floats]) -> Floats:
        return integrate.quad_vec(lambda s: 2 * s * term(s**2), 0, 10)[0]  # s² smooths a pole at 0

    proof = integral(lambda v: np.log(u + v) ** m * np.exp(-v)) / (gamma * u)
    split = np.log(u) ** m * integral(lambda z: np.log1p(z) ** m * np.exp(-z * u)) / gamma

    def rises(shapes: list[float]) -> NDArray[np.bool_]:
        law = unit(np.array(shapes)[:, None])
        lives = law.mean_residual_life(law.ppf(np.linspace(0, 0.99, 60)))
        return np.any(np.diff(lives) > 0, axis=1)

    low, high = rises([0.5, 0.75]), rises([1, 2, 5])
    return {
        "proof": formula(proof, true),
        "integral": formula(split, true, where),
        "closed": formula(stated.residual_life(x, 1, gamma), true, where),
        "hump": Claim(
            all(low), f"it only falls, for {np.sum(~low)} of 2 shapes (γ = 0.5, 0.75)", low.sum()
        ),
        "falls": Claim(
            not high.any(), f"it only falls, for {np.sum(~high)} of 3 shapes (γ = 1, 2, 5)"
        ),
        "figure": REDRAWN,
    }
