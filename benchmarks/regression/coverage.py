"""How often a regression's 95% intervals hold the truth, as a Markdown table.

Usage: python -m benchmarks.regression.coverage [REPLICATES]

The life test has Weibull lives of shape 2 at three temperatures, stopped when about a third still
run. The trial has two arms of Weibull lives, with about a third censored at random.
"""

import sys
from collections import Counter
from itertools import product

import numpy as np
from scipy import integrate

import lifelib

SHAPE, ENERGY, HAZARD_RATIO, USE, HORIZON = 2.0, 0.7, 0.5, 55.0, 1.2
RESAMPLES = 39  # the fewest that give this level. More would steady the ends, and not change it


def scale_at(celsius):
    return np.exp(ENERGY * 11604.518 * (1 / (celsius + 273.15) - 1 / 378.15))


def life_test(n, rng):
    celsius = np.resize([85.0, 105.0, 125.0], n)
    life = scale_at(celsius) * rng.weibull(SHAPE, n)
    sample = lifelib.Sample(np.minimum(life, 1.5), life < 1.5)
    fit = lifelib.regress("weibull", sample, "arrhenius(celsius)", {"celsius": celsius})
    b10 = {"quantity": "quantile", "at": 0.1, "covariates": {"celsius": USE}, "side": "lower"}
    return fit, {
        "Activation energy": ({"quantity": "arrhenius(celsius)"}, ENERGY),
        "B10 life in use, lower bound": (b10, scale_at(USE) * (-np.log(0.9)) ** (1 / SHAPE)),
    }


def trial(n, rng):
    arm = np.arange(n) % 2
    life, end = rng.weibull(SHAPE, n) / HAZARD_RATIO ** (arm / SHAPE), rng.uniform(0, 3, n)
    sample = lifelib.Sample(np.minimum(life, end), life < end)
    gain = {"quantity": "restricted-mean", "at": HORIZON}
    gain |= {"covariates": {"arm": 1}, "minus": {"arm": 0}}
    truth = integrate.quad(
        lambda t: np.exp(-HAZARD_RATIO * t**SHAPE) - np.exp(-(t**SHAPE)), 0, HORIZON
    )[0]
    return lifelib.regress("weibull", sample, "arm", {"arm": arm}, "ph"), {
        "Hazard ratio": ({"quantity": "arm"}, np.log(HAZARD_RATIO)),
        "Difference in restricted means": (gain, truth),
    }


SETTINGS = [  # the bootstrap is slow, so it is run where the others fall shortest
    (life_test, 30, ["wald", "profile", "bootstrap"]),
    (life_test, 120, ["wald", "profile"]),
    (trial, 30, ["wald", "profile"]),
]


def main(replicates):
    print("| Quantity | Units | Wald | Profile | Bootstrap | Refused |\n|---|" + "--:|" * 5)
    for design, n, methods in SETTINGS:
        rng, held, refused = np.random.default_rng(n), Counter(), Counter()
        for seed in range(replicates):
            fit, wanted = design(n, rng)
            for (name, (request, truth)), method in product(wanted.items(), methods):
                options = {"method": method, "resamples": RESAMPLES, "seed": seed}
                try:
                    found = lifelib.interval(fit, **request, **options)
                    held[name, method] += found.lower <= truth <= found.upper
                except ValueError:  # counts as a miss
                    refused[name] += 1
        for name in wanted:
            shares = [f"{100 * held[name, method] / replicates:.1f}%" for method in methods]
            cells = " | ".join([*shares, ""][:3])
            print(f"| {name} | {n} | {cells} | {refused[name]} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
