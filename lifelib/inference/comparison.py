"""Many families fitted to one sample, ranked, with the cautions that a ranking needs."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import as_family, own_families
from lifelib.fitting.api import fit
from lifelib.fitting.criteria import CRITERIA
from lifelib.fitting.results import Fit
from lifelib.inference.goodness.statistics import (
    CENSORED_NOTE,
    MOST_UNITS,
    goodness_of_fit,
    rounding_notes,
    statistic_form,
)
from lifelib.inference.resampling.adequacy import Screening, screen
from lifelib.samples.facts import (
    tally_of,
)
from lifelib.samples.sample import Sample, as_sample, counted
from lifelib.tables import Records, Table, Tabular, figure

STATISTICS = {"ks": ("D", "K-S"), "cvm": ("W2", "C-vM"), "ad": ("A2", "A-D")}
TOO_CLOSE = 2.0  # the usual gap in a criterion below which two models have similar support
FEW_FAILURES = 10
_MIXTURE = "mixture(weibull, weibull)"

_ALWAYS = ("exponential", "weibull")
_CLASSICAL = ("gamma", "lognormal", "loglogistic", "gompertz", "inverse-gaussian")
_PAPERS = ("lindley", "power-lindley", "tn", "odd-burr-lindley", "kw-ete", "alt-exp", "power-muth")

Family = type[Distribution]
Record = dict[str, Any]  # a TypedDict would refuse a computed key, such as row[criterion]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular, Mapping[str, Fit]):
    """Fits by model name, best first. The functions of ``lifelib.plot`` take it as it is.

    Attributes
    ----------
    criterion : str
        The criterion that sets the order.
    table : list of dict
        One record a model, ready for ``pandas.DataFrame``: ``model``, ``status``, ``n_params``,
        ``loglik``, ``aic``, ``aicc``, ``bic``, ``rank``, ``delta`` (the gap to the best), a rank
        by each criterion such as ``rank_bic``, and the statistics ``ks``, ``cvm`` and ``ad``.
        A value that does not exist is None.
    leaders : tuple of str
        The best model and all within 2 of it, which the data cannot tell apart.
    """

    _fits: dict[str, Fit]
    criterion: str
    table: list[Record]
    leaders: tuple[str, ...]
    _notes: tuple[str, ...]

    @property
    def poor_fit(self) -> bool | None:
        """Whether even the best model fits badly; None if it was not tested, as ``notes`` explain.

        It does if a bootstrap Anderson–Darling test gives a p-value of 0.01 or less. The test has
        a fixed seed, and runs when this, the notes or the printed table is first asked for.
        """
        return self._screening.poor

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the ranking."""
        if not self.leaders:
            return self._notes
        if not self.poor_fit:
            return (*self._notes, self._screening.note)
        hint = "A probability plot shows where it fails."
        if not any(name.startswith("mixture(") for name in self):
            hint += f' If there may be two kinds of failure, add "{_MIXTURE}" to the models.'
        return (f"{self._screening.note} {hint}", *self._notes)

    @cached_property
    def _screening(self) -> Screening:
        return screen(self.best) if self.leaders else Screening(None, "No model has a rank.")

    @property
    def best(self) -> Fit:
        """The fit in first place."""
        if not self.leaders:
            raise ValueError(f"no fit has a rank. {' '.join(self.notes)}")
        return self[self.leaders[0]]

    def __getitem__(self, name: str) -> Fit:
        return self._fits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def _records(self) -> Records:
        nested = ("params", "se", "conditions")
        return [
            {key: row[key] for key in row if key not in nested}
            | {"poor_fit": None if place else self.poor_fit}
            for place, row in enumerate(self.table)
        ]

    def _table(self) -> Table:
        return self._ranking()._replace(notes=self.notes)

    def _ranking(self) -> Table:
        shown = [key for key in ("ks", "ad") if any(row[key] is not None for row in self.table)]
        form = statistic_form(next(iter(self.values())).sample, 3)
        head = ["model", "k", "loglik", *CRITERIA.values(), "gap"]
        rows = [[*head, *(STATISTICS[key][1] for key in shown), "status"]]
        for row in self.table:
            ranked = [
                figure(row[key], ".2f") + (f" ({rank})" if (rank := row[f"rank_{key}"]) else "")
                for key in CRITERIA
            ]
            rows.append(
                [
                    row["model"],
                    figure(row["n_params"], ".0f"),
                    figure(row["loglik"], ".3f"),
                    *ranked,
                    figure(row["delta"], ".2f"),
                    *(figure(row[key], form) for key in shown),
                    row["status"],
                ]
            )
        title = f"Models in order of {CRITERIA[self.criterion]}, with ranks in brackets"
        return Table(title, rows)


