"""The fitted model. A plain fit is a regression with no covariates."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import coordinates_of, reference_time_of
from lifelib.fitting import residuals
from lifelib.fitting.criteria import Criteria, criterion
from lifelib.fitting.design.base import Design, Setting
from lifelib.fitting.diagnosis import conditions_of, status_of
from lifelib.fitting.messages import explain
from lifelib.fitting.methods import by_method
from lifelib.fitting.optimum import Optimum, Reported
from lifelib.samples.facts import summary_of
from lifelib.samples.sample import Sample
from lifelib.tables import Records, Table, Tabular

_REMOTE = 1.5  # times the largest Mahalanobis distance in the data: a combination unlike any there


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Criteria[float], Tabular):
    """A fitted model: the result of `lifelib.fit`. A `Regression` is one too.

    Attributes
    ----------
    conditions : tuple of str
        Every status that applies.
    message : str
        The diagnosis in words.
    params, coef : dict
        The estimates of the family's parameters, and of any coefficients, by name. At a boundary,
        one that runs away has its limit.
    se : dict
        The standard errors of both, with None where there is no valid one.
    cov : numpy.ndarray
        The inverse observed information, in the order of ``se``, with NaN where it is not valid.
    loglik : float
        The maximum or supremum. If the likelihood is unbounded, it is that of the best regular
        local maximum, or else of the best local limit, or else infinite. For a method other than
        maximum likelihood, it is the value at that method's estimates.
    n_params : int
        The free, identified parameters and coefficients, which the criteria count.
    family, sample, fixed, method
        As they were given.
    """

    family: type[Distribution]
    sample: Sample
    fixed: dict[str, float]
    method: str
    params: dict[str, float]
    coef: dict[str, float]
    se: dict[str, float | None]
    cov: Floats
    loglik: float
    n_params: int
    conditions: tuple[str, ...]
    message: str
    _design: Design
    _optimum: Optimum
    _values: Reported

    @property
    def status(self) -> str:
        """``"interior"`` for a checked maximum, or else the first of the ``conditions``.

        Those are ``"unbounded"``, ``"unidentified"`` and ``"boundary"``, but a fit that failed
        always says ``"failed"``. A status is numerical evidence, not proof.
        """
        return status_of(self.conditions)

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns on which the law depends."""
        return tuple(self._design.columns)

    @cached_property
    def distribution(self) -> Distribution:
        """The fitted law; None if there are no estimates, or if it depends on covariates.

        At a boundary it attains ``loglik`` to 0.001.
        """
        single = self._optimum.exists and not self.coef
        return cast(Distribution, self._optimum.law(np.empty(0)) if single else None)

    def at(self, /, **values: ArrayLike) -> Distribution:
        """The fitted law at these values of the covariates, which may be arrays.

        It is a member of the family, or else of that with a ``time_ratio`` or a ``hazard_ratio`` as
        well. Values outside the data give a ``UserWarning``. An unseen level, or values at which
        the data set no law, give a ``ValueError``. For bounds, use `lifelib.interval` with
        ``covariates``.
        """
        rows, remarks = rows_at(self, values)
        if remarks:
            warnings.warn(" ".join(remarks), UserWarning, stacklevel=2)
        return self._optimum.law(rows)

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

    def _criterion(self, name: str) -> float:
        return float(criterion(name, self.loglik, self.n_params, self.sample.n))

    @cached_property
    def _widest(self) -> float:
        """The distance of the most unusual row from the centre, on the basis."""
        return float(np.linalg.norm(self._optimum.basis.place(self._optimum.matrix), axis=1).max())

    def _records(self) -> Records:
        return [
            {"parameter": name, "estimate": value, "se": self.se[name], "fixed": name in self.fixed}
            | {"model": self.family.name, "method": self.method}
            | {"loglik": self.loglik, "status": self.status}
            for name, value in self.params.items()
        ]

    def _cells(self, name: str) -> list[str]:
        """An estimate's name, value and standard error."""
        error = "fixed" if name in self.fixed else _or_none(self.se[name], ".4g")
        return [name, _or_none((self.params | self.coef)[name], ".6g"), error]

    def _notes(self) -> list[str]:
        scores = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}"
        return [scores] * bool(np.isfinite(self.loglik)) + [f"{self.status}: {self.message}"]

    def _table(self) -> Table:
        title = f"{self.family.name} fitted to {summary_of(self.sample)}{by_method(self.method)}"
        rows = [["parameter", "estimate", "standard error"], *map(self._cells, self.params)]
        return Table(title, rows, self._notes())


