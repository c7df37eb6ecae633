"""The paper's four samplers, each against the distribution function."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, all_positive

ALPHA, BETA, DRAWS, LEVEL = 1.5, 0.7, 100_000, 0.001
Sampler = Callable[[float, int, np.random.Generator], Floats]
"""Lifetimes, from beta, their number and a generator."""


def by_inversion(beta: float, size: int, rng: np.random.Generator) -> Floats:
    """Algorithm 1. The left side is increasing in v, so bisection finds it."""
    u, v = rng.random(size), np.full(size, 0.5)
    for step in 0.5 ** np.arange(2, 54):
        v -= step * np.sign((beta + (1 - np.log(v)) * v) * v - (1 + beta) * u)
    return -np.log(v) / beta


def from_three_parts(beta: float, size: int, rng: np.random.Generator) -> Floats:
    """Algorithm 3. Each exponential draw is the paper's -log(u)."""
    first, second = rng.standard_exponential((2, size)) / beta
    part = rng.choice(3, size, p=np.array([beta, 0.5, 0.5]) / (1 + beta))
    return np.choose(part, [first, first / 2, (first + second) / 2])


@computes("algorithms")
def algorithms(
    run: Run, draw: Callable[[float, float, int, np.random.Generator], Floats]
) -> Findings:
    """``draw`` is Algorithm 4 on Algorithm 2, and takes the power first."""

    def test(name: str, sampler: Sampler, law: Distribution) -> Claim:
        rng, size = np.random.default_rng(run.seed("algorithms", name)), run.replicates(DRAWS)
        found = stats.ks_1samp(sampler(BETA, size, rng), law.cdf, method="asymp")
        # For a right sampler the scaled statistic has Kolmogorov's law, which gives its error.
        room = stats.kstwobign.isf(LEVEL) - np.sqrt(size) * found.statistic
        finding = f"p = {found.pvalue:.2f} in {size:,} draws"
        return all_positive(room, stats.kstwobign.std(), finding)

    n, tn = lifelib.N(beta=BETA), lifelib.TN(alpha=ALPHA, beta=BETA)
    cases: dict[str, tuple[Sampler, Distribution]] = {
        "inversion": (by_inversion, n),
        "two-parts": (partial(draw, 1), n),
        "three-parts": (from_three_parts, n),
        "power": (partial(draw, ALPHA), tn),
    }
    return {name: test(name, *case) for name, case in cases.items()}
