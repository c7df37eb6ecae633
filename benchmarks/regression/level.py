"""The level of the bootstrap test of a regression's fit.

Usage: python -m benchmarks.regression.level [SAMPLES]

A true Weibull model is fitted to 60 units. Each sample gets one resample, and the critical value
comes from all of those together, as in ``benchmarks/level.py``.
"""

import sys
from functools import partial

import numpy as np

import lifelib
from lifelib import Sample
from lifelib.inference.resampling.draws import for_test
from lifelib.inference.resampling.loop import goodness, replicate

UNITS, LEVEL = 60, 0.05
COVARIATES = {
    "three stresses": np.resize([-1.0, 0, 1], UNITS),
    "continuous": np.linspace(-1, 1, UNITS),
}
VISITS = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, np.inf])


def censored(lives, rng):
    ends = rng.uniform(0.2, 3, UNITS)
    return Sample(np.minimum(lives, ends), lives < ends)


def inspected(lives, rng):
    after = np.searchsorted(VISITS, lives)
    return Sample.from_intervals(VISITS[after - 1], VISITS[after])


DESIGNS = {
    "complete": lambda lives, rng: Sample(lives),
    "censored at random": censored,
    "seven inspections": inspected,
}


def warp(design, x, rows, rng):
    found = np.empty((2, rows))
    for row in range(rows):
        sample = design(np.exp(0.7 * x) * rng.weibull(2, UNITS), rng)
        fit = lifelib.regress("weibull", sample, "x", {"x": x})
        (drawn,) = replicate(fit, for_test(fit), goodness, 1, rng)["measure", "A2"]
        found[:, row] = lifelib.goodness_of_fit(fit)["A2"], drawn
    return {"observed": found[0], "resampled": found[1]}


def main(samples):
    print("| Observation |", " | ".join(COVARIATES), "|")
    for name, design in DESIGNS.items():
        cells = []
        for covariate, x in COVARIATES.items():
            found = lifelib.simulate(partial(warp, design, x), samples, seed=(1, name, covariate))
            null = np.nan_to_num(found["resampled"], nan=np.inf)  # as in a p-value
            critical = np.quantile(null, 1 - LEVEL, method="inverted_cdf")
            cells.append(f"{100 * np.mean(found['observed'] > critical):.1f}%")
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