def _or_none(value: float | None, form: str) -> str:
    return "none" if value is None or np.isnan(value) else format(value, form)


def as_fit(
    family: type[Distribution],
    sample: Sample,
    fixed: dict[str, float],
    method: str,
    design: Design,
    optimum: Optimum,
    values: Reported,
) -> Fit:
    """The result that a user sees."""
    one, own = optimum.solution, optimum.laws.family.parameter_names
    names = [*own, *design.names]
    found = dict(zip(names, values.value.tolist(), strict=True)) | fixed
    errors = [se if np.isfinite(se) else None for se in values.se.tolist()]
    runaways = optimum.whole.to_basis.shape[1] - optimum.basis.to_basis.shape[1]
    boundary = bool(one.boundary or optimum.certain.any())
    flags = [bool(one.unbounded), bool(values.entangled.any()), boundary, bool(one.failed)]
    return Fit(
        family,
        sample,
        fixed,
        method,
        params={name: found[name] for name in own},
        coef={name: found[name] for name in design.names},
        se=dict(zip(names, errors, strict=True)),
        cov=values.cov,
        loglik=optimum.loglik,
        n_params=int(one.rank + runaways),
        conditions=conditions_of(flags),
        message=explain(optimum, values, design, sample, method),
        _design=design,
        _optimum=optimum,
        _values=values,
    )


def with_law(fit: Fit, law: Distribution) -> Fit:
    """A plain fit whose law is another member of its family, with no covariance for intervals."""
    one = fit._optimum.solution
    moved = replace(
        one,
        point=coordinates_of(law),
        reference_time=np.asarray(reference_time_of(law)),
        value=np.asarray(fit.loglik),
        covariance=one.covariance * np.nan,
    )
    return replace(fit, _optimum=Optimum.plain(fit.family, fit.sample, moved))


def require_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        given = type(fit).__name__
        raise ValueError(f"this needs the result of lifelib.fit or lifelib.regress, not {given}")


def optimum_of(fit: Fit) -> Optimum:
    """A ValueError if the fit has no estimates."""
    require_fit(fit)
    if not fit._optimum.exists:
        raise ValueError(f"this fit is {fit.status} and has no estimates. {fit.message}")
    return fit._optimum


def design_of(fit: Fit) -> Design:
    require_fit(fit)
    return fit._design


def kind_of(fit: Fit) -> str:
    """How the covariates act."""
    return fit._optimum.laws.kind


def lost_digits(fit: Fit) -> list[str]:
    """The parameters whose estimates a double cannot hold."""
    return fit._values.lost


def has_estimates(fit: Fit) -> bool:
    """Whether a fit has a point that is worth reporting on."""
    return fit._optimum.exists and fit.status != "failed" and bool(np.isfinite(fit.loglik))


def laws_of(fit: Fit) -> Distribution:
    """The law of each row of the sample; with no covariates, the one law of them all."""
    return optimum_of(fit).law(fit._design.matrix)


def rows_at(fit: Fit, values: Setting, limits: bool = False) -> tuple[Floats, list[str]]:
    """The design's rows at these covariates, and sentences that qualify a prediction there.

    With ``limits``, a row may be one whose effect runs away, as at a level with no failure.
    """
    optimum = optimum_of(fit)
    rows, outside = fit._design.rows_at(values)
    if not fit.coef:
        return rows, []
    if not optimum.whole.spans(rows).all():
        raise ValueError(f"the data set no law at these covariates. {fit.message}")
    if not limits and not optimum.basis.spans(rows).all():
        raise ValueError(
            "the data only set a bound on life at these covariates, which lifelib.interval gives "
            f"with method='profile'. {fit.message}"
        )
    remarks = [f"{remark}: this is an extrapolation." for remark in outside]
    distance = np.linalg.norm(optimum.basis.place(rows), axis=-1)
    if not remarks and (distance > _REMOTE * fit._widest).any():
        remarks.append(
            "Each covariate is within the data's range, but no row has a combination like this: "
            "it is an extrapolation."
        )
    if optimum.is_coarse or fit.status == "failed":
        remarks.append(f"This law is only one of many that might be given. {fit.message}")
    return rows, remarks


def exposures_of(fit: Fit) -> tuple[Floats, Floats]:
    """The bounds of each row's Cox-Snell residual. A certain row's could be anything."""
    low, high = residuals.exposures(laws_of(fit), fit.sample)
    certain = fit._optimum.certain
    return np.where(certain, 0, low), np.where(certain, np.inf, high)
