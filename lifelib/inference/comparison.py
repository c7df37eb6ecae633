"""Many families fitted to one sample, ranked, with the cautions that a ranking needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import as_family, own_families
from lifelib.fitting.api import fit
from lifelib.fitting.covariates.api import regress
from lifelib.fitting.criteria import CRITERIA
from lifelib.fitting.results import Fit
from lifelib.inference.ranking import (
    Record,
    cautions,
    fit_record,
    leaders_of,
    ranked,
    ranking_notes,
    ranking_table,
)
from lifelib.inference.resampling.screening import Screening, screen
from lifelib.output import listed
from lifelib.samples.facts import failed_units
from lifelib.samples.sample import Sample, as_sample, counted
from lifelib.tables import Records, Table, Tabular

if TYPE_CHECKING:
    from lifelib.fitting.design.columns import Data

FEW_FAILURES = 10
_MIXTURE = "mixture(weibull, weibull)"

_ALWAYS = ("exponential", "weibull")
_CLASSICAL = ("gamma", "lognormal", "loglogistic", "gompertz", "inverse-gaussian")
_PAPERS = ("lindley", "power-lindley", "tn", "odd-burr-lindley", "kw-ete", "alt-exp", "power-muth")
_UNIT = ("unit-beta", "unit-kumaraswamy")

Family = type[Distribution]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular, Mapping[str, Fit]):
    """Fits by model name, best first. The functions of ``lifelib.plot`` take it as it is.

    Attributes
    ----------
    criterion : str
        The criterion that sets the order.
    table : list of dict
        One record a model, ready for ``pandas.DataFrame``: ``model``, ``status``, ``n_params``,
        ``loglik``, ``aic``, ``aicc``, ``bic``, ``hqic``, ``rank``, ``delta`` (the gap to the best),
        a rank by each criterion such as ``rank_bic``, and the statistics ``ks``, ``cvm`` and
        ``ad``. A value that does not exist is None.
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
        nested = ("params", "coef", "se", "conditions")
        return [
            {key: row[key] for key in row if key not in nested}
            | {"poor_fit": None if place else self.poor_fit}
            for place, row in enumerate(self.table)
        ]

    def _table(self) -> Table:
        sample = next(iter(self.values())).sample
        return ranking_table(self.table, self.criterion, sample)._replace(notes=self.notes)


def compare(
    sample: Sample | ArrayLike,
    models: Iterable[str | Family] | None = None,
    *,
    criterion: str = "aic",
    formula: str | None = None,
    data: Data | None = None,
    kind: str = "aft",
) -> Comparison:
    """Fit several families to one sample by maximum likelihood, and rank them.

    Parameters
    ----------
    sample : Sample or array_like
    models : list of names or families, optional
        By default the classical laws, the Lindley and power Lindley, and the five new laws of
        the book, with the beta and Kumaraswamy laws if every time is below 1; with a ``formula``,
        the classical laws alone. The exponential and the Weibull are always added.
    criterion : {"aic", "aicc", "bic", "hqic"}
        Sets the order. The table has the ranks by all four.
    formula, data, kind
        As for `regress`, to rank the families in a regression on these covariates.

    Returns
    -------
    Comparison
        A mapping from name to `Fit`, with ``table``, ``best``, ``leaders`` and ``notes``. A fit
        that failed, or whose likelihood is unbounded with no regular maximum, takes no rank.
        A model that the data cannot support has the status "refused" in the table, and no fit.
        ``poor_fit`` and the notes say when even the best model fits badly.
        `fit_table` adds W*, A*, p-values and the estimates.

    Examples
    --------
    >>> lives = lifelib.Lognormal(mu=0, sigma=1).ppf(np.arange(0.5, 200) / 200)
    >>> lifelib.compare(lives, ["gamma", "lognormal"]).leaders
    ('lognormal',)
    """
    if criterion not in CRITERIA:
        known = listed(map(repr, CRITERIA), "or")
        raise ValueError(f"criterion must be {known}, not {criterion!r}")
    if (formula is None) != (data is None) or (formula is None and kind != "aft"):
        raise ValueError("to compare regressions, give both formula and data")
    sample, refusals = as_sample(sample), {}
    if models is None:
        models = default_models(sample) if formula is None else (*_CLASSICAL, *own_families())
    fits: dict[str, Fit] = {}
    for name, family in _families(models).items():
        try:
            if formula is None or data is None:
                fits[name] = fit(family, sample)
            else:
                fits[name] = regress(family, sample, formula, data, kind)
        except ValueError as error:
            refusals[name] = error
    if not fits:
        raise refusals["exponential"]

    records = [fit_record(result) for result in fits.values()]
    blank = dict.fromkeys(records[0]) | {"status": "refused"}
    records += [blank | {"model": name, "message": str(why)} for name, why in refusals.items()]
    table = ranked(records, criterion)
    notes = ranking_notes(table, criterion) + cautions(table, fits, sample)
    if (failed := failed_units(sample)) < FEW_FAILURES:
        notes.insert(0, f"With {counted(failed, 'failure')}, a ranking says very little.")
    ordered = {row["model"]: fits[row["model"]] for row in table if row["model"] in fits}
    return Comparison(ordered, criterion, table, leaders_of(table), tuple(notes))


def default_models(sample: Sample) -> tuple[str | Family, ...]:
    """Laws on (0, 1) take part only if every time that was seen is below 1."""
    latest = np.where(sample.upper < np.inf, sample.upper, sample.lower).max()
    return (*_CLASSICAL, *_PAPERS, *(_UNIT if latest < 1 else ()), *own_families())


def _families(models: Iterable[str | Family]) -> dict[str, Family]:
    if isinstance(models, str | type):
        models = [models]
    families: dict[str, Family] = {}
    for each in (*_ALWAYS, *models):
        family = as_family(each)
        if families.setdefault(family.name, family) is not family:
            raise ValueError(f"two different families are called {family.name!r}: rename one")
    return families


def leader_screening(comparison: Comparison) -> Screening:
    """The test behind ``poor_fit``."""
    return comparison._screening  # noqa: SLF001