def compare(
    sample: Sample | ArrayLike,
    models: Iterable[str | Family] | None = None,
    *,
    criterion: str = "aic",
) -> Comparison:
    """Fit several families to one sample by maximum likelihood, and rank them.

    Parameters
    ----------
    sample : Sample or array_like
    models : list of names or families, optional
        By default the classical laws, the Lindley and power Lindley, and the five new laws of
        the book. The exponential and the Weibull are always added.
    criterion : {"aic", "aicc", "bic"}
        Sets the order. The table has the ranks by all three.

    Returns
    -------
    Comparison
        A mapping from name to `Fit`, with ``table``, ``best``, ``leaders`` and ``notes``. A fit
        that failed, or whose likelihood is unbounded with no regular maximum, takes no rank.
        A model that the data cannot support has the status "refused" in the table, and no fit.
        ``poor_fit`` and the notes say when even the best model fits badly.
        `fit_table` adds HQIC, W*, A*, p-values and the estimates.

    Examples
    --------
    >>> lives = lifelib.Lognormal(mu=0, sigma=1).ppf(np.arange(0.5, 200) / 200)
    >>> lifelib.compare(lives, ["gamma", "lognormal"]).leaders
    ('lognormal',)
    """
    if criterion not in CRITERIA:
        raise ValueError(f"criterion must be 'aic', 'aicc' or 'bic', not {criterion!r}")
    sample, families = as_sample(sample), _families(models)
    fits, refusals = {}, {}
    for name, family in families.items():
        try:
            fits[name] = fit(family, sample)
        except ValueError as error:
            refusals[name] = str(error)
    if not fits:
        raise ValueError(refusals["exponential"])

    table = [fit_record(result) for result in fits.values()]
    blank = dict.fromkeys(table[0])
    table += [blank | {"model": n, "status": "refused", "message": m} for n, m in refusals.items()]
    for key in CRITERIA:
        values = [row[key] for row in table if row[key] is not None]
        for row in table:
            better = None if row[key] is None else sum(v < row[key] - 1e-6 for v in values)
            row[f"rank_{key}"] = None if better is None else better + 1
    table.sort(key=lambda row: row[f"rank_{criterion}"] or math.inf)
    for row in table:
        row["rank"] = row[f"rank_{criterion}"]
        row["delta"] = row["rank"] and max(row[criterion] - table[0][criterion], 0.0)
    leaders = tuple(row["model"] for row in table if row["rank"] and row["delta"] < TOO_CLOSE)
    notes = _ranking_notes(table, leaders, criterion) + cautions(table, sample)
    if (failed := sample.n - tally_of(sample)["right_censored"]) < FEW_FAILURES:
        notes.insert(0, f"With {counted(failed, 'failure')}, a ranking says very little.")
    ordered = {row["model"]: fits[row["model"]] for row in table if row["model"] in fits}
    return Comparison(ordered, criterion, table, leaders, tuple(notes))


