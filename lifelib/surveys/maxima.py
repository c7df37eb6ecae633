"""The record of a best known maximum, its CSV file, and how a new fit meets it."""

import csv
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from lifelib import __version__
from lifelib.distributions.domains import BASE, Domain, is_threshold
from lifelib.distributions.specification import coordinates_of, reference_time_of, specification
from lifelib.fitting.criteria import criterion
from lifelib.fitting.results import Fit
from lifelib.output import write_file
from lifelib.tables import csv_text

FORMAT_VERSION = 1
TOLERANCE = 0.002  # of a log-likelihood: each of two fits may be 0.001 short of a supremum
SOLVER, SECOND_SEARCH = "lifelib", "second search"
_COLUMNS = (
    *("version", "book_version", "data", "n", "law", "n_params", "status", "conditions"),
    *("loglik", "aic", "bic", "estimates", "attained_at", "found_by", "lifelib_loglik"),
)


@dataclass(frozen=True)
class Maximum:
    """The best known fit of one law to one data set.

    Attributes
    ----------
    law, data : str
    n : int
        The size of the sample.
    status, conditions, loglik, n_params, params
        As for a `Fit`.
    attained_at : str
        A member of the family that has this log-likelihood, as formulas such as
        ``a=exp(-2000.5)``, since its parameters may lie beyond any double. Empty if there is none.
    found_by : str
        ``"lifelib"``, or ``"second search"`` if the independent search did better.
    lifelib_loglik : float
        What `lifelib.fit` reaches.
    """

    law: str
    data: str
    n: int
    status: str
    conditions: tuple[str, ...]
    loglik: float
    n_params: int
    params: dict[str, float]
    attained_at: str
    found_by: str
    lifelib_loglik: float

    @property
    def aic(self) -> float:
        """Akaike's criterion; NaN if the log-likelihood is not finite."""
        return self._criterion("aic")

    @property
    def bic(self) -> float:
        """The Bayesian information criterion; NaN if the log-likelihood is not finite."""
        return self._criterion("bic")

    def _criterion(self, name: str) -> float:
        return float(criterion(name, self.loglik, self.n_params, self.n))


def from_fit(law: str, data: str, fit: Fit) -> Maximum:
    member = ""
    if fit.distribution is not None and math.isfinite(fit.loglik):
        domains = specification(fit.family).domains.items()
        time = float(reference_time_of(fit.distribution))
        member = "; ".join(
            f"{name}={_formula(domain, float(u), time)}"
            for (name, domain), u in zip(domains, coordinates_of(fit.distribution), strict=True)
        )
    outcome = fit.status, fit.conditions, fit.loglik, fit.n_params, fit.params
    return Maximum(law, data, fit.sample.n, *outcome, member, SOLVER, fit.loglik)


def _formula(domain: Domain, u: float, reference_time: float) -> str:
    """A parameter in terms of its coordinate, which loses no digit near an edge of its range."""
    if domain == BASE:
        return f"exp(exp({u / 2!r})-exp({-u / 2!r}))"
    lower, upper = domain.lower, reference_time if is_threshold(domain) else domain.upper
    offset = f"{lower!r}+" if lower else ""
    if math.isfinite(lower) and math.isfinite(upper):
        return f"{offset}{upper - lower!r}/(1+exp({-u!r}))"
    if math.isfinite(lower):
        return f"{offset}exp({u!r})"
    if math.isfinite(upper):
        return f"{upper!r}-exp({-u!r})"
    return repr(float(domain.value(u, reference_time)))


def reconcile(stored: Maximum, new: Maximum) -> tuple[Maximum, str]:
    """The better of a stored maximum and a new fit, and what is wrong, if anything is."""
    reached, best, before = map(height, (new.loglik, stored.loglik, stored.lifelib_loglik))
    found = f"{new.law} on {new.data}: the log-likelihood is {new.loglik:.4f} ({new.status})"
    if reached > best + TOLERANCE:
        return new, f"{found}, which beats the stored {stored.loglik:.4f}"
    if reached >= best - TOLERANCE:
        return new, ""
    lost = f"{found}, so the stored {stored.lifelib_loglik:.4f} is lost"
    return replace(stored, lifelib_loglik=new.loglik), lost * (reached < before - TOLERANCE)


def height(loglik: float) -> float:
    """A log-likelihood for ranking, in which a fit that has no finite maximum comes last."""
    return loglik if math.isfinite(loglik) else -math.inf


def as_rows(maxima: Iterable[Maximum]) -> list[list[object]]:
    """The rows of the atlas's CSV file, after its header."""
    rows: list[list[object]] = [list(_COLUMNS)]
    for m in maxima:
        estimates = "; ".join(f"{name}={value:.15g}" for name, value in m.params.items())
        fit = [m.data, m.n, m.law, m.n_params, m.status, " ".join(m.conditions)]
        scores = [round(value, 6) for value in (m.loglik, m.aic, m.bic)]
        evidence = [m.attained_at, m.found_by, round(m.lifelib_loglik, 6)]
        rows.append([FORMAT_VERSION, __version__, *fit, *scores, estimates, *evidence])
    return rows


def write(path: Path, maxima: Iterable[Maximum]) -> None:
    write_file(path, csv_text(as_rows(maxima)).replace("\r\n", "\n"))


def read(path: Path) -> dict[tuple[str, str], Maximum]:
    """The maxima in a file, by law and data set; none if there is no file."""
    if not path.exists():
        return {}
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    if any(row.get("version") != str(FORMAT_VERSION) for row in rows):
        raise ValueError(f"{path} is not in version {FORMAT_VERSION} of the atlas's format")
    return {(row["law"], row["data"]): _from_row(row) for row in rows}


def _from_row(row: dict[str, str]) -> Maximum:
    missing = "inf" if row["status"] == "unbounded" else "nan"
    estimates = (each.split("=") for each in row["estimates"].split("; "))
    return Maximum(
        law=row["law"],
        data=row["data"],
        n=int(row["n"]),
        status=row["status"],
        conditions=tuple(row["conditions"].split()),
        loglik=float(row["loglik"] or missing),
        n_params=int(row["n_params"]),
        params={name: float(value) for name, value in estimates},
        attained_at=row["attained_at"],
        found_by=row["found_by"],
        lifelib_loglik=float(row["lifelib_loglik"] or missing),
    )
