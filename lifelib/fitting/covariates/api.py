"""`regress`."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import as_family
from lifelib.fitting.api import checked_fixed, require_cure_shown
from lifelib.fitting.covariates.messages import explain
from lifelib.fitting.covariates.results import KINDS, Regression
from lifelib.fitting.covariates.solver import solve_regression
from lifelib.fitting.covariates.values import reported
from lifelib.fitting.design.columns import Data
from lifelib.fitting.design.matrix import make_design
from lifelib.samples.facts import kept_rows
from lifelib.samples.sample import Sample, as_sample


def regress(
    family: type[Distribution] | str,
    sample: Sample | ArrayLike,
    formula: str,
    data: Data,
    kind: str = "aft",
    *,
    fixed: Mapping[str, float] | None = None,
) -> Regression:
    """Fit a family whose life, or whose hazard, depends on covariates.

    Parameters
    ----------
    family : family or str
        Built in, composed or defined.
    sample : Sample or array_like
        With any censoring, truncation and counts.
    formula : str
        A right-hand side, such as ``"age + C(arm)"``, as formulaic reads it. ``C(arm,
        base="placebo")`` sets the base level. For life tests there are ``arrhenius(temp, "C")`` and
        ``inverse_power(stress)``. A formula is run as Python, so use only one that you trust.
    data : data frame or dict of columns
        With a row for each row given to the sample, in the same order.
    kind : {"aft", "ph"}
        With accelerated failure time, life is multiplied by ``exp(x @ coef)``. With proportional
        hazards, the hazard is.
    fixed : dict, optional
        Parameters of the family to hold at given values.

    Returns
    -------
    Regression
        Read its ``status`` first: it says whether a maximum exists.

    Examples
    --------
    >>> sample = lifelib.Sample([2, 4, 6, 10, 30, 40], event=[1, 1, 1, 1, 1, 0])
    >>> arms = {"arm": ["a", "a", "a", "b", "b", "b"]}
    >>> fit = lifelib.regress("exponential", sample, "arm", arms, kind="ph")
    >>> print(fit.status, f"{np.exp(fit.coef['arm[T.b]']):.3f}")  # 2 in 80 against 3 in 12
    interior 0.100
    >>> fit.at(arm="b")
    Exponential(scale=40)
    """
    family, sample = as_family(family), as_sample(sample)
    if not isinstance(kind, str) or kind not in KINDS:
        known = " and ".join(f"{key!r} ({title})" for key, title in KINDS.items())
        raise ValueError(f"unknown kind {kind!r}; the kinds are {known}")
    held = checked_fixed(family, fixed)
    require_cure_shown(family, sample, held)
    design = make_design(formula, data, kept_rows(sample), family.parameter_names)
    estimate = solve_regression(family, kind, sample, design.matrix, held)
    values = reported(estimate, np.array([name in held for name in family.parameter_names]))
    message = explain(estimate, values, design, sample)
    return Regression(sample, formula, held, design, estimate, values, message)
