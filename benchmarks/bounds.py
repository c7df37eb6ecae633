"""How often 95% bounds, and the 90% interval between them, hold the truth for 30 Weibull units.

Run ``python -m benchmarks.bounds [--scale FACTOR] [METHOD ...]``. It prints Markdown tables,
whose cells give the lower bound, the upper bound and the interval, in per cent.
"""

import argparse
import math
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import special

import lifelib
from benchmarks.intervals import DESIGNS, LAW, UNITS


def variation(law):
    """The coefficient of variation of a Weibull law."""
    power = 1 / law.params["shape"]
    return math.sqrt(math.gamma(1 + 2 * power) / math.gamma(1 + power) ** 2 - 1)


# Each request, and its true value under LAW, whose survival is exp(-t^2).
QUANTITIES = {
    "B10 life": ({"quantity": "quantile", "at": 0.1}, math.sqrt(-math.log(0.9))),
    "Hazard at 1": ({"quantity": "hazard", "at": 1}, 2),
    "Cumulative hazard at 1": ({"quantity": "cumulative-hazard", "at": 1}, 1),
    "Survival from 0.5 to 1": ({"quantity": "survival", "at": 1, "survived": 0.5}, math.exp(-0.75)),
    "Restricted mean to 1": (
        {"quantity": "restricted-mean", "at": 1},
        math.sqrt(math.pi) / 2 * special.erf(1),
    ),
    "Coefficient of variation": (
        {"quantity": variation, "link": "log"},
        math.sqrt(4 / math.pi - 1),
    ),
}
SAMPLES = {"wald": 2000, "profile": 200, "bootstrap": 200, "kaplan-meier": 2000}
OBSERVATIONS = {"complete": "complete", "censored": "random-40"}
RESAMPLES = 400


def requests(method, sample, rng):
    """For each quantity that the method has, a function from a side to its 95% bound."""
    if method == "kaplan-meier":  # a 95% bound is an end of the 90% interval
        curve = partial(lifelib.kaplan_meier, sample, level=0.9)
        return {
            "B10 life": lambda side: curve().quantile(0.1),
            "Survival from 0.5 to 1": lambda side: curve(survived=0.5).at(1),
            "Restricted mean to 1": lambda side: curve().restricted_mean(1),
        }
    options = {"method": method, "resamples": RESAMPLES, "seed": int(rng.integers(2**32))}
    ask = partial(lifelib.interval, lifelib.fit("weibull", sample), jobs=1, **options)
    return {name: partial(ask, **request) for name, (request, _) in QUANTITIES.items()}


def trial(method, design, rows, rng):
    """Each lower and upper bound less the truth, or NaN where there is none."""
    errors = {}
    for row in range(rows):
        for name, ask in requests(method, DESIGNS[design](LAW.rvs(UNITS, rng), rng), rng).items():
            found = errors.setdefault(name, np.full((rows, 2), np.nan))
            for column, side in enumerate(["lower", "upper"]):
                with suppress(ValueError):  # a refusal, which is counted
                    found[row, column] = getattr(ask(side=side), side) - QUANTITIES[name][1]
    return errors


def coverage(method, design, samples):
    """By quantity: how often each bound held, and both; and the samples that lacked a bound.

    A missing bound counts as a miss.
    """
    errors = lifelib.simulate(partial(trial, method, design), samples, seed=(1, method, design))
    found = {}
    for name, ends in errors.items():
        lower, upper = ends[:, 0] <= 0, ends[:, 1] >= 0
        shares = np.mean([lower, upper, lower & upper], axis=1)
        found[name] = shares, np.isnan(ends).any(axis=1).sum()
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=SAMPLES, help=", ".join(SAMPLES))
    parser.add_argument("--scale", type=float, default=1, help="times the usual number of samples")
    args = parser.parse_args()
    for method in args.methods:
        samples = round(args.scale * SAMPLES[method])
        found = [coverage(method, design, samples) for design in OBSERVATIONS.values()]
        print(f"\n| {method}, {samples} samples | {' | '.join(OBSERVATIONS)} |\n|---|---|---|")
        for name in found[0]:
            cells = [
                " / ".join(f"{100 * share:.1f}" for share in shares)
                + f" ({refused} without)" * bool(refused)
                for shares, refused in (each[name] for each in found)
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
