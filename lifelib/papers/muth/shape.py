"""The paper's results on the density, the mode and the moments."""

import math
from itertools import zip_longest

import numpy as np
from scipy import integrate, optimize, special

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.papers.muth import stated
from lifelib.papers.muth.grid import BETA, GAMMA, LAW, U, X, slope, unit
from lifelib.papers.muth.stated import R2, g
from lifelib.samples.columns import Floats
from lifelib.special import integro_exponential
from lifelib.verdicts.digits import show
from lifelib.verdicts.evidence import Claim, Unverifiable, formula

REDRAWN = Unverifiable("redrawn, with nothing to compare")


@computes("density")
def density(run: Run) -> Findings:
    y, alpha = 3 * U, np.array([[0.2], [0.6], [1]])
    below, at, above = np.asarray(lifelib.PowerMuth(beta=BETA, gamma=[0.49, 0.5, 0.51]).pdf(0))
    return {
        "muth": formula(stated.muth_pdf(y, alpha), slope(stated.muth_cdf, y, alpha)),
        "cdf": formula(stated.cdf(X, BETA, GAMMA), stated.muth_cdf((X / BETA) ** GAMMA, 1)),
        "pdf": formula(stated.pdf(X, BETA, GAMMA), slope(stated.cdf, X, BETA, GAMMA)),
        "origin": formula([np.inf, 0.5 / BETA, 0], [below, at, above], "γ = 0.49, 0.5, 0.51"),
        "quantile": formula(LAW.cdf(stated.quantile(U, BETA, GAMMA)), np.broadcast_to(U, X.shape)),
        "figure": REDRAWN,
    }


def _lowest_g() -> optimize.OptimizeResult:
    return optimize.minimize_scalar(g, bounds=(0, R2), options={"xatol": 1e-10})


def _but_for_a_subscript(r2: float) -> Claim | Unverifiable:
    """Our copy defines r₁ twice. The second definition should hold as that of r₂."""
    mended = formula(R2, r2, "read as $r_2$")
    if not mended.holds:
        return mended
    return Unverifiable(f"right if the subscript is 2, since $r_2$ is {show(r2)}", r2)


def _but_for_a_digit(printed: str, true: float) -> Claim | Unverifiable:
    """A number in the text, which our copy may have misread if just one digit is off."""
    ours = f"{true:.{len(printed.partition('.')[2])}f}"
    off = sum(a != b for a, b in zip_longest(printed, ours))
    if off == 1:
        return Unverifiable(f"{ours}, which is one digit from our copy's value", true)
    return Claim(off == 0, ours, true)


@computes("mode-function")
def mode_function(run: Run) -> Findings:
    lowest, z = _lowest_g(), np.linspace(0.01, 10, 1000)
    zero, bend = optimize.brentq(g, lowest.x, 10), np.diff(g(z), 2)
    small, large = np.sort(np.roots([1, -3, 1]))  # the factor u² − 3u + 1 of the density's slope
    return {
        "golden": np.roots([1, -1, -1]).max(),
        "r1": small,
        "r2": large,
        "names": _but_for_a_subscript(large),
        "origin": formula(0, g(1e-12)),
        "zero": formula(R2, zero, r"the zero is at $\log r_2$"),
        "convex": Claim(
            bool(bend.min() > 0),
            f"{np.sum(bend > 0)} of {bend.size} second differences are positive",
        ),
        "r0": _but_for_a_digit(run.printed("mode-function", "r0"), lowest.x),
        "lowest": lowest.fun,
    }


@computes("mode")
def mode(run: Run) -> Findings:
    def solved(gamma: float, low: float, high: float) -> float:
        return float(optimize.brentq(lambda z: g(z) - 1 + 1 / gamma, low, high) ** (1 / gamma))

    r0, shapes = _lowest_g().x, np.geomspace(0.5, 20, 30)
    laws = unit(shapes[:, None])
    rises = np.diff(laws.pdf(laws.ppf(np.linspace(0.001, 0.999, 500)))) > 0
    single = rises[:, 0] & (np.diff(rises).sum(axis=1) == 1)
    low, every = [0.5, 0.75, 0.9], GAMMA.ravel()
    return {
        "unique": Claim(single.all(), f"one peak for {single.sum()} of {single.size} shapes"),
        "equation": formula([solved(gamma, r0, 10) for gamma in every], unit(every).mode()),
        "below": formula([solved(gamma, r0, R2) for gamma in low], unit(low).mode()),
        "one": formula(R2, unit(1).mode(), "β = 1"),
        "above": Claim(
            float(g(R2)) < 1,
            f"no solution: $g$ is at least {g(R2):.1f} there, and the right side is below 1",
            unit(2).mode(),
        ),
    }


@computes("moments")
def moments(run: Run) -> Findings:
    k, e = np.arange(1.0, 5), integro_exponential
    true, m = LAW.weighted_moment(k), k / GAMMA  # by quadrature; `moment` itself uses (2.3)
    two_terms = math.e * BETA**k * special.gamma(m + 1) * (e(-1, m, 1) - e(0, m, 1))
    s, order, z = np.meshgrid([-2, 0, 2.5], [0, 0.5, 3], [0.5, 2])
    negative, near = e(0, 1, -1), np.abs(unit(np.linspace(1.12, 1.36, 25)).skewness()).max()
    ends = np.asarray(unit([0.5, 1000]).skewness())
    kurtosis = np.asarray(unit(np.geomspace(0.5, 1000, 200)).kurtosis())
    return {
        "domain": Claim(np.isfinite(negative), f"the integral is {show(negative)} at $z = -1$"),
        "two-terms": formula(two_terms, true),
        "recurrence": formula(
            z * e(s - 1, order, z) - e(s, order - 1, z), (1 - s) * e(s, order, z)
        ),
        "moment": formula(stated.minimum_moment(k, 1, BETA, GAMMA), true),
        "range": Claim(
            ends[1] < 0 < ends[0] and kurtosis.min() < 3 < kurtosis.max(),
            f"for γ from 0.5 to 1000, skewness runs from ${ends[0]:.2f}$ to ${ends[1]:.2f}$ and "
            f"kurtosis lies between ${kurtosis.min():.2f}$ and ${kurtosis.max():.2f}$",
        ),
        "symmetric": Claim(near <= 0.1, f"it is at most {near:.4f} in size there", near),
        "figure-2": REDRAWN,
        "figure-3": REDRAWN,
    }


@computes("order-statistics")
def order_statistics(run: Run) -> Findings:
    k, n, ranks = np.array([1.0, 2.0]), 5, range(1, 6)
    law = lifelib.PowerMuth(beta=BETA, gamma=0.75)

    def general(r: int) -> Floats:
        def term(x: float) -> Floats:
            return x**k * law.cdf(x) ** (r - 1) * law.sf(x) ** (n - r) * law.pdf(x)

        return r * math.comb(n, r) * integrate.quad_vec(term, 0, law.isf(1e-20))[0]

    sizes = (1, 2, 5, 20)
    return {
        "general": formula(
            [general(r) for r in (2, n)], [law.order_statistic(r, n).moment(k) for r in (2, n)]
        ),
        "smallest": formula(
            [stated.minimum_moment(k, size, BETA, GAMMA) for size in sizes],
            [LAW.order_statistic(1, size).moment(k) for size in sizes],
        ),
        "others": formula(
            [stated.order_moment(k, r, n, BETA, GAMMA) for r in ranks[1:]],
            [LAW.order_statistic(r, n).moment(k) for r in ranks[1:]],
        ),
    }
