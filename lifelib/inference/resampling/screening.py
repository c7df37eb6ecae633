"""Quick bootstrap tests of fit that need no seed, such as that of the leader of a ranking."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.specification import specification
from lifelib.fitting.covariates.api import refit
from lifelib.fitting.results import Fit, design_of
from lifelib.inference.censoring import stays_as_counts
from lifelib.inference.censoring.recording import grid_of
from lifelib.inference.goodness.statistics import TITLES, headline
from lifelib.inference.resampling.loop import Trial, replicate, trial_of
from lifelib.inference.resampling.replicates import of_kind
from lifelib.inference.resampling.sequential import rounds
from lifelib.samples.facts import columns_of, failed_units
from lifelib.samples.sample import Sample

POOR_FIT = 0.01  # the p-value at or below which a leader is said to fit badly
_SEED = 0
_PRECISE, _WIDE = 1999, 2000  # resamples for a p-value, if each has no more values than this
_FIRST_RESAMPLES = 10  # enough to clear most good fits


class _Budget(NamedTuple):
    resamples: int
    failures: int
    rows: int


_DIRECT = _Budget(resamples=199, failures=2000, rows=10_000)
_SEARCHED = _Budget(resamples=99, failures=300, rows=1500)  # a refit is some 100 times as slow


@dataclass(frozen=True)
class Screening:
    """The outcome of `screen`. ``poor`` is None with no verdict; only a poor fit has a ``p``."""

    poor: bool | None
    note: str
    p: float | None = None
    resamples: int = 0


def screen(fit: Fit) -> Screening:
    """Whether a bootstrap test rejects a leader's fit at `POOR_FIT`, at a bounded cost."""
    budget = _DIRECT if specification(fit.family).one_peak else _SEARCHED
    rng, scope = np.random.default_rng(_SEED), ""
    try:
        fit = fit if fit.coef else replace(fit, sample=_merged(fit.sample))
        if (share := _affordable_share(fit.sample, budget)) < 1:
            lower, upper, count, entry, cutoff = columns_of(fit.sample)
            kept = rng.binomial(count.astype(np.int64), share)
            scope = f" on {kept.sum():,} of the units, taken at random"
            part = Sample.from_intervals(lower, upper, kept, entry, cutoff)
            fit = refit(fit, part, design_of(fit).matrix[np.flatnonzero(kept)], fit.fixed)
        return _sequential_test(fit, budget.resamples, scope)
    except ValueError as error:
        reason = str(error).rstrip(".")
        return Screening(None, f"The fit of {fit.family.name} was not tested{scope}: {reason}.")


def quick_p_value(fit: Fit, key: str) -> float:
    """That of one statistic. A large one rests on fewer resamples, which moves no verdict."""
    trial = trial_of(fit)
    is_quick = specification(fit.family).one_peak and not fit.coef and trial.source.width <= _WIDE
    most = _PRECISE if is_quick else _DIRECT.resamples
    for values in _rounds(trial, key, most):
        if (exceeding := np.count_nonzero(~(values < trial.observed[key]))) > most / 5:
            break
    return (1 + int(exceeding)) / (1 + len(values))


def _rounds(trial: Trial, key: str, most: int) -> Iterator[Floats]:
    fit, source, measure, observed = trial
    if fit.status == "failed" or math.isnan(observed[key]):
        raise ValueError("the fit gives no statistic")

    def simulate(rows: int, rng: np.random.Generator) -> Floats:
        return of_kind(replicate(fit, measure, [source.draw(rows, rng)]), "measure")[key]

    return rounds(simulate, observed[key], _FIRST_RESAMPLES, most, source.width)


def _sequential_test(fit: Fit, most: int, scope: str) -> Screening:
    """Resample until the p-value is bound to end above the threshold, or ``most`` are drawn.

    Stopping early changes no verdict, and a good fit needs only a few resamples.
    """
    trial, name = trial_of(fit), fit.family.name
    key, enough = headline(trial.fit, trial.observed), round(POOR_FIT * (most + 1))
    for values in _rounds(trial, key, most):
        if (exceeding := int((values >= trial.observed[key]).sum())) >= enough:
            break
    done, lost = len(values), int(np.isnan(values).sum())

    rounding = ", allowing for rounded times" * bool(grid_of(fit.sample))
    test = f"bootstrap {TITLES[key]} test{scope}{rounding}"
    losses = f" ({lost} of {done} refits gave no estimates)" * bool(lost)
    if exceeding >= enough:
        note = f"The fit of {name} is not rejected at the {POOR_FIT:.0%} level by a {test}{losses}."
        return Screening(False, note, None, done)
    if exceeding + lost >= enough:
        note = f"The fit of {name} is in doubt, but is not settled by a {test}{losses}."
        return Screening(None, note, None, done)
    p = (1 + exceeding + lost) / (1 + done)
    note = (
        f"Even the leader, {name}, fits badly: it is rejected at the {POOR_FIT:.0%} level "
        f"(p = {p:g}, from {done} resamples) by a {test}{losses}."
    )
    return Screening(True, note, p, done)


def _merged(sample: Sample) -> Sample:
    """The sample with its rows in order, and equal ones as one row with a count."""
    rows = np.stack([sample.lower, sample.upper, sample.entry, sample.cutoff])
    order = np.lexsort(rows)
    rows = rows[:, order]
    first = np.flatnonzero(np.append(True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)))
    lower, upper, entry, cutoff = rows[:, first]
    count = np.add.reduceat(sample.count[order], first)
    return Sample.from_intervals(lower, upper, count, entry, cutoff)


def _affordable_share(sample: Sample, budget: _Budget) -> float:
    """The share of the units whose resamples are within the budget; 1 or more for all of them."""
    rows = len(sample.count)
    if (sample.lower == sample.upper).any():
        share = budget.failures / failed_units(sample)
        return share if rows <= budget.rows else min(share, budget.rows / sample.n)
    if not failed_units(sample) or (rows <= budget.failures and stays_as_counts(sample)):
        return 1
    return budget.failures / sample.n
