"""Fits as plain records, ranked by a criterion, with the cautions that a ranking needs."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from lifelib.distributions.specification import specification
from lifelib.fitting.criteria import CRITERIA, criterion
from lifelib.fitting.results import Fit, has_estimates, kind_of
from lifelib.inference.censoring.recording import heavy_tie
from lifelib.inference.goodness.statistics import (
    CENSORED_NOTE,
    MOST_UNITS,
    observed_statistics,
    statistic_form,
)
from lifelib.output import listed
from lifelib.samples.sample import Sample
from lifelib.tables import Table, figure

STATISTICS = {"ks": ("D", "K-S"), "cvm": ("W2", "C-vM"), "ad": ("A2", "A-D")}
TOO_CLOSE = 2.0  # the usual gap in a criterion below which two models have similar support
_USUAL = ("aic", "aicc", "bic")  # shown whichever sets the order
_STANDING = {"boundary": "is at a boundary", "failed": "failed", "refused": "was not fitted"}

Record = dict[str, Any]  # a TypedDict would refuse a computed key, such as row[criterion]


def fit_record(result: Fit) -> Record:
    """A fit as plain values, with None for whatever does not exist."""
    record: Record = {"model": result.family.name, "status": result.status}
    loglik = result.loglik if has_estimates(result) else math.nan
    record |= scores(loglik, result.n_params, result.sample.n)
    found = observed_statistics(result) if is_testable(result) else None
    record |= {key: found and found[name] for key, (name, _) in STATISTICS.items()}
    record["params"] = _known(result.params)
    record |= {"coef": _known(result.coef)} if result.coef else {}
    return record | {
        "se": dict(result.se),
        "has_scale": result.family.has_scale or (bool(result.coef) and kind_of(result) == "aft"),
        "conditions": list(result.conditions),
        "message": result.message,
    }


def scores(loglik: float, n_params: int, units: int) -> Record:
    """The part of a record that a ranking uses."""
    found = {key: float(criterion(key, loglik, n_params, units)) for key in CRITERIA}
    values = {"loglik": loglik} | found
    return {"n_params": n_params} | {k: v if math.isfinite(v) else None for k, v in values.items()}


def _known(values: dict[str, float]) -> dict[str, float | None]:
    return {name: None if math.isnan(value) else value for name, value in values.items()}


def is_testable(result: Fit) -> bool:
    """Whether the goodness-of-fit statistics apply to a fit."""
    too_long = result.sample.is_complete and result.sample.n > MOST_UNITS
    return has_estimates(result) and not too_long


def ranked(records: Iterable[Record], by: str) -> list[Record]:
    """The records in order, each with its ranks and its gap to the best."""
    table = [dict(record) for record in records]
    for key in CRITERIA:
        values = [row[key] for row in table if row[key] is not None]
        for row in table:
            better = None if row[key] is None else sum(v < row[key] - 1e-6 for v in values)
            row[f"rank_{key}"] = None if better is None else better + 1
    table.sort(key=lambda row: row[f"rank_{by}"] or math.inf)
    for row in table:
        row["rank"] = row[f"rank_{by}"]
        row["delta"] = row["rank"] and max(row[by] - table[0][by], 0.0)
    return table


def leaders_of(table: list[Record]) -> tuple[str, ...]:
    return tuple(row["model"] for row in table if row["rank"] and row["delta"] < TOO_CLOSE)


def shown_criteria(by: str = "aic") -> dict[str, str]:
    return {key: CRITERIA[key] for key in (*_USUAL, by)}


def ranking_table(table: list[Record], by: str, sample: Sample) -> Table:
    statistics = [key for key in ("ks", "ad") if any(row.get(key) is not None for row in table)]
    form, criteria = statistic_form(sample, 3), shown_criteria(by)
    head = ["model", "k", "loglik", *criteria.values(), "gap"]
    rows = [[*head, *(STATISTICS[key][1] for key in statistics), "status"]]
    for row in table:
        cells = [row["model"], figure(row["n_params"], ".0f"), figure(row["loglik"], ".3f")]
        cells += [
            figure(row[key], ".2f") + (f" ({rank})" if (rank := row[f"rank_{key}"]) else "")
            for key in criteria
        ]
        cells += [figure(row["delta"], ".2f"), *(figure(row[key], form) for key in statistics)]
        rows.append([*cells, row["status"]])
    return Table(f"Models in order of {CRITERIA[by]}, with ranks in brackets", rows)


def ranking_notes(table: list[Record], by: str) -> list[str]:
    title, leaders = CRITERIA[by], leaders_of(table)
    if not leaders:
        return [f"No model has a finite {title}, so none has a rank."]
    if len(leaders) > 1:
        notes = [
            f"The leaders cannot be told apart: {listed(leaders)} lie within {TOO_CLOSE:g} of "
            f"the lowest {title}."
        ]
    elif len(table) > 1 and table[1]["rank"]:
        notes = [f"The lowest {title} is that of {leaders[0]}, by {table[1]['delta']:.2f}."]
    else:
        notes = [f"Only {leaders[0]} has a rank."]
    for key, other in shown_criteria().items():
        first = [row["model"] for row in table if row[f"rank_{key}"] == 1]
        if first and leaders[0] not in first:
            notes.append(f"By {other} the first is {listed(first)}.")
    return notes


def cautions(table: list[Record], fits: Mapping[str, Fit], sample: Sample) -> list[str]:
    """What a reader of these records should be told. ``fits`` has those that were made, by name."""
    notes = [
        f"{row['model']} {standing(row['status'])}"
        + (", and its figures are those of a local maximum" * _is_local(row))
        + f". {row['message']}"
        for row in table
        if row["status"] != "interior"
    ]
    unscaled = [row["model"] for row in table if row["has_scale"] is False]
    # A law on the unit interval is for shares, which have no unit of time.
    if unscaled := [k for k in unscaled if specification(fits[k].family).support.upper != 1]:
        notes.append(
            f"No scale parameter in {listed(unscaled)}: the fit, and so any rank, depends on "
            "the unit of time."
        )
    if not sample.is_complete:
        notes.append(CENSORED_NOTE)
    elif sample.n > MOST_UNITS:
        notes.append(f"No goodness-of-fit statistics: the limit is {MOST_UNITS:,} units.")
    if tie := heavy_tie(sample):
        notes.append(
            f"{tie}. Rounded times inflate the goodness-of-fit statistics and can bias the "
            "estimates: give them as intervals."
        )
    return notes


def standing(status: str) -> str:
    """A status, as it follows a name in a sentence."""
    return _STANDING.get(status, f"is {status}")


def _is_local(row: Record) -> bool:
    return row["status"] == "unbounded" and row["loglik"] is not None
