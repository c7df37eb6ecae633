"""The report on a ranking of models."""

from lifelib.fitting.results import has_estimates
from lifelib.inference.comparison import Comparison, leader_screening
from lifelib.inference.ranking import STATISTICS, Record, ranking_table
from lifelib.inference.resampling.screening import POOR_FIT
from lifelib.io import FileSample
from lifelib.output import printable
from lifelib.reports.goodness import HEADLINE, add_p_values, p_value_cell, resampled
from lifelib.reports.pictures import against_data
from lifelib.reports.quantities import Resampling, digits
from lifelib.reports.report import (
    Naming,
    Report,
    covariate_keys,
    flattened,
    heading,
    model_words,
    renamed,
)
from lifelib.tables import Table, figure

_MOST_CURVES = 4


def comparison_report(
    sample: FileSample, result: Comparison, test: Resampling | None, shown: Naming = str
) -> Report:
    """A ranking, with bootstrap p-values if ``test`` is given."""
    records, notes = [renamed(row, shown) for row in result.table], list(map(shown, result.notes))
    terms = covariate_keys(next(iter(result.values())), shown)
    ranking = ranking_table(result.table, result.criterion, sample)
    tables = [ranking._replace(title=ranking.title + (f"; {model_words(terms)}" if terms else ""))]
    for record in (record for record in records if record["model"] in result):
        notes += add_p_values(record, result[record["model"]], test)
    if tested := [r for r in records if "ks_p" in r]:
        rows = [[r["model"], *(p_value_cell(r, key) for key in STATISTICS)] for r in tested]
        notes.append(HEADLINE)
        head = ["model", *(label for _, label in STATISTICS.values())]
        tables.append(Table(f"Goodness-of-fit p-values{resampled(test)}", [head, *rows]))
    estimates = [
        [r["model"], printable(name), digits(value, r["se"][name]), figure(r["se"][name], ".4g")]
        for r in records
        for name, value in ((r.get("coef") or {}) | (r["params"] or {})).items()
    ]
    tables.append(Table("Estimates", [["model", "parameter", "estimate", "s.e."], *estimates]))
    record = heading("compare", sample, test) | terms
    record |= {"criterion": result.criterion, "leaders": result.leaders, "fits": records}
    record |= {"notes": notes, "leader_test": _leader_test(result)}
    flat = [
        flattened(row) | terms | {"poor_fit": None if place else result.poor_fit}
        for place, row in enumerate(records)
    ]
    drawn = [fit for fit in result.values() if has_estimates(fit)][:_MOST_CURVES]
    title = f"Models for {sample.name}"
    return Report(title, sample, tables, notes, record, flat, lambda: against_data(drawn, shown))


def _leader_test(result: Comparison) -> Record:
    found = leader_screening(result)
    return {
        "poor_fit": found.poor,
        "threshold": POOR_FIT,
        "p": found.p,
        "resamples": found.resamples,
        "message": found.note,
    }
