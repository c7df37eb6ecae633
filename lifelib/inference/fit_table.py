"""Fits to one sample as a journal prints them: criteria, statistics and p-values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TypedDict

from lifelib.fitting.criteria import ALL_CRITERIA, criterion
from lifelib.fitting.methods import METHODS
from lifelib.fitting.results import Fit, has_estimates
from lifelib.inference.comparison import Comparison
from lifelib.inference.goodness.statistics import plain_ks, statistic_form
from lifelib.inference.goodness_of_fit import goodness_of_fit
from lifelib.inference.ranking import cautions, fit_record, is_testable
from lifelib.inference.resampling.bootstrap import p_values_of
from lifelib.parallel.runner import Jobs, positive_count
from lifelib.parallel.seeds import Seed
from lifelib.samples.facts import summary_of
from lifelib.tables import Listing, Records, Table, figure

_STATISTICS = {"w_star": "W*", "a_star": "A*", "ks": "D", "cvm": "W2", "ad": "A2"}
_SHOWN_CRITERIA = ("aic", "aicc", "bic", "hqic")
_SHOWN_STATISTICS = {"w_star": "W*", "a_star": "A*", "ks": "K-S"}
_SHOWN_IF_CENSORED = {"cvm": "W²", "ad": "A²", "ks": "K-S"}

Values = dict[str, float | None]


class _Resampling(TypedDict):
    resamples: int
    seed: Seed
    jobs: Jobs


class FitTable(Listing):
    """The criteria and goodness of fit of some models.

    Its ``to_csv`` and ``to_pandas`` add Bozdogan's ``caic`` and the plain statistics ``cvm`` (W²)
    and ``ad`` (A²). There ``ks_plain_p`` makes no allowance for estimation, and the bootstrap's
    p-values are ``w_star_p`` and the like, with Monte Carlo errors such as ``w_star_p_se``.

    Attributes
    ----------
    estimates : Listing
        The table of estimates and their standard errors.
    """

    def __init__(self, table: Table, records: Records, estimates: Listing) -> None:
        super().__init__(table, records)
        self.estimates = estimates


def fit_table(
    fits: Fit | Iterable[Fit] | Mapping[str, Fit],
    resamples: int | None = None,
    *,
    seed: Seed | None = None,
    jobs: Jobs = None,
    plain_p: bool = False,
) -> FitTable:
    """The table of fits that a journal expects: −ℓ, AIC, AICc, BIC, HQIC, W*, A* and K-S.

    A censored or truncated sample has W² and A² in place of W* and A*, and no plain p-value.

    Parameters
    ----------
    fits : Comparison, list or dict
        Fits to one sample, such as the result of `compare`. A dict gives labels to the rows.
    resamples : int, optional
        The size of a `bootstrap` of each fit, for p-values that allow for estimated parameters.
    seed, jobs
        As for `bootstrap`, which needs a seed.
    plain_p : bool
        Adds the p-value of K-S that papers print, which is for a law chosen in advance.

    Returns
    -------
    FitTable
        With ``to_latex``, ``to_csv`` and ``to_pandas``, as has its table of ``estimates``.

    Examples
    --------
    >>> ranking = lifelib.compare(lifelib.dataset("carbon"), ["gamma"])
    >>> table = lifelib.fit_table(ranking, 200, seed=1)
    >>> table.to_latex("fits.tex", label="tab:fits")
    >>> table.estimates.to_csv("estimates.csv")
    """
    named, test = _labelled(fits), None
    sample = next(iter(named.values())).sample
    if any(fit.sample != sample for fit in named.values()):
        raise ValueError("the fits of one table must be to the same sample")
    if resamples is not None:
        if seed is None:
            raise ValueError("a bootstrap needs a seed, such as seed=1")
        resamples = positive_count(resamples, "resamples", least=2)
        test = _Resampling(resamples=resamples, seed=seed, jobs=jobs)

    remarks: list[str] = []
    values = {
        label: _criteria(fit) | _tests(label, fit, test, remarks) for label, fit in named.items()
    }
    tested = any(row["ks"] is not None for row in values.values())
    head = ["model", "k", "−ℓ", *(ALL_CRITERIA[key] for key in _SHOWN_CRITERIA)]
    shown = _SHOWN_STATISTICS if sample.is_complete else _SHOWN_IF_CENSORED
    resampled = test if any("ks_p" in row for row in values.values()) else None
    statistics = [f"{title} (p)" if resampled else title for title in shown.values()]
    rows = [head + (statistics + ["plain p"] * (plain_p and sample.is_complete)) * tested]
    for label, row in values.items():
        cells = _cells(row, shown, statistic_form(sample, 3))
        rows.append([label, str(named[label].n_params), *cells][: len(rows[0])])
    records = [
        {"model": label, "method": fit.method, "status": fit.status, "n_params": fit.n_params}
        | values[label]
        for label, fit in named.items()
    ]
    notes = (
        _key(named, resampled, tested and sample.is_complete, plain_p)
        + remarks
        + _cautions(fits, named)
    )
    data = f"a complete sample of {sample.n}" if sample.is_complete else summary_of(sample)
    return FitTable(Table(f"Fits to {data}", rows, notes, 2), records, _estimates(named, data))


def _labelled(fits: Fit | Iterable[Fit] | Mapping[str, Fit]) -> dict[str, Fit]:
    given = fits.values() if isinstance(fits, Mapping) else fits
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not listed or not all(isinstance(fit, Fit) for fit in listed):
        raise ValueError("fit_table takes the result of lifelib.compare, or fitted models")
    names = (fit.family.name + f" by {fit.method}" * (fit.method != "ml") for fit in listed)
    named = dict(zip(map(str, fits) if isinstance(fits, Mapping) else names, listed, strict=True))
    if len(named) < len(listed):
        raise ValueError("two of these fits have the same name: give a dict, with a label for each")
    return named


def _criteria(fit: Fit) -> Values:
    if not has_estimates(fit):
        return dict.fromkeys(["loglik", *ALL_CRITERIA])
    found = {k: float(criterion(k, fit.loglik, fit.n_params, fit.sample.n)) for k in ALL_CRITERIA}
    values: Values = {"loglik": fit.loglik}
    return values | {key: value if math.isfinite(value) else None for key, value in found.items()}


def _tests(label: str, fit: Fit, test: _Resampling | None, remarks: list[str]) -> Values:
    """The statistics and their p-values. Adds to ``remarks`` what the bootstrap has to say."""
    if not is_testable(fit):
        return dict.fromkeys([*_STATISTICS, "ks_plain_p"])
    found = goodness_of_fit(fit)
    values: Values = {key: found.get(name) for key, name in _STATISTICS.items()}
    values["ks_plain_p"] = float(plain_ks(found["D"], found.n)) if fit.sample.is_complete else None
    if test:
        p_values, said = p_values_of(fit, _STATISTICS.values(), **test)
        for key, name in _STATISTICS.items():
            if p := p_values.get(name):
                values |= {f"{key}_p": p.value, f"{key}_p_se": p.se}
        remarks += [f"For {label}, {remark}." for remark in said]
    return values


def _cells(row: Values, statistics: Iterable[str], form: str) -> list[str]:
    cells = [figure(row["loglik"] and -row["loglik"], ".2f")]
    cells += [figure(row[key], ".2f") for key in _SHOWN_CRITERIA]
    for key in statistics:
        p = row.get(f"{key}_p")
        cells.append(figure(row[key], form) + ("" if p is None else f" ({_p_value(p)})"))
    return [*cells, _p_value(row["ks_plain_p"])]


def _p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else figure(p, ".3f")


def _key(
    named: Mapping[str, Fit], test: _Resampling | None, is_starred: bool, plain_p: bool
) -> list[str]:
    notes = ["ℓ is the log-likelihood, and k counts the identified parameters."]
    notes += ["W* and A* are Chen and Balakrishnan's statistics."] * is_starred
    if is_starred and plain_p:
        notes.append(
            "The plain p is that of K-S for a law chosen in advance: it makes no allowance for "
            "estimated parameters, so it is too large."
        )
    if test:
        notes.append(
            "The p-values in brackets allow for estimated parameters. They come from "
            f"{test['resamples']} refitted resamples, with Monte Carlo errors of at most "
            f"{0.5 / math.sqrt(test['resamples']):.2g}."
        )
    if any(fit.method != "ml" for fit in named.values()):
        notes.append("For a fit by another method than maximum likelihood, ℓ is not a maximum.")
    return notes


def _cautions(fits: object, named: Mapping[str, Fit]) -> list[str]:
    records = [fit_record(fit) | {"model": label} for label, fit in named.items()]
    if isinstance(fits, Comparison):  # it also knows the models that could not be fitted
        records = fits.table
    return cautions(records, named, next(iter(named.values())).sample)


def _estimates(named: Mapping[str, Fit], data: str) -> Listing:
    rows, records = [["model", "status", "parameter", "estimate", "standard error"]], []
    for label, fit in named.items():
        lead = [label, fit.status]
        for name, value in (fit.params | fit.coef).items():
            se, fixed = fit.se[name], name in fit.fixed
            rows.append(
                [*lead, name, figure(value, ".5g"), "fixed" if fixed else figure(se, ".3g")]
            )
            records.append(
                {"model": label, "method": fit.method, "status": fit.status, "parameter": name}
                | {"estimate": value, "se": se, "fixed": fixed}
            )
            lead = ["", ""]
    methods = ", ".join(dict.fromkeys(METHODS[fit.method].title for fit in named.values()))
    notes = ["Only a regular maximum of the likelihood gives standard errors."]
    table = Table(
        f"Estimates by {methods}, from {data}", rows, notes * any("-" in r for r in rows), 3
    )
    return Listing(table, records)
