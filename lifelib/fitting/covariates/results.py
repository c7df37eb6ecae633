"""What a regression returns."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.fitting import residuals
from lifelib.fitting.covariates.solver import Estimate
from lifelib.fitting.covariates.values import Reported
from lifelib.fitting.criteria import penalty
from lifelib.samples.facts import summary_of
from lifelib.samples.sample import Sample
from lifelib.tables import Listing, Records, Table, Tabular, figure

if TYPE_CHECKING:  # it needs pandas, which a program with no regression should not wait for
    from lifelib.fitting.design.matrix import Design

KINDS = {"aft": "accelerated failure time", "ph": "proportional hazards"}
RATIOS = {"aft": "time ratio", "ph": "hazard ratio"}
_LEVEL = 0.95  # of the intervals in the printed table
_REMOTE = 1.5  # times the largest Mahalanobis distance in the data: a combination unlike any there


class Regression(Tabular):
    """The result of `lifelib.regress`.

    Attributes
    ----------
    status, conditions, message
        As for a `Fit`. Collinear covariates are ``"unidentified"``, and a level with no failure is
        a ``"boundary"``.
    coef : dict
        By term, the change in log life (``"aft"``) or in log hazard (``"ph"``) for each unit of
        it. One that runs away is infinite.
    params : dict
        The family's parameters where every term is 0. They take the place of an intercept.
    se : dict
        Standard errors of both, or None where there is no valid one.
    cov : numpy.ndarray
        Their covariance, in the order of ``se``: parameters first.
    intercept, intercept_se : float or None
        For ``"aft"`` in a family with one scale parameter, the log of that scale, which R's
        ``survreg`` prints as its intercept.
    loglik, n_params, aic, aicc, bic
        As for a `Fit`, with which they can be compared.
    covariates : tuple of str
        The columns that the formula uses.
    family, sample, formula, kind, fixed
        As given to `lifelib.regress`.
    """

    def __init__(
        self,
        sample: Sample,
        formula: str,
        fixed: dict[str, float],
        design: "Design",
        estimate: Estimate,
        values: Reported,
        message: str,
    ) -> None:
        self.family: type[Distribution] = estimate.laws.family
        self.sample, self.formula, self.fixed, self.message = sample, formula, fixed, message
        self.kind: str = estimate.laws.kind
        self.covariates: tuple[str, ...] = tuple(design.columns)
        self._design, self._estimate = design, estimate

        own, solution = self.family.parameter_names, estimate.solution[0]
        found = dict(zip([*own, *design.names], values.value.tolist(), strict=True))
        self.params: dict[str, float] = {name: fixed.get(name, found[name]) for name in own}
        self.coef: dict[str, float] = {name: found[name] for name in design.names}
        self.se: dict[str, float | None] = dict(zip(found, map(_finite, values.se), strict=True))
        self.cov: Floats = values.cov
        self.intercept, self.intercept_se = _intercept(estimate, values)
        self.loglik = float(solution.value - estimate.unit_term)
        runaways = estimate.whole.to_basis.shape[1] - estimate.basis.to_basis.shape[1]
        self.n_params = int(solution.rank + runaways)
        deviance = -2 * self.loglik if np.isfinite(self.loglik) else np.nan
        self.aic, self.aicc, self.bic = (
            deviance + float(penalty(name, self.n_params, sample.n))
            for name in ("aic", "aicc", "bic")
        )
        holds = {
            "unbounded": solution.unbounded,
            "unidentified": values.entangled.any(),
            "boundary": solution.boundary or estimate.certain.any(),
            "failed": solution.failed,
        }
        self.conditions: tuple[str, ...] = tuple(k for k in holds if holds[k]) or ("interior",)
        self.status: str = "failed" if solution.failed else self.conditions[0]

    def at(self, /, **values: ArrayLike) -> Distribution:
        """The fitted law at these values of the covariates, which may be arrays.

        It is a member of the family if the family can absorb the effect; if not, it has a
        ``time_ratio`` or a ``hazard_ratio`` as well. Values outside the data give a
        ``UserWarning``. An unseen level, or values at which the data set no law, give a
        ``ValueError``. For bounds, use `lifelib.interval` with ``covariates``.
        """
        rows, remarks = rows_at(self, values)
        if remarks:
            warnings.warn(" ".join(remarks), UserWarning, stacklevel=2)
        return self._estimate.law(self._estimate.solution.point[0], rows)

    def ratios(self, level: float = _LEVEL) -> Listing:
        """Time ratios or hazard ratios, ``exp(coef)``, with Wald intervals and p-values.

        For a profile interval or a one-sided bound, use `lifelib.interval` with the term's name.
        """
        if not 0 < level < 1:
            raise ValueError(f"level must lie strictly between 0 and 1, not {level!r}")
        records = [self._ratio(name, level) for name in self.coef]
        rows = [[str(record["term"]), *_ratio_cells(record)] for record in records]
        head = ["term", *self._ratio_head(level)]
        return Listing(Table(self._title, [head, *rows], [self._verdict]), records)

    def residuals(self, kind: str = "deviance") -> Floats:
        """One residual for each row of the sample; a row with a count stands for that many.

        ``"cox-snell"`` is the cumulative hazard that the unit met. Under a right model it is
        standard exponential, and right-censored where the unit is. ``"martingale"`` is the number
        of failures less the number expected, and ``"deviance"`` is that made more symmetric. Both
        are positive for a unit that failed early. A left- or interval-censored unit gets the mean
        over its interval.
        """
        if kind not in residuals.KINDS:
            raise ValueError(f"unknown kind {kind!r}; choose from {', '.join(residuals.KINDS)}")
        return residuals.residuals(*exposures_of(self), kind)

    @cached_property
    def _widest(self) -> float:
        """The distance of the most unusual row from the centre, on the basis."""
        return float(np.linalg.norm(self._estimate.likelihood.design, axis=1).max())

    def _ratio(self, name: str, level: float) -> dict[str, object]:
        coef, se = self.coef[name], self.se[name] or np.nan
        reach = special.ndtri((1 + level) / 2) * se
        with np.errstate(over="ignore"):
            ratio, lower, upper = np.exp(coef + np.array([0, -reach, reach])).tolist()
        found = {"ratio": ratio, "lower": lower, "upper": upper}
        found["p_value"] = float(2 * special.ndtr(-abs(coef / se)))
        return {"term": name} | {key: None if v != v else v for key, v in found.items()}

    def _ratio_head(self, level: float) -> list[str]:
        return [RATIOS[self.kind], f"{100 * level:g}% lower", f"{100 * level:g}% upper", "p"]

    @property
    def _title(self) -> str:
        return (
            f"{self.family.name}, {KINDS[self.kind]} on {self.formula.strip()}, fitted to "
            f"{summary_of(self.sample)}"
        )

    @property
    def _verdict(self) -> str:
        return f"{self.status}: {self.message}"

    def _records(self) -> Records:
        return [
            {"term": name, "role": role, "estimate": value, "se": self.se[name]}
            | dict.fromkeys(["ratio", "lower", "upper", "p_value"])
            | (self._ratio(name, _LEVEL) if role == "coefficient" else {})
            | {"fixed": role == "parameter" and name in self.fixed}
            | {"model": self.family.name, "kind": self.kind}
            | {"loglik": self.loglik, "status": self.status}
            for role, values in (("coefficient", self.coef), ("parameter", self.params))
            for name, value in values.items()
        ]

    def _table(self) -> Table:
        rows = [["term", "estimate", "standard error", *self._ratio_head(_LEVEL)]]
        for name, value in (self.coef | self.params).items():
            error = "fixed" if name in self.fixed else figure(self.se[name], ".4g")
            ratio = _ratio_cells(self._ratio(name, _LEVEL)) if name in self.coef else [""] * 4
            rows.append([name, figure(value, ".6g"), error, *ratio])
        notes = ["The family's parameters are those where every term is 0."] * bool(self.coef)
        if np.isfinite(self.loglik):
            notes.append(
                f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}"
            )
        return Table(self._title, rows, [*notes, self._verdict])


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _ratio_cells(record: Mapping[str, object]) -> list[str]:
    *ratios, p = (record[key] for key in ("ratio", "lower", "upper", "p_value"))
    cells = [format(value, ".4g") if isinstance(value, float) else "-" for value in ratios]
    return [*cells, "-" if not isinstance(p, float) else f"{p:.3f}" if p >= 0.001 else "<0.001"]


def _intercept(estimate: Estimate, values: Reported) -> tuple[float | None, float | None]:
    laws = estimate.laws
    if laws.kind != "aft" or not laws.rule or len(laws.carriers) != 1 or laws.rule.sources:
        return None, None
    if not (power := laws.rule.power[i := laws.carriers[0]]):
        return None, None
    coordinate = values.runaway[i] * np.inf if values.runaway[i] else values.coordinate[i]
    return float(coordinate / power), _finite(values.error[i] / abs(power))


def estimate_of(regression: Regression) -> Estimate:
    if not isinstance(regression, Regression):
        raise ValueError(f"expected the result of lifelib.regress, not {type(regression).__name__}")
    return regression._estimate


def design_of(regression: Regression) -> "Design":
    return regression._design


def require_estimates(regression: Regression) -> None:
    if np.isnan(estimate_of(regression).solution.point).any():
        raise ValueError(f"this regression has no estimates. {regression.message}")


def rows_at(
    regression: Regression, values: Mapping[str, ArrayLike], limits: bool = False
) -> tuple[Floats, list[str]]:
    """The design's rows at these covariates, and sentences that qualify a prediction there.

    With ``limits``, a row may be one whose effect runs away, as at a level with no failure.
    """
    require_estimates(regression)
    estimate = regression._estimate
    rows, outside = regression._design.rows_at(values)
    if not estimate.whole.spans(rows).all():
        raise ValueError(f"the data set no law at these covariates. {regression.message}")
    if not limits and not estimate.basis.spans(rows).all():
        raise ValueError(
            "the data only set a bound on life at these covariates, which lifelib.interval gives "
            f"with method='profile'. {regression.message}"
        )
    remarks = [f"{remark}: this is an extrapolation." for remark in outside]
    distance = np.linalg.norm(estimate.basis.place(rows), axis=-1)
    if not remarks and (distance > _REMOTE * regression._widest).any():
        remarks.append(
            "Each covariate is within the data's range, but no row has a combination like this: "
            "it is an extrapolation."
        )
    if estimate.coarse or regression.status == "failed":
        remarks.append(f"This law is only one of many that might be given. {regression.message}")
    return rows, remarks


def exposures_of(regression: Regression) -> tuple[Floats, Floats]:
    """The bounds of each row's Cox-Snell residual. A certain row's could be anything."""
    require_estimates(regression)
    estimate = regression._estimate
    law = estimate.law(estimate.solution.point[0], regression._design.matrix)
    low, high = residuals.exposures(law, regression.sample)
    return np.where(estimate.certain, 0, low), np.where(estimate.certain, np.inf, high)
