"""The report on one fitted model, with covariates or without."""

from collections.abc import Sequence
from contextlib import suppress

from lifelib.fitting.covariates.results import Regression
from lifelib.fitting.design.base import Setting, described
from lifelib.fitting.methods import METHODS
from lifelib.fitting.results import Fit, design_of, has_estimates, optimum_of, rows_at
from lifelib.inference.goodness.statistics import statistic_form
from lifelib.inference.intervals import targets
from lifelib.inference.intervals.api import interval
from lifelib.inference.intervals.irregular import bare_estimate
from lifelib.inference.ranking import STATISTICS, Record, cautions, fit_record, shown_criteria
from lifelib.io import FileSample
from lifelib.output import printable
from lifelib.reports import covariates, pictures
from lifelib.reports.goodness import HEADLINE, add_p_values, p_value_cell, resampled
from lifelib.reports.quantities import Request, estimate_cells, quantity_label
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


def fit_report(
    sample: FileSample,
    result: Fit,
    request: Request,
    settings: Sequence[Setting] = (),
    shown: Naming = str,
) -> Report:
    """The estimates with their bounds, and the quantities of the ``request``.

    A regression gives those at each of the ``settings``, and any other fit after its parameters.
    """
    is_regression, keys = isinstance(result, Regression), covariate_keys(result, shown)
    summary = renamed(fit_record(result), shown)
    notes = covariates.explanations(result, bool(settings)) if is_regression else []
    notes += cautions([summary], {summary["model"]: result}, sample)
    notes += add_p_values(summary, result, request.test)
    wanted = request.wanted if has_estimates(result) and not is_regression else []
    asked = dict.fromkeys([*((name, None) for name in result.params), *wanted])
    terms = [_bounded(result, name, None, None, request, notes) for name in result.coef]
    terms = covariates.with_ratios(result, terms, request, shown)
    own = [_bounded(result, name, at, None, request, notes) for name, at in asked]
    predictions = [_prediction(result, each, request, shown, notes) for each in settings]

    rows = [["term" if keys else "quantity", "estimate", "s.e.", *request.headings]]
    rows += [[printable(term["quantity"]), *estimate_cells(term, request)] for term in terms]
    rows += [[quantity_label(q, result.fixed), *estimate_cells(q, request)] for q in own]
    model = result.family.title + (f", {model_words(keys)}" if keys else "")
    how = "" if result.method == "ml" else f" by {METHODS[result.method].title},"
    tables = [Table(f"{model}: estimates{how} with {request.bounds(terms + own)}", rows)]
    tables += covariates.tables(result, terms, predictions, request)
    leading = len(tables)
    tables += _likelihood_tables(summary, sample, request)
    notes += [result.message] * (result.status == "interior" and not has_estimates(result))
    notes += [HEADLINE] * ("ks_p" in summary)
    notes += ["The log-likelihood and the criteria are not at their maximum."] * bool(how)
    notes = list(dict.fromkeys(map(shown, notes)))

    choices = keys | request.choices | {"method": result.method}
    record = heading("regression" if keys else "fit", sample, request.test) | summary | choices
    record |= {"fixed": result.fixed, "quantities": own, "notes": notes}
    lines = own
    if isinstance(result, Regression):
        record |= {"intercept": result.intercept, "intercept_se": result.intercept_se}
        record |= {"coefficients": terms, "predictions": predictions}
        lines = covariates.lines(terms, own, predictions)
    shared = {k: v for k, v in flattened(summary).items() if k not in ("params", "coef", "se")}
    return Report(
        f"{result.family.title} {'regression for' if keys else 'fit to'} {sample.name}",
        sample,
        tables,
        notes,
        record,
        [line | shared | choices | _used(line) for line in lines],
        lambda: pictures.of_fit(result, settings, request.options["level"], shown),
        leading,
    )


def _used(line: Record) -> Record:
    return {"interval": line["interval"]} if line["interval"] else {}


def _likelihood_tables(summary: Record, sample: FileSample, request: Request) -> list[Table]:
    criteria = {"loglik": "loglik"} | shown_criteria()
    cells = [summary["status"], str(summary["n_params"])]
    cells += [figure(summary[key], ".3f") for key in criteria]
    tables = [Table("Likelihood", [["status", "k", *criteria.values()], cells])]
    if summary["ks"] is not None:
        rows, form = [["statistic", "value", "p-value"]], statistic_form(sample, 4)
        for key, (_, title) in STATISTICS.items():
            rows.append([title, figure(summary[key], form), p_value_cell(summary, key)])
        test = request.test if "ks_p" in summary else None
        tables.append(
            Table(f"Goodness of fit{resampled(test)}", [r if test else r[:2] for r in rows])
        )
    return tables


def _prediction(
    result: Fit, setting: Setting, request: Request, shown: Naming, notes: list[str]
) -> Record:
    remarks = design_of(result).rows_at(setting)[1]
    with suppress(ValueError):  # where the data set no law, `interval` says so
        remarks = rows_at(result, setting, limits=True)[1]
    said: list[str] = []
    found = [_bounded(result, name, at, setting, request, said) for name, at in request.wanted]
    rest = (note.removeprefix(" ".join(remarks)).strip() for note in said)
    notes += [*remarks, *filter(None, rest)]
    return {
        "covariates": {shown(key): value for key, value in setting.items()},
        "extrapolated": any("extrapolation" in each or "outside" in each for each in remarks),
        "quantities": found,
    }


def _bounded(
    result: Fit,
    name: str,
    at: float | None,
    setting: Setting | None,
    request: Request,
    notes: list[str],
) -> Record:
    """An estimate with its bounds. Where there are no valid ones, a note says why."""
    is_own = setting is None and at is None and name in result.se
    found: Record = {"quantity": name, "at": at, "estimate": None, "se": None}
    found |= {"lower": None, "upper": None, "interval": None}
    if is_own:
        found |= {"estimate": (result.params | result.coef)[name], "se": result.se[name]}
    entangled = not found["se"] and "unidentified" in result.conditions
    if not has_estimates(result) or (is_own and (name in result.fixed or entangled)):
        return found
    try:
        ends = interval(result, name, at, covariates=setting, **request.options)
    except ValueError as error:
        reason = str(error).replace(result.message, "").replace("method=", "--interval ")
        subject = f" at {described(setting)}" if setting else f" for {name}"
        is_particular = bool(result.coef) and optimum_of(result).is_regular
        notes.append(f"No interval{subject * is_particular}: {reason.strip(' .')}.")
        asked = targets.Request(name, at, covariates=setting)
        return found | {"estimate": bare_estimate(result, asked)}
    notes += [ends.note] * bool(ends.note)
    found |= {"estimate": ends.estimate, "lower": ends.lower, "upper": ends.upper}
    return found | {"interval": ends.method}