def _families(models: Iterable[str | Family] | None) -> dict[str, Family]:
    if models is None:
        models = (*_CLASSICAL, *_PAPERS, *own_families())
    elif isinstance(models, str | type):
        models = [models]
    families: dict[str, Family] = {}
    for each in (*_ALWAYS, *models):
        family = as_family(each)
        if families.setdefault(family.name, family) is not family:
            raise ValueError(f"two different families are called {family.name!r}: rename one")
    return families


def fit_record(result: Fit) -> Record:
    """A fit as plain values, with None for whatever does not exist."""
    record: Record = {"model": result.family.name, "status": result.status}
    record["n_params"] = int(result.n_params)
    for key in ("loglik", *CRITERIA):
        value = getattr(result, key)
        exists = result.status != "failed" and value is not None and math.isfinite(value)
        record[key] = float(value) if exists else None
    found = goodness_of_fit(result) if is_testable(result) else None
    record |= {key: found and found[name] for key, (name, _) in STATISTICS.items()}
    return record | {
        "params": {name: None if math.isnan(v) else v for name, v in result.params.items()},
        "se": dict(result.se),
        "has_scale": result.family.has_scale,
        "conditions": list(result.conditions),
        "message": result.message,
    }


def has_estimates(result: Fit) -> bool:
    """Whether a fit has a point that is worth reporting on."""
    found = result.distribution is not None and result.status != "failed"
    return found and math.isfinite(result.loglik)


def is_testable(result: Fit) -> bool:
    """Whether the goodness-of-fit statistics apply to a fit."""
    too_long = result.sample.is_complete and result.sample.n > MOST_UNITS
    return has_estimates(result) and not too_long


def _ranking_notes(table: list[Record], leaders: tuple[str, ...], criterion: str) -> list[str]:
    title = CRITERIA[criterion]
    if not leaders:
        return [f"No model has a finite {title}, so none has a rank."]
    if len(leaders) > 1:
        notes = [
            f"The leaders cannot be told apart: {_joined(leaders)} lie within {TOO_CLOSE:g} of "
            f"the lowest {title}."
        ]
    elif len(table) > 1 and table[1]["rank"]:
        notes = [f"The lowest {title} is that of {leaders[0]}, by {table[1]['delta']:.2f}."]
    else:
        notes = [f"Only {leaders[0]} has a rank."]
    for key, other in CRITERIA.items():
        first = [row["model"] for row in table if row[f"rank_{key}"] == 1]
        if first and leaders[0] not in first:
            notes.append(f"By {other} the first is {_joined(first)}.")
    return notes


def cautions(table: list[Record], sample: Sample) -> list[str]:
    """What a reader of these records should be told."""
    notes = [
        f"{row['model']} {_STANDING.get(row['status'], 'is ' + row['status'])}"
        + (", and its figures are those of a local maximum" * _is_local(row))
        + f". {row['message']}"
        for row in table
        if row["status"] != "interior"
    ]
    if unscaled := [row["model"] for row in table if row["has_scale"] is False]:
        notes.append(
            f"No scale parameter in {_joined(unscaled)}: the fit, and so any rank, depends on "
            "the unit of time."
        )
    if not sample.is_complete:
        notes.append(CENSORED_NOTE)
    elif sample.n > MOST_UNITS:
        notes.append(f"No goodness-of-fit statistics: the limit is {MOST_UNITS:,} units.")
    return notes + rounding_notes(sample)


_STANDING = {"boundary": "is at a boundary", "failed": "failed", "refused": "was not fitted"}


def _is_local(row: Record) -> bool:
    return row["status"] == "unbounded" and row["loglik"] is not None


def _joined(names: Iterable[str]) -> str:
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def ranking_table(comparison: Comparison) -> Table:
    """What a comparison prints, less its notes."""
    return comparison._ranking()  # noqa: SLF001


def leader_screening(comparison: Comparison) -> Screening:
    """The test behind ``poor_fit``."""
    return comparison._screening  # noqa: SLF001
