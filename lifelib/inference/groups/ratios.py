"""Likelihood-ratio tests of what several groups have in common."""

from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lifelib.distributions.structure import redundancy, rescalings
from lifelib.fitting.api import fit
from lifelib.fitting.covariates.api import regress
from lifelib.fitting.results import Fit, has_estimates
from lifelib.inference.groups.results import TESTS, label, named
from lifelib.inference.likelihood_ratio import LikelihoodRatio
from lifelib.samples.facts import failed_units, rows_of

_SHORTFALL = 0.002  # in log-likelihood; twice the accuracy of a fit


class _Model(NamedTuple):
    """One side of a test. ``caveats`` name the fits in it that are not regular."""

    loglik: float
    n_params: int
    caveats: list[str]


Maker = Callable[[tuple[int, ...]], _Model]  # from the numbers of the groups to fit


def _model(fits: Mapping[str, Fit]) -> _Model:
    return _Model(
        sum(np.nan if each.status == "failed" else each.loglik for each in fits.values()),
        sum(each.n_params for each in fits.values()),
        [
            f"{name} has the status {each.status}"
            for name, each in fits.items()
            if each.status != "interior"
        ],
    )


def ratio_tests(
    pooled: Fit,
    codes: NDArray[np.intp],
    groups: list[tuple[Hashable, Fit | None]],
    notes: list[str],
) -> tuple[LikelihoodRatio | None, LikelihoodRatio | None, LikelihoodRatio | None]:
    """The tests of shape, scale and law, each on the groups that can take part in it.

    ``codes`` gives each row's place in ``groups``. ``notes`` gets the reason for a missing test.
    """
    family, sample, fixed = pooled.family, pooled.sample, pooled.fixed or None
    everyone = tuple(range(len(groups)))
    fitted = {code: each for code, (_, each) in enumerate(groups) if each and has_estimates(each)}

    def separate(chosen: tuple[int, ...]) -> _Model:
        return _model({f"group {label(groups[code][0])}": fitted[code] for code in chosen})

    @cache
    def scaled(chosen: tuple[int, ...]) -> _Model:
        rows = np.isin(codes, chosen)
        data = {"group": codes[rows]}
        found = regress(family, rows_of(sample, rows), "C(group)", data, fixed=fixed)
        return _model({"the fit with a common shape": found})

    def together(chosen: tuple[int, ...]) -> _Model:
        part = rows_of(sample, np.isin(codes, chosen))
        found = pooled if chosen == everyone else fit(family, part, fixed=fixed)
        return _model({"the pooled fit": found})

    def test(key: str, null: Maker, full: Maker, chosen: tuple[int, ...]) -> LikelihoodRatio | None:
        left_out = [groups[code][0] for code in everyone if code not in chosen]
        try:
            if len(chosen) < 2:
                raise ValueError("fewer than two groups have a fit that can take part")
            return _ratio(null(chosen), full(chosen), left_out)
        except ValueError as error:
            notes.append(f"No test of a {TESTS[key].partition(',')[0]}: {error}.")
            return None

    shape = scale = None
    if reason := _why_no_shape(pooled):
        notes.append(f"No test of a common shape: {reason}.")
    else:
        # A group with no failure would add degrees of freedom, and no evidence on the shape.
        failing = tuple(code for code, each in fitted.items() if failed_units(each.sample))
        shape = test("common_shape", scaled, separate, failing)
        scale = test("common_scale", together, scaled, everyone)
    return shape, scale, test("common_law", together, separate, tuple(fitted))


def _why_no_shape(pooled: Fit) -> str:
    """Why separate fits do not divide into a scale and a shape, if they do not."""
    family = pooled.family
    if not family.has_scale:
        return f"{family.name} has no scale parameter, so its laws never differ by a factor on time"
    held = tuple(map(family.parameter_names.index, pooled.fixed))
    if held and rescalings(family, held) is None:
        return "the scale is fixed"
    if len(pooled.params) - len(held) - len(redundancy(family).redundant) < 2:
        return "only the scale is fitted, so a common law is a common scale"
    return ""


def _ratio(null: _Model, full: _Model, left_out: list[Hashable]) -> LikelihoodRatio:
    gain, df = full.loglik - null.loglik, full.n_params - null.n_params
    caveats = null.caveats + full.caveats
    if not np.isfinite(gain):
        raise ValueError("; ".join(caveats))
    if df < 1:
        raise ValueError("the data identify no more parameters in the larger model")
    if gain < -_SHORTFALL:
        raise ValueError("the larger model fits worse, so one of its maxima is only local")
    caveats += [f"it leaves out {named(left_out)}"] if left_out else []
    statistic = 2 * max(float(gain), 0.0)
    return LikelihoodRatio(statistic, df, float(special.chdtrc(df, statistic)), "; ".join(caveats))
