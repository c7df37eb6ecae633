"""What a fit returns."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import Specification, specification
from lifelib.fitting.criteria import penalty
from lifelib.fitting.diagnosis import Solution
from lifelib.fitting.messages import explain
from lifelib.fitting.methods import METHODS
from lifelib.samples.batch import Batch
from lifelib.samples.facts import (
    summary_of,
)
from lifelib.samples.sample import Sample
from lifelib.tables import Records, Table, Tabular

# The first that holds is the status, except that "failed" overrides the rest.
_CONDITIONS = ("unbounded", "unidentified", "boundary", "failed")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Tabular):
    """The result of `lifelib.fit`.

    Attributes
    ----------
    status : str
        ``"interior"`` for a checked maximum; otherwise ``"unbounded"``, ``"unidentified"``,
        ``"boundary"`` or ``"failed"``. These are numerical evidence, not proof.
    conditions : tuple of str
        Every status that applies.
    message : str
        The diagnosis in words.
    params, se : dict
        Estimates and standard errors by name. At a boundary, a parameter that runs away has its
        limit. A standard error is None where there is no valid one.
    cov : numpy.ndarray
        The inverse observed information, with NaN where it is not valid.
    loglik : float
        The maximum or supremum. If the likelihood is unbounded, it is that of the best regular
        local maximum, or else of the best local limit, or else infinite. For a method other than
        maximum likelihood, it is the value at that method's estimates.
    n_params : int
        The free, identified parameters, which ``aic``, ``aicc``, ``bic`` and ``hqic`` count.
        Those are NaN where ``loglik`` is not finite.
    distribution : Distribution or None
        The fitted law. At a boundary it attains ``loglik`` to 0.001.
    family, sample, fixed, method
        As given to `lifelib.fit`.
    """

    family: type[Distribution]
    sample: Sample
    fixed: dict[str, float]
    method: str
    params: dict[str, float]
    se: dict[str, float | None]
    cov: Floats
    loglik: float
    n_params: int
    aic: float
    aicc: float
    bic: float
    status: str
    conditions: tuple[str, ...]
    message: str
    distribution: Distribution | Any  # or None, which a type checker need not insist on
    _point_cov: np.ndarray | None = field(default=None)

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion."""
        deviance = -2 * self.loglik if np.isfinite(self.loglik) else np.nan
        return deviance + float(penalty("hqic", self.n_params, self.sample.n))

    def _records(self) -> Records:
        return [
            {"parameter": name, "estimate": value, "se": self.se[name], "fixed": name in self.fixed}
            | {"model": self.family.name, "method": self.method}
            | {"loglik": self.loglik, "status": self.status}
            for name, value in self.params.items()
        ]

    def _table(self) -> Table:
        rows = [["parameter", "estimate", "standard error"]]
        for name, value in self.params.items():
            error = (
                "fixed"
                if name in self.fixed
                else "none"
                if (se := self.se[name]) is None
                else f"{se:.4g}"
            )
            rows.append([name, f"{value:.6g}" if value == value else "none", error])
        scores = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}"
        title = f"{self.family.name} fitted to {summary_of(self.sample)}{_how(self.method)}"
        return Table(
            title,
            rows,
            [scores] * bool(np.isfinite(self.loglik)) + [f"{self.status}: {self.message}"],
        )


def _how(method: str) -> str:
    return "" if method == "ml" else f", by {METHODS[method].title}"


def coordinate_covariance(fit: Fit) -> np.ndarray | None:
    """The inverse information in coordinates; None unless the fit is at a regular maximum."""
    return fit._point_cov  # noqa: SLF001


