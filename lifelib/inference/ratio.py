"""The likelihood-ratio test."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import specification
from lifelib.fitting.api import fit
from lifelib.fitting.covariates.results import Regression, design_of, estimate_of, require_estimates
from lifelib.fitting.results import Fit
from lifelib.inference.goodness.statistics import fitted_distribution
from lifelib.samples.sample import Sample

_ACCURACY = 0.001  # of a fitted log-likelihood
_IN_SPAN = 1e-6  # in standard deviations: a column is a sum of others if they leave no more
_CELLS, _PER_CELL = 40, 250


@dataclass(frozen=True)
class LikelihoodRatio:
    """The result of a likelihood-ratio test.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood.
    df : int
        The difference in the numbers of free, identified parameters.
    p_value : float
        From the chi-square law with ``df`` degrees of freedom.
    note : str
        Why that law may not apply; empty if no reason was found.
    """

    statistic: float
    df: int
    p_value: float
    note: str

    @property
    def nominal(self) -> bool:
        """Whether the chi-square law may not apply, so that the p-value is only a guide."""
        return bool(self.note)

    def __repr__(self) -> str:
        text = f"Likelihood ratio {self.statistic:.4g} on {self.df} df, p = {self.p_value:.3g}"
        return f"{text} (only nominal: {self.note})" if self.nominal else text


def likelihood_ratio(null: Fit | Regression, full: Fit | Regression) -> LikelihoodRatio:
    """Test a model against a larger one that contains it.

    Parameters
    ----------
    null, full : Fit or Regression
        Maximum-likelihood fits to one sample. ``null`` may have ``fixed`` parameters, or fewer
        covariates, or none.

    Returns
    -------
    LikelihoodRatio
        With ``statistic``, ``df`` and ``p_value``. ``nominal`` is true, and ``note`` says why, if
        a fit is not a regular maximum, or the null model lies outside the larger one, on its
        edge, or where one of its parameters has no effect. These are numerical findings.
    """
    for each in (null, full):
        _baseline(each)
        if isinstance(each, Fit) and each.method != "ml":
            raise ValueError(f"a likelihood ratio needs fits by 'ml', not by {each.method!r}")
    if null.sample != full.sample:
        raise ValueError("the two fits must be to the same sample")
    df = full.n_params - null.n_params
    if df < 1:
        raise ValueError(
            f"the second fit must have more identified parameters than the first, but "
            f"{full.family.name} has {full.n_params} and {null.family.name} has {null.n_params}"
        )
    _require_nested_terms(null, full)
    gain = full.loglik - null.loglik
    if gain < -2 * _ACCURACY:
        raise ValueError(
            f"{full.family.name} fits worse than {null.family.name} (by {-gain:.3g} in "
            "log-likelihood), so it does not contain it; compare them by AIC"
        )
    statistic = 2 * max(gain, 0.0)
    notes = [
        f"the {each.family.name} fit is {condition}"
        for each in (null, full)
        for condition in each.conditions
        if condition in ("boundary", "unbounded", "failed")
    ]
    note = "; ".join(notes) or _irregular_null(null, full)
    return LikelihoodRatio(statistic, df, float(special.chdtrc(df, statistic)), note)


def _baseline(model: Fit | Regression) -> Distribution:
    """The fitted law; for a regression, the member of its family on which the covariates act."""
    if not isinstance(model, Regression):
        return fitted_distribution(model)
    require_estimates(model)
    estimate = estimate_of(model)
    own = estimate.solution.point[:, : len(model.params)]
    point, log_time = estimate.laws.absorbed(own, np.zeros(1))
    return specification(model.family).member(point[0], np.exp(log_time[0]))


def _require_nested_terms(null: Fit | Regression, full: Fit | Regression) -> None:
    if not isinstance(null, Regression) or not null.coef:
        return
    if isinstance(full, Regression) and null.kind == full.kind:
        inner, outer = (
            estimate_of(each).whole.place(design_of(each).matrix) for each in (null, full)
        )
        outer = np.c_[outer, np.ones((len(outer), int(bool(estimate_of(full).laws.carriers))))]
        if np.abs(outer @ np.linalg.lstsq(outer, inner)[0] - inner).max(initial=0) < _IN_SPAN:
            return
    raise ValueError(
        "the second model must be a regression of the same kind whose terms include those of the "
        "first; compare other models by AIC"
    )


def _irregular_null(null: Fit | Regression, full: Fit | Regression) -> str:
    """Find where the null law lies in the larger family, by fitting that to ideal null data.

    The data are equal counts between quantiles, which no law can fit better than the null does.
    """
    if isinstance(full, Regression) and (null.family, null.fixed) == (full.family, full.fixed):
        return ""  # they differ only in coefficients, which have no edge
    edges = _baseline(null).ppf(np.arange(1, _CELLS) / _CELLS)
    edges = edges[np.isfinite(edges)]  # a cure fraction takes up the last cells
    count = _PER_CELL * np.append(np.ones(len(edges)), _CELLS - len(edges))
    ideal = Sample.from_intervals(np.append(0, edges), np.append(edges, np.inf), count)
    found = fit(full.family, ideal, fixed=full.fixed)
    name = full.family.name
    if found.status == "failed":
        return f"the null model could not be located within {name}"
    if found.loglik < count @ np.log(count / count.sum()) - 2 * _ACCURACY:
        return f"{name} does not contain the null model"
    terms = estimate_of(full).whole.to_basis.shape[1] if isinstance(full, Regression) else 0
    if found.n_params < full.n_params - terms or "boundary" in found.conditions:
        return f"the null model lies on the boundary of {name} or leaves a parameter with no effect"
    return ""
