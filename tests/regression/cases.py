"""Small data sets with covariates, and a likelihood written the plain way."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

import lifelib

HERE = Path(__file__).parent
TRIAL = pd.read_csv(HERE / "trial.csv")
SAMPLES = {
    "right": lifelib.Sample(TRIAL.time, TRIAL.event, TRIAL["count"]),
    "interval": lifelib.Sample.from_intervals(TRIAL.lower, TRIAL.upper, TRIAL["count"]),
}

OVEN = lifelib.Sample(
    [2210, 3650, 4000, 610, 1240, 1890, 2950, 4000, 120, 260, 410, 590, 830, 1320],
    [1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1],
    [1, 1, 10, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 1],
)
CELSIUS = {"celsius": np.repeat([85, 105, 125], [3, 5, 6])}

_HOURS = [210, 340, 455, 610, 780, 1000, 390, 620, 850, *[1000] * 7]
PARTS = lifelib.Sample(_HOURS, np.less(_HOURS, 1000))
SUPPLIER = {"supplier": np.repeat(["A", "B", "C"], [6, 6, 4])}


def plain_loglik(law, kind, sample, effect):
    """From a SciPy law and each row's effect."""
    stretch, power = (np.exp(effect), 1) if kind == "aft" else (1, np.exp(effect))

    def sf(time):
        return law.sf(time / stretch) ** power

    with np.errstate(all="ignore"):
        time = sample.lower / stretch
        density = law.pdf(time) / stretch * power * law.sf(time) ** (power - 1)
        chance = np.where(
            sample.lower == sample.upper, density, sf(sample.lower) - sf(sample.upper)
        )
        total = sample.count @ np.log(chance / (sf(sample.entry) - sf(sample.cutoff)))
    return total if np.isfinite(total) else -1e9


def maximum(function, start):
    """By BFGS with differenced gradients: the value, and the point."""
    found = optimize.minimize(lambda point: -function(point), start, jac="3-point", tol=1e-7)
    return -found.fun, found.x
