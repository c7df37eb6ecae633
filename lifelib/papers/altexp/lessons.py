"""What the paper concludes from its simulations, checked on ours."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, product

import numpy as np

from lifelib.chapters.run import Findings, Run, computes
from lifelib.inference.resampling.replicates import Study
from lifelib.inference.resampling.summaries import Estimate
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, all_positive

Studies = Mapping[tuple[float, float, int], Study]
"""Studies by the true alpha and beta, and the sample size or the case of Table 2."""
Pairs = Sequence[tuple[Study, Study]]
Truths = Sequence[tuple[float, float]]

PARAMETERS = ("alpha", "beta")
COMPLETE: Truths = ((-0.9, 2), (-0.3, 2), (0.5, 2), (2, 2), (2, 0.8))
CENSORED: Truths = ((-0.5, 1), (1, 3))
SIZES = (50, 100, 200, 500, 1000)
CASES = ((1, 2, 3, 4), (5, 6, 7, 8), (9, 10, 11, 12))  # by number of failures, then by pattern
EARLY = 2  # the pattern that removes all at the first failure
LARGE_SIZES, LARGE_CASES = (500, 1000), CASES[-1]
CLEAR = 4  # Monte Carlo standard errors by which a comparison must fail
ALIKE, NOMINAL = 0.1, 0.01  # our reading of "almost identical", and of reaching 95%


def _arrays(estimates: Iterable[Estimate]) -> tuple[Floats, Floats]:
    """Values and standard errors, with NaN for a summary that does not exist."""
    values, errors = np.array([(e.value, e.se) for e in estimates], dtype=float).T
    return values, errors


def _smaller(pairs: Pairs, summary: str, what: str, names: Sequence[str] = PARAMETERS) -> Claim:
    """Whether the first study of each pair has the summary of smaller size, noise apart."""
    (first, first_error), (second, second_error) = (
        _arrays(getattr(study, summary)(name) for study in side for name in names)
        for side in zip(*pairs, strict=True)
    )
    lead, error = np.abs(second) - np.abs(first), np.hypot(first_error, second_error)
    room = lead + CLEAR * error
    finding = (
        f"{what} in {np.sum(lead > 0)} of {lead.size} comparisons; "
        f"clearly the reverse in {np.sum(room <= 0) or 'none'}"
    )
    return all_positive(room, error, finding)


def _information(studies: Sequence[Study]) -> Claim:
    cases = list(product(studies, PARAMETERS))
    reported, reported_error = _arrays(s.where("interior").estimated_variance(p) for s, p in cases)
    true, true_error = _arrays(study.variance(name) for study, name in cases)
    ratio, error = reported / true, np.hypot(reported_error, true_error) / true
    room = ALIKE + CLEAR * error - np.abs(ratio - 1)
    finding = (
        f"their ratio runs from {ratio.min():.2f} to {ratio.max():.2f}; "
        f"clearly unlike in {np.sum(room <= 0) or 'none'} of {ratio.size}"
    )
    return all_positive(room, error, finding)


def _coverage(studies: Sequence[Study], name: str) -> Claim:
    share, error = _arrays(study.coverage(name) for study in studies)
    room = share - 0.95 + NOMINAL + CLEAR * error
    finding = (
        f"{share.min():.3f} to {share.max():.3f}; "
        f"clearly short in {np.sum(room <= 0) or 'none'} of {share.size} settings"
    )
    return all_positive(room, error, finding, share.min())


@computes("lessons")
def lessons(run: Run, ml: Studies, ls: Studies, censored: Studies) -> Findings:
    methods = [(ml[*truth, n], ls[*truth, n]) for truth in COMPLETE for n in SIZES]
    series = [[by[*truth, n] for n in SIZES] for truth in COMPLETE for by in (ml, ls)]
    series += [
        [censored[*truth, case] for case in pattern]
        for truth, pattern in product(CENSORED, zip(*CASES, strict=True))
    ]
    steps = [(larger, smaller) for rising in series for smaller, larger in pairwise(rising)]
    schemes = [
        (censored[*truth, cases[EARLY]], censored[*truth, case])
        for truth, cases in product(CENSORED, CASES)
        for case in cases
        if case != cases[EARLY]
    ]
    large = [ml[*truth, n] for truth in COMPLETE for n in LARGE_SIZES]
    large += [censored[*truth, case] for truth in CENSORED for case in LARGE_CASES]
    return {
        "mse": _smaller(methods, "mse", "smaller for ML"),
        "bias-alpha": _smaller(methods, "bias", "smaller for ML", ["alpha"]),
        "bias-beta": _smaller(methods, "bias", "smaller for ML", ["beta"]),
        "bias-falls": _smaller(steps, "bias", "smaller at the next size up"),
        "mse-falls": _smaller(steps, "mse", "smaller at the next size up"),
        "early-removal": _smaller(schemes, "variance", "smaller with early removal"),
        "information": _information(large),
        "coverage-alpha": _coverage(large, "alpha"),
        "coverage-beta": _coverage(large, "beta"),
    }