class Fits(Tabular):
    """The results of `lifelib.fit_many`: the attributes of `Fit`, with one entry a sample.

    A missing standard error is NaN. ``distribution`` has parameters of shape ``(samples, 1)``, so
    that it broadcasts against the rows. ``fits[i]`` is the `Fit` of one sample. It prints the
    count of each status; ``to_csv`` and ``to_pandas`` give a row for each sample.
    """

    def __init__(
        self,
        family: type[Distribution],
        batch: Batch,
        fixed: dict[str, float],
        method: str,
        solution: Solution,
    ) -> None:
        self.family, self.fixed, self.method = family, fixed, method
        self._batch, self._solution = batch, solution
        self.loglik: Floats = solution.value
        self.n_params: NDArray[np.int_] = solution.rank

    @property
    def _specification(self) -> Specification:
        return specification(self.family)

    @cached_property
    def params(self) -> dict[str, Floats]:
        solution = self._solution
        way = solution.to_limit
        point = np.where(way != 0, np.copysign(np.inf, way), solution.point)
        return {
            name: np.full(len(self), self.fixed[name])
            if name in self.fixed
            else np.asarray(domain.value(u, solution.reference_time))
            for (name, domain), u in zip(self._specification.domains.items(), point.T, strict=True)
        }

    @cached_property
    def _slopes(self) -> np.ndarray:
        """Each parameter's derivative in its coordinate; NaN where it has no standard error."""
        solution, domains = self._solution, self._specification.domains
        slopes = np.array(
            [
                d.slope(u, solution.reference_time)
                for d, u in zip(domains.values(), solution.point.T, strict=True)
            ]
        ).T
        return np.where(
            solution.entangled | [name in self.fixed for name in domains], np.nan, slopes
        )

    @cached_property
    def cov(self) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):  # a variance may exceed any double
            return self._solution.covariance * self._slopes[:, :, None] * self._slopes[:, None, :]

    @cached_property
    def se(self) -> dict[str, Floats]:
        errors = np.sqrt(np.einsum("rii->ri", self._solution.covariance)) * self._slopes
        return dict(zip(self._specification.domains, errors.T, strict=True))

    @cached_property
    def _flags(self) -> np.ndarray:
        solution = self._solution
        return np.array(
            [solution.unbounded, solution.entangled.any(axis=1), solution.boundary, solution.failed]
        )

    @cached_property
    def status(self) -> NDArray[np.str_]:
        names = np.array(["interior", *_CONDITIONS])
        first = np.where(self._flags.any(axis=0), self._flags.argmax(axis=0) + 1, 0)
        return names[np.where(self._solution.failed, len(_CONDITIONS), first)]

    @cached_property
    def conditions(self) -> list[tuple[str, ...]]:
        return [
            tuple(name for name, flag in zip(_CONDITIONS, flags, strict=True) if flag)
            or ("interior",)
            for flags in self._flags.T.tolist()
        ]

    def _criterion(self, name: str) -> np.ndarray:
        deviance = np.where(np.isfinite(self.loglik), -2 * self.loglik, np.nan)
        return deviance + penalty(name, self.n_params, self._batch.total())

    @cached_property
    def aic(self) -> Floats:
        return self._criterion("aic")

    @cached_property
    def aicc(self) -> Floats:
        return self._criterion("aicc")

    @cached_property
    def bic(self) -> Floats:
        return self._criterion("bic")

    @cached_property
    def hqic(self) -> Floats:
        return self._criterion("hqic")

    @cached_property
    def distribution(self) -> Distribution:
        return self._specification.member(
            self._solution.point[:, None], self._solution.reference_time[:, None]
        )

    def __len__(self) -> int:
        return len(self._batch)

    def __iter__(self) -> Iterator[Fit]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: int) -> Fit:
        i = range(len(self))[operator.index(index)]
        one = self._solution[i]
        has_point, regular = not np.isnan(one.point).any(), np.isfinite(one.covariance).all()
        return Fit(
            self.family,
            self._batch.sample(i),
            dict(self.fixed),
            self.method,
            {name: float(values[i]) for name, values in self.params.items()},
            {name: float(se[i]) if np.isfinite(se[i]) else None for name, se in self.se.items()},
            self.cov[i].copy(),
            float(self.loglik[i]),
            int(self.n_params[i]),
            float(self.aic[i]),
            float(self.aicc[i]),
            float(self.bic[i]),
            str(self.status[i]),
            self.conditions[i],
            explain(self.family, one, self.method),
            self._specification.member(one.point, one.reference_time) if has_point else None,
            one.covariance.copy() if regular else None,
        )

    def _records(self) -> Records:
        columns = {
            **self.params,
            **{f"se({name})": values for name, values in self.se.items()},
            **{"loglik": self.loglik, "status": self.status},
        }
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _table(self) -> Table:
        names, counts = np.unique(self.status, return_counts=True)
        rows = [[str(name), str(count)] for name, count in zip(names, counts, strict=True)]
        title = f"{self.family.name} fitted to {len(self)} samples{_how(self.method)}"
        return Table(title, [["status", "samples"], *rows])
