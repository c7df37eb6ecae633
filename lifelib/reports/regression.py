"""What a report on a regression says, whatever its format."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.fitting.covariates.results import (
    KINDS,
    RATIOS,
    Regression,
    design_of,
    estimate_of,
    rows_at,
)
from lifelib.fitting.criteria import CRITERIA
from lifelib.inference.comparison import FEW_FAILURES, Record
from lifelib.inference.groups.results import label
from lifelib.inference.intervals.api import interval
from lifelib.io import FileSample
from lifelib.output import printable
from lifelib.reports.content import IllustratedReport, Picture, Report, heading
from lifelib.reports.quantities import (
    Request,
    estimate_cells,
    quantity_label,
)
from lifelib.samples.facts import failed_units
from lifelib.samples.sample import counted
from lifelib.tables import Table, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Setting = Mapping[str, float | str]  # a value for each covariate
Naming = Callable[[str], str]  # from text about the formula, to the same in the user's names
_MOST_ALIKE = 4  # plots of one kind on a page
_CURVES = {"probability": "Probability plot", "survival": "Survival"}
_MEANINGS = {"aft": "log life", "ph": "log hazard"}
_METHODS = {"quantile": "ppf", "survival": "sf", "restricted-mean": "restricted_mean"}  # of a law
_METHODS |= {"mean": "mean", "hazard": "hazard"}


def regression_report(
    sample: FileSample,
    result: Regression,
    settings: Sequence[Setting],
    request: Request,
    shown: Naming,
) -> Report:
    """The coefficients, their ratios, and the quantities of the ``request`` at each setting."""
    remarks: list[str] = []
    p_values = {row["term"]: row["p_value"] for row in result.ratios()._records()}  # noqa: SLF001
    terms: list[Record] = [
        _with_ratio(_estimated(result, name, request, remarks))
        | {"quantity": shown(name), "p_value": p_values[name]}
        for name in result.coef
    ]
    own = [_estimated(result, name, request, remarks) for name in result.params]
    predictions = [_prediction(result, each, request, shown, remarks) for each in settings]
    notes = _cautions(result, bool(settings), shown) + list(map(shown, dict.fromkeys(remarks)))

    formula, exists = shown(result.formula), result.status != "failed"
    summary: Record = {"status": result.status, "n_params": result.n_params}
    for key in ("loglik", *CRITERIA):
        value = getattr(result, key)
        summary[key] = value if exists and np.isfinite(value) else None
    summary |= {"kind": result.kind, "formula": formula, "message": shown(result.message)}
    record = heading("regression", sample, result, request) | summary
    record |= {
        "conditions": result.conditions,
        "params": result.params,
        "se": {name: result.se[name] for name in result.params},
        "intercept": result.intercept,
        "intercept_se": result.intercept_se,
        "coefficients": terms,
        "quantities": own,
        "predictions": predictions,
        "notes": notes,
    }

    model = printable(f"{KINDS[result.kind]} on {formula}")
    rows = [["term", "estimate", "s.e.", *request.headings]]
    rows += [[printable(term["quantity"]), *estimate_cells(term, request)] for term in terms]
    rows += [[quantity_label(q, result.fixed), *estimate_cells(q, request)] for q in own]
    tables = [Table(f"{result.family.title}, {model}: estimates with {request.bounds}", rows)]
    tables += [_ratio_table(result, terms, request)] * bool(terms)
    tables += [_prediction_table(predictions, request)] if predictions else []
    scores = [figure(summary[key], ".3f") for key in ("loglik", *CRITERIA)]
    head = ["status", "k", "loglik", *CRITERIA.values()]
    tables.append(Table("Likelihood", [head, [result.status, str(result.n_params), *scores]]))
    return IllustratedReport(
        f"{result.family.title} regression for {sample.name}",
        sample,
        tables,
        notes,
        record,
        _flat(record, [*summary, "model", "interval", "level", "side"]),
        [],
        lambda: _pictures(result, settings, request, shown),
        len(tables) - 1,
    )


def _cautions(result: Regression, predicts: bool, shown: Naming) -> list[str]:
    notes = [
        f"A coefficient is the change in {_MEANINGS[result.kind]} for each unit of its term. The "
        "family's parameters are those where every term is 0."
    ]
    if any("[T." in name for name in result.coef):
        notes.append("A term that ends in [T.level] compares that level with the one not listed.")
    if result.kind == "aft" and any(
        re.fullmatch(r"arrhenius\(\w+(, .[CKF].)?\)", n) for n in result.coef
    ):
        notes.append("The coefficient of an Arrhenius term is the activation energy, in eV.")
    # Even at a regular maximum, the message may say that the model has no intercept.
    if result.status != "interior" or ". " in result.message:
        notes.append(f"The status is {result.status}. {shown(result.message)}")
    if (failed := failed_units(result.sample)) < FEW_FAILURES * len(result.coef):
        notes.append(
            f"With {counted(failed, 'failure')} for {counted(len(result.coef), 'coefficient')}, "
            "the bounds and p-values are rough."
        )
    return notes + ["For B-lives and other predictions, give --at NAME=VALUE."] * (not predicts)


def _is_regular(result: Regression) -> bool:
    """Whether there is a regular maximum, once any level with no failure is set aside."""
    return bool(np.isfinite(estimate_of(result).solution.covariance).all())


def _bounded(
    result: Regression, found: Record, setting: Setting | None, request: Request, notes: list[str]
) -> Record:
    """``found`` with its estimate and bounds. Where there are none, a note says why."""
    found |= {"lower": None, "upper": None}
    try:
        ends = interval(
            result, found["quantity"], found["at"], covariates=setting, **request.options
        )
    except ValueError as error:
        reason = str(error).replace(result.message, "").replace("method=", "--interval ")
        place = "".join(f", {key} = {label(value)}" for key, value in (setting or {}).items())
        subject = f" at{place[1:]}" if setting else f" for {found['quantity']}"
        notes.append(f"No interval{subject * _is_regular(result)}: {reason.strip(' .')}.")
        return found
    note = ends.note
    for remark in rows_at(result, setting, limits=True)[1] if setting else ():
        note = note.replace(remark, "")
    notes += [note.strip()] * bool(note.strip())
    return found | {"estimate": ends.estimate, "lower": ends.lower, "upper": ends.upper}


def _estimated(result: Regression, name: str, request: Request, notes: list[str]) -> Record:
    """A coefficient or a parameter. The diagnosis says why one has no standard error."""
    estimate, se = (result.coef | result.params)[name], result.se[name]
    found = {"quantity": name, "at": None, "estimate": estimate, "se": se}
    if name in result.fixed or (se is None and result.conditions != ("boundary",)):
        return found | {"lower": None, "upper": None}
    return _bounded(result, found, None, request, notes)


def _with_ratio(term: Record) -> Record:
    names = {"estimate": "ratio", "lower": "ratio_lower", "upper": "ratio_upper"}
    with np.errstate(over="ignore"):
        return term | {
            name: None if term[key] is None else float(np.exp(term[key]))
            for key, name in names.items()
        }


def _law_at(result: Regression, setting: Setting) -> Distribution | None:
    try:
        rows, _ = rows_at(result, setting)
    except ValueError:
        return None
    estimate = estimate_of(result)
    return estimate.law(estimate.solution.point[0], rows)


def _prediction(
    result: Regression, setting: Setting, request: Request, shown: Naming, notes: list[str]
) -> Record:
    remarks, law = design_of(result).rows_at(setting)[1], _law_at(result, setting)
    with suppress(ValueError):  # where the data set no law, `interval` says so
        remarks = rows_at(result, setting, limits=True)[1]
    notes += remarks
    quantities = []
    for name, at in request.wanted:
        found = {"quantity": name, "at": at, "estimate": None, "se": None}
        found = _bounded(result, found, setting, request, notes)
        if found["estimate"] is None and law is not None and np.isfinite(result.loglik):
            value = float(getattr(law, _METHODS[name])(*[at] * (at is not None)))
            # A point beside a limit can have an infinite mean that the limit itself has not.
            found["estimate"] = value if value < np.inf or result.status == "interior" else None
        quantities.append(found)
    return {
        "covariates": {shown(key): value for key, value in setting.items()},
        "extrapolated": any("extrapolation" in each or "outside" in each for each in remarks),
        "quantities": quantities,
    }


def _ratio_table(result: Regression, terms: list[Record], request: Request) -> Table:
    rows = [["term", RATIOS[result.kind], *request.headings, "two-sided Wald p"]]
    for term in terms:
        ends = {"lower": term["ratio_lower"], "upper": term["ratio_upper"], "se": None}
        cells = [figure(term["ratio"], ".6g"), *request.ends(ends), figure(term["p_value"], ".3g")]
        rows.append([printable(term["quantity"]), *cells])
    return Table(f"{RATIOS[result.kind].capitalize()}s for each unit of a term", rows)


def _prediction_table(predictions: list[Record], request: Request) -> Table:
    names = list(map(printable, predictions[0]["covariates"]))
    marks = any(each["extrapolated"] for each in predictions)
    rows = [[*names, "quantity", "estimate", *request.headings, *["extrapolated"] * marks]]
    for each in predictions:
        place = list(map(label, each["covariates"].values()))
        mark = ["yes" if each["extrapolated"] else "no"] * marks
        rows += [
            [*place, quantity_label(q), figure(q["estimate"], ".6g"), *request.ends(q), *mark]
            for q in each["quantities"]
        ]
    return Table(f"Predictions with {request.bounds}", rows, stubs=len(names) + 1)


def _flat(record: Record, shared: list[str]) -> list[Record]:
    """One row an estimate. The covariates come last, so that no other column moves."""
    rows = [{"role": "coefficient"} | term for term in record["coefficients"]]
    rows += [{"role": "parameter"} | found for found in record["quantities"]]
    rows += [
        {"role": "prediction", "extrapolated": each["extrapolated"]}
        | found
        | {f"at {name}": value for name, value in each["covariates"].items()}
        for each in record["predictions"]
        for found in each["quantities"]
    ]
    columns = ["role", "quantity", "at", "estimate", "se", "lower", "upper", "extrapolated"]
    columns += ["ratio", "ratio_lower", "ratio_upper", "p_value"]
    first = dict.fromkeys(columns) | {key: record[key] for key in shared}
    return [
        first | {"file": record["data"]["file"], "version": record["version"]} | r for r in rows
    ]


def _pictures(
    result: Regression, settings: Sequence[Setting], request: Request, shown: Naming
) -> list[Picture]:
    from lifelib import plot
    from lifelib.plot.labels import relabel
    from lifelib.plot.overlay import MAX_DRAWN

    def picture(caption: str, draw: Callable[..., "Axes"]) -> Picture:
        return Picture(printable(shown(caption)), lambda ax: relabel(draw(result, ax=ax), shown))

    if not np.isfinite(result.loglik):
        return []
    design, pictures = design_of(result), []
    level = request.options["level"] if _is_regular(result) else None
    drawn = [each for each in settings if _law_at(result, each) is not None]
    band = f" The band is a pointwise, two-sided {100 * level:g}% Wald interval." if level else ""
    numeric = [name for name in result.covariates if name not in design.levels]
    for stress in numeric if len(numeric) == 1 else ():
        low, high = design.columns[stress].min(), design.columns[stress].max()
        beyond = [float(each[stress]) for each in drawn if not low <= each[stress] <= high]
        use = max(beyond, key=lambda value: max(low - value, value - high), default=None)
        caption = f"Life against {stress}.{band}"
        caption += f" Outside {low:g} to {high:g}, the lines are an extrapolation." * bool(beyond)
        rows = drawn or design.columns[:1].to_dict("records")
        others = dict.fromkeys(tuple(item for item in r.items() if item[0] != stress) for r in rows)
        pictures += [
            picture(caption, partial(plot.life_stress, use=use, level=level, covariates=dict(rest)))
            for rest in list(others)[:_MOST_ALIKE]
        ]
    for kind, name in _CURVES.items() if 0 < len(drawn) <= MAX_DRAWN else ():
        caption = f"{name} of the model, over any data at the same covariates."
        pictures.append(picture(caption, partial(plot.predictions, kind=kind, at=drawn)))
    caption = "Cox–Snell residuals. If the family suits the data, they follow the diagonal."
    pictures.append(picture(caption, plot.residuals))
    for against in result.covariates if len(result.covariates) <= _MOST_ALIKE else ["fitted"]:
        caption = "Deviance residuals. Excess failures beyond ±2 suggest a missing term."
        pictures.append(picture(caption, partial(plot.residuals, against=against)))
    return pictures
