"""The likelihood-ratio test."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import specification
from lifelib.fitting.api import fit
from lifelib.fitting.results import Fit, design_of, kind_of, optimum_of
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


def likelihood_ratio(null: Fit, full: Fit) -> LikelihoodRatio:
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
        optimum_of(each)
        if each.method != "ml":
            raise ValueError(f"a likelihood ratio needs fits by 'ml', not by {each.method!r}")
    if null.sample != full.sample:
        raise ValueError("the two fits must be to the same sample")
    df = full.n_params - null.n_params
    if df < 1:
        raise ValueError(
            f"the second fit must have more identified parameters than the first, but "
            f"{full.family.name} has {full.n_params} and {null.family.name} has {null.n_params}"
        )
    if null.coef or full.coef:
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


def _baseline(model: Fit) -> Distribution:
    """The member of its family on which any covariates act."""
    optimum = optimum_of(model)
    point, log_time = optimum.laws.absorbed(optimum.point[None, : optimum.size], np.zeros(1))
    return specification(optimum.laws.family).member(point[0], np.exp(log_time[0]))


def _require_nested_terms(null: Fit, full: Fit) -> None:
    """Every effect that the null model allows must be one that the full model allows."""
    (inner, held), (outer, offset) = _effects(null), _effects(full)
    inner = np.c_[inner, held - offset]
    outer = np.c_[outer, np.ones((len(outer), int(bool(optimum_of(full).laws.carriers))))]
    inside = np.abs(outer @ np.linalg.lstsq(outer, inner)[0] - inner).max() < _IN_SPAN
    if inside and not (null.coef and kind_of(null) != kind_of(full)):
        return
    raise ValueError(
        "the second model must be a regression of the same kind whose terms include those of the "
        "first; compare other models by AIC"
    )


def _effects(model: Fit) -> tuple[Floats, Floats]:
    """Columns that span the free effects, and the offset of the fixed ones."""
    whole, matrix = optimum_of(model).whole, design_of(model).matrix
    return whole.place(matrix), whole.offset(matrix)


def _irregular_null(null: Fit, full: Fit) -> str:
    """Find where the null law lies in the larger family, by fitting that to ideal null data.

    The data are equal counts between quantiles, which no law can fit better than the null does.
    """
    inner, outer = (optimum_of(each).laws.family for each in (null, full))
    held, fixed = (
        {k: v for k, v in each.fixed.items() if k in each.params} for each in (null, full)
    )
    if full.coef and (inner, held) == (outer, fixed):
        return ""  # they differ only in coefficients, which have no edge
    edges = _baseline(null).ppf(np.arange(1, _CELLS) / _CELLS)
    edges = edges[np.isfinite(edges)]  # a cure fraction takes up the last cells
    count = _PER_CELL * np.append(np.ones(len(edges)), _CELLS - len(edges))
    ideal = Sample.from_intervals(np.append(0, edges), np.append(edges, np.inf), count)
    found = fit(outer, ideal, fixed=fixed)
    name = full.family.name
    if found.status == "failed":
        return f"the null model could not be located within {name}"
    if found.loglik < count @ np.log(count / count.sum()) - 2 * _ACCURACY:
        return f"{name} does not contain the null model"
    terms = optimum_of(full).whole.to_basis.shape[1]
    if found.n_params < full.n_params - terms or "boundary" in found.conditions:
        return f"the null model lies on the boundary of {name} or leaves a parameter with no effect"
    return ""
