"""What a report on one fit or on a comparison says, whatever its format."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lifelib import __version__
from lifelib.fitting.covariates.results import Regression
from lifelib.fitting.criteria import CRITERIA
from lifelib.fitting.methods import METHODS
from lifelib.fitting.results import Fit
from lifelib.inference.comparison import (
    STATISTICS,
    Comparison,
    Record,
    cautions,
    fit_record,
    has_estimates,
    is_testable,
    leader_screening,
    ranking_table,
)
from lifelib.inference.goodness.statistics import statistic_form
from lifelib.inference.intervals.api import interval
from lifelib.inference.intervals.quantities import left_open, quantities, sole_runaway
from lifelib.inference.resampling.adequacy import POOR_FIT
from lifelib.inference.resampling.bootstrap import p_values_of
from lifelib.io import FileSample, account_of
from lifelib.reports.quantities import (
    IntervalOptions,
    Request,
    Resampling,
    digits,
    estimate_cells,
    quantity_label,
)
from lifelib.samples.facts import (
    tally_of,
)
from lifelib.tables import Table, figure

FORMAT_VERSION = 1
_MOST_CURVES = 4
_HEADLINE = (
    "Judge a fit by the p-value of A-D; by that of C-vM if it is at a boundary or A-D is infinite."
)


@dataclass
class Report:
    """Tables and notes for people, and the same values unrounded for programs."""

    title: str
    sample: FileSample
    tables: list[Table]
    notes: list[str]
    record: Record
    flat: list[Record]  # one for each row of the CSV
    drawn: list[Fit]

    @property
    def data(self) -> list[str]:
        """What was read, a sentence a line."""
        return account_of(self.sample)


class Picture(NamedTuple):
    """A plot for a page."""

    caption: str
    draw: Callable[..., object]  # takes ``ax``


@dataclass
class IllustratedReport(Report):
    """A report with plots of its own, listed late so that only a page loads Matplotlib."""

    pictures: Callable[[], list[Picture]]
    leading: int  # the tables that stand above the plots


def comparison_report(sample: FileSample, result: Comparison, test: Resampling | None) -> Report:
    """A ranking, with bootstrap p-values if ``test`` is given."""
    records, notes = [dict(row) for row in result.table], list(result.notes)
    tables = [ranking_table(result)]
    for record in records:
        if test and record["ks"] is not None:
            notes += _add_p_values(record, result[record["model"]], test)
    if tested := [r for r in records if "ks_p" in r]:
        rows = [[r["model"], *(_p_value(r, key) for key in STATISTICS)] for r in tested]
        notes.append(_HEADLINE)
        head = ["model", *(label for _, label in STATISTICS.values())]
        tables.append(Table(f"Goodness-of-fit p-values{_method(test)}", [head, *rows]))
    estimates = [
        [r["model"], name, digits(value, r["se"][name]), figure(r["se"][name], ".4g")]
        for r in records
        for name, value in (r["params"] or {}).items()
    ]
    tables.append(Table("Estimates", [["model", "parameter", "estimate", "s.e."], *estimates]))
    record = _heading("compare", sample, test) | {
        "criterion": result.criterion,
        "leaders": result.leaders,
        "fits": records,
        "notes": notes,
        "leader_test": _leader_test(result),
    }
    drawn = [fit for fit in result.values() if has_estimates(fit)][:_MOST_CURVES]
    flat = [
        _flat(row) | {"poor_fit": None if place else result.poor_fit} | _source(sample)
        for place, row in enumerate(records)
    ]
    return Report(f"Models for {sample.name}", sample, tables, notes, record, flat, drawn)


def fit_report(sample: FileSample, result: Fit, request: Request) -> Report:
    """One fit, with bounds for its parameters and for the quantities of the ``request``."""
    record, (wanted, options, test) = fit_record(result), request
    notes = cautions([record], sample)
    if test and is_testable(result):
        notes += _add_p_values(record, result, test)
    fixed = dict(result.fixed)
    asked = [(name, None) for name in result.params] + list(wanted) * has_estimates(result)
    found = [_quantity(result, name, at, options, notes) for name, at in dict.fromkeys(asked)]

    head = ["quantity", "estimate", "s.e.", *request.headings]
    rows = [[quantity_label(q, fixed), *estimate_cells(q, request)] for q in found]
    how = "" if result.method == "ml" else f" by {METHODS[result.method].title},"
    tables = [Table(f"{result.family.title}: estimates{how} with {request.bounds}", [head, *rows])]
    criteria = [figure(record[key], ".3f") for key in ("loglik", *CRITERIA)]
    head = ["status", "k", "loglik", *CRITERIA.values()]
    tables.append(Table("Likelihood", [head, [result.status, str(record["n_params"]), *criteria]]))
    if record["ks"] is not None:
        rows, form = [["statistic", "value", "p-value"]], statistic_form(sample, 4)
        rows += [
            [v[1], figure(record[k], form), _p_value(record, k)] for k, v in STATISTICS.items()
        ]
        tested = test if "ks_p" in record else None
        notes += [_HEADLINE] * bool(tested)
        rows = rows if tested else [row[:2] for row in rows]
        tables.append(Table(f"Goodness of fit{_method(tested)}", rows))

    notes += ["The log-likelihood and the criteria are not at their maximum."] * bool(how)
    notes, choices = list(dict.fromkeys(notes)), {"side": options["side"], "method": result.method}
    shared = {key: value for key, value in _flat(record).items() if key not in ("params", "se")}
    flat = [q | shared | choices | _source(sample) for q in found]
    record |= {"fixed": fixed, "interval": options["method"], "level": options["level"]}
    record = (
        _heading("fit", sample, test) | record | {"quantities": found, "notes": notes} | choices
    )
    title = f"{result.family.title} fit to {sample.name}"
    return Report(title, sample, tables, notes, record, flat, [result] * has_estimates(result))


def heading(form: str, sample: FileSample, result: Fit | Regression, request: Request) -> Record:
    """The keys with which a report in JSON begins."""
    options = request.options
    return _heading(form, sample, request.test) | {
        "model": result.family.name,
        "fixed": result.fixed,
        "method": "ml",
        "interval": options["method"],
        "level": options["level"],
        "side": options["side"],
    }


def _heading(command: str, sample: FileSample, test: Resampling | None) -> Record:
    return {
        "format": f"lifelib-{command}",
        "version": FORMAT_VERSION,
        "lifelib": __version__,
        "data": {"file": sample.name, "n": sample.n, **tally_of(sample), "notes": sample.notes},
        "bootstrap": test and {"resamples": test.resamples, "seed": test.seed},
    }


def _quantity(
    result: Fit, name: str, at: float | None, options: IntervalOptions, notes: list[str]
) -> Record:
    """An estimate with its interval. Where there is no valid interval, a note says why."""
    found = {"quantity": name, "at": at, "estimate": result.params.get(name)}
    found |= {"se": result.se.get(name), "lower": None, "upper": None}
    entangled = name in result.params and not found["se"] and result.status == "unidentified"
    if name in result.fixed or entangled or not has_estimates(result):
        return found
    try:
        ends = interval(result, name, at, **options)
    except ValueError as error:
        reason = str(error).replace(result.message, "").replace("method=", "--interval ")
        notes.append(f"No interval: {reason.strip(' .')}.")
        if left_open(result, name, at):
            found["estimate"] = None
        elif name not in result.params:
            value = float(quantities(result, name, at)[0].of(result))
            # A point beside a limit can have an infinite mean that the limit itself has not.
            if math.isfinite(value) or "boundary" not in result.conditions or sole_runaway(result):
                found["estimate"] = value
        return found
    notes += [ends.note] if ends.note else []
    return found | {"estimate": ends.estimate, "lower": ends.lower, "upper": ends.upper}


def _add_p_values(record: Record, result: Fit, test: Resampling) -> list[str]:
    keys = {name: key for key, (name, _) in STATISTICS.items()}
    found, remarks = p_values_of(result, keys, test.resamples, seed=test.seed, jobs=test.jobs)
    for name, p in found.items():
        record |= {f"{keys[name]}_p": p.value, f"{keys[name]}_p_se": p.se}
    return [f"For {record['model']}, {remark}." for remark in remarks]


def _leader_test(result: Comparison) -> Record:
    found = leader_screening(result)
    return {
        "poor_fit": found.poor,
        "threshold": POOR_FIT,
        "p": found.p,
        "resamples": found.resamples,
        "message": found.note,
    }


def _p_value(record: Record, key: str) -> str:
    value, se = record.get(f"{key}_p"), record.get(f"{key}_p_se")
    return "-" if value is None else f"{value:.3g} ({se:.1g})"


def _method(test: Resampling | None) -> str:
    if not test:
        return ""
    return f" ({test.resamples} refitted resamples, seed {test.seed}; Monte Carlo s.e. in brackets)"


def _source(sample: FileSample) -> Record:
    """The last columns of a CSV file."""
    return {"file": sample.name, "version": FORMAT_VERSION}


def _flat(record: Record) -> Record:
    """A record with one value a key."""
    flat = record | {"conditions": " ".join(record["conditions"] or ())}
    for key in ("params", "se"):
        pairs = (record[key] or {}).items()
        flat[key] = "; ".join(f"{name}={float(v)!r}" for name, v in pairs if v is not None)
    return flat
