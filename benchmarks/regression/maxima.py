"""Regressions in typed families, judged by a search that shares no code with the library.

Usage: python -m benchmarks.regression.maxima [SAMPLES]

Each of the gauntlet's held-out families is fitted to simulated samples with a binary and a
continuous covariate, by both kinds of regression. A fit is wrong if differential evolution finds a
higher value, confirmed in mpmath, or if mpmath does not confirm the fit's own.
"""

import sys
from collections import Counter

import mpmath
import numpy as np
from scipy import optimize

import lifelib
from benchmarks.gauntlet.families import HELD_OUT
from benchmarks.gauntlet.reference import BOX, parameters
from benchmarks.gauntlet.trial import ACCURACY, LAWS

_STEP, _DIGITS, _LARGEST_COEFFICIENT = 1e-30, 300, 4.0


def made(index):
    """Times near 1, which are failures, and the covariates. Every other sample is censored."""
    rng = np.random.default_rng([16, index])
    n = rng.integers(30, 80)
    x = np.c_[np.arange(n) % 2, rng.normal(size=n)]
    life = LAWS[index // 2 % len(LAWS)](rng, n) * np.exp(x @ rng.normal(0, 0.5, 2))
    life /= np.median(life)
    end = np.quantile(life, 0.75) if index % 2 else np.inf
    return np.minimum(life, end), life < end, x


def survival(family, kind, time, values, factor):
    if kind == "aft":
        return 1 - family.cdf(time / factor, *values)
    return (1 - family.cdf(time, *values)) ** factor


def exact(family, kind, values, coef, time, failed, x):
    """``x`` ends in a column of ones if the model has a ratio for its intercept."""
    with mpmath.workdps(_DIGITS):
        values, total = [mpmath.mpf(float(v)) for v in values], 0
        for t, is_failure, effect in zip(map(mpmath.mpf, time), failed, x @ coef, strict=True):
            step, factor = t * mpmath.mpf(10) ** (-_DIGITS // 3), mpmath.exp(effect)
            now, later = (survival(family, kind, age, values, factor) for age in (t, t + step))
            term = (now - later) / step if is_failure else now
            total += mpmath.log(term) if term > 0 else -mpmath.inf
        return float(total)


def highest(family, kind, time, failed, x):
    p = x.shape[1]

    def cost(points):
        with np.errstate(all="ignore"):
            values, factor = parameters(family, points[p:]), np.exp(x @ points[:p])
            left = survival(family, kind, time[:, None] + _STEP * 1j, values, factor)
            value = -np.log(np.where(failed[:, None], -left.imag / _STEP, left.real)).sum(axis=0)
        return np.where(np.isfinite(value), value, 1e9)

    bounds = [(-_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT)] * p + [(-BOX, BOX)] * len(family.names)
    options = {"strategy": "randtobest1bin", "recombination": 0.9, "maxiter": 400, "tol": 0}
    options |= {"atol": 1e-4, "polish": False, "vectorized": True, "updating": "deferred"}
    point = optimize.differential_evolution(cost, bounds, rng=0, **options).x
    return exact(family, kind, parameters(family, point[p:]), point[:p], time, failed, x)


def verdict(family, model, kind, time, failed, x):
    data = {"a": x[:, 0], "b": x[:, 1]}
    fit = lifelib.regress(model, lifelib.Sample(time, failed), "a + b", data, kind)
    if fit.status in ("failed", "unbounded"):  # a finite search cannot refute the second
        return fit.status
    values, coef = list(fit.params.values()), list(fit.coef.values())
    if len(values) > len(family.names):
        x = np.c_[x, np.ones(len(x))]
        with np.errstate(divide="ignore"):  # at a boundary the ratio may be 0
            coef.append(np.log(values.pop(0)))
    if fit.loglik < (reference := highest(family, kind, time, failed, x)) - ACCURACY:
        return "too low"
    regular = fit.status == "interior" and "cannot hold" not in fit.message
    if (
        regular
        and not abs(exact(family, kind, values, coef, time, failed, x) - fit.loglik) < ACCURACY
    ):
        return "not attained"
    return "equal" if fit.loglik < reference + ACCURACY else "higher"


def main(samples):
    tally = Counter()
    for name, family in HELD_OUT.items():
        model = lifelib.define("printed", cdf=family.cdf, domains=family.domains)
        for index in range(samples):
            for kind in "aft", "ph":
                tally[found := verdict(family, model, kind, *made(index))] += 1
                if found not in ("equal", "higher"):
                    print(f"{name}, {kind}, sample {index}: {found}", flush=True)
    print(f"{tally.total()} fits of {len(HELD_OUT)} families: {dict(tally)}")
    return bool(tally["too low"] or tally["not attained"])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 8))
