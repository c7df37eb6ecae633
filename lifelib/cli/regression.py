"""``--formula``: its columns of the file, and a regression's predictions at ``--at``."""

import argparse
import math
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from lifelib.cli import datafile
from lifelib.cli.formula import TypedFormula, parse

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from lifelib.fitting.design.base import Setting
    from lifelib.io import FileSample
    from lifelib.io.covariates import Covariates
    from lifelib.reports.quantities import Request
    from lifelib.reports.report import Report

MAX_SETTINGS = 100  # combinations of the values of --at
_FEW_SETTINGS = 8  # with no more in the data, and no --at, each gets predictions
_Result = TypeVar("_Result")


class Terms(NamedTuple):
    """A formula, and its columns under the identifiers that stand for them."""

    sample: "FileSample"
    formula: TypedFormula
    columns: "Covariates"
    kind: str

    def given_to(self, analysis: Callable[..., _Result]) -> _Result:
        """Call it with ``formula``, ``data`` and ``kind``. An error is in the file's own terms."""
        from lifelib.io import line_of
        from lifelib.samples.columns import RowError

        sample, formula, columns, kind = self
        try:
            return analysis(formula=formula.text, data=_for_terms(columns, formula), kind=kind)
        except RowError as error:
            place = f"{sample.name}: line {line_of(sample, error.row)}"
            raise ValueError(f"{place}: {formula.shown(error.problem)}") from None
        except ValueError as error:
            raise ValueError(formula.shown(str(error))) from None


def read_terms(args: argparse.Namespace) -> Terms:
    formula = parse(args.formula)
    sample = datafile.read(args, formula.kinds)
    formula.require_units(sample)
    columns = {key: sample.covariates[name] for key, name in formula.columns.items()}
    return Terms(sample, formula, columns, args.kind or "aft")


def regression(args: argparse.Namespace, request: "Request") -> tuple["Report", list[str]]:
    """The report of ``lifelib fit``, and the status."""
    sample, formula, columns, _ = terms = read_terms(args)
    settings = _asked(args.at, formula, columns) if args.at else _observed(columns)
    if not settings and (args.quantile or args.survival or args.hazard or args.restricted_mean):
        example = " ".join(f"--at {name}=VALUE" for name in formula.columns.values())
        raise ValueError(f"life depends on the covariates, so say where: {example}")

    from lifelib.fitting.covariates.api import regress
    from lifelib.fitting.results import design_of
    from lifelib.reports.fit import fit_report

    result = terms.given_to(partial(regress, args.model, sample, fixed=dict(args.fixed or ())))
    settings = [{key: each[key] for key in result.covariates} for each in settings]
    try:
        for each in settings:
            design_of(result).rows_at(each)
    except ValueError as error:
        raise ValueError(f"--at: {formula.shown(str(error))}") from None
    return fit_report(sample, result, request, settings, formula.shown), [result.status]


def _for_terms(columns: "Covariates", formula: TypedFormula) -> dict[str, "ArrayLike"]:
    """Whole numbers that only name levels become integers, so that they print as in the file."""
    data: dict[str, ArrayLike] = dict(columns)
    for key in columns.keys() - formula.numeric:
        values = columns[key].tolist()
        if f"C({key}" in formula.text.replace(" ", "") and all(map(_is_whole, values)):
            data[key] = list(map(int, values))
    return data


def _is_whole(value: float | str) -> bool:
    return isinstance(value, float) and value.is_integer() and abs(value) < 2**53


def _observed(columns: "Covariates") -> list["Setting"]:
    """The combinations of values that the data have, if those are few."""
    rows = set(zip(*(values.tolist() for values in columns.values()), strict=True))
    few = sorted(rows) if len(rows) <= _FEW_SETTINGS else []
    return [dict(zip(columns, row, strict=True)) for row in few]


def _asked(texts: list[str], formula: TypedFormula, columns: "Covariates") -> list["Setting"]:
    """Every combination of the values given for each covariate."""
    values: dict[str, dict[float | str, None]] = {key: {} for key in columns}
    for text in texts:
        key, value = _split(text, formula)
        if isinstance(columns[key][0], str):
            values[key][unicodedata.normalize("NFC", " ".join(value.split()))] = None
        else:
            values[key][_number(value, formula.columns[key])] = None
    if missing := [formula.columns[key] for key in values if not values[key]]:
        raise ValueError(f"--at: give a value for {', '.join(missing)} too")
    if (size := math.prod(map(len, values.values()))) > MAX_SETTINGS:
        raise ValueError(f"--at: there are {size:,} combinations, and the limit is {MAX_SETTINGS}")
    return [dict(zip(values, row, strict=True)) for row in product(*values.values())]


def _split(text: str, formula: TypedFormula) -> tuple[str, str]:
    """The identifier and the value in NAME=VALUE, where either part may hold a further =."""
    for same in (str, str.casefold):
        keys = {same(name): key for key, name in formula.columns.items()}
        for place in (place for place, sign in enumerate(text) if sign == "="):
            if key := keys.get(same(text[:place].strip().strip("`"))):
                return key, text[place + 1 :]
    names = ", ".join(formula.columns.values())
    raise ValueError(f"--at: {text!r} is not NAME=VALUE for a column of the formula ({names})")


def _number(text: str, name: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    hint = ". Use a decimal point, and repeat --at for each value" * ("," in text)
    raise ValueError(f"--at: {name} must be a number, not {text!r}{hint}")
