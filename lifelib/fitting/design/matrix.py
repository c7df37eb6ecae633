"""From a formula and columns of covariates to a matrix, with one column a coefficient."""

import math
import re
import warnings
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas
from formulaic import ModelMatrix, ModelSpec, SimpleFormula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser.types import Factor
from numpy.typing import ArrayLike

from lifelib.arrays import Floats
from lifelib.fitting.design.base import Design, Setting
from lifelib.fitting.design.columns import (
    Data,
    checked_column,
    column_names,
    looks_numeric,
)
from lifelib.fitting.design.formula import KNOWN, columns_of, first_line, parse, some
from lifelib.fitting.design.terms import FUNCTIONS, arrhenius, by_units, require_celsius
from lifelib.samples.columns import RowError, shown
from lifelib.samples.facts import kept_rows
from lifelib.samples.sample import Sample

MOST_COEFFICIENTS = 500
_TRIED, _SAME = 3, 1e-8  # rows that are coded alone, and the share by which a term may then differ


@dataclass(frozen=True, eq=False, kw_only=True)
class FormulaDesign(Design):
    """A design that can code new values of its covariates, as it coded those in ``frame``."""

    frame: pandas.DataFrame
    spec: ModelSpec

    def rows_at(self, values: Setting) -> tuple[Floats, list[str]]:
        needed = list(self.columns)
        if unknown := [name for name in values if name not in needed]:
            raise ValueError(
                f"{unknown[0]} is not a covariate of this model; it has {some(needed) or 'none'}"
            )
        if missing := [name for name in needed if name not in values]:
            raise ValueError(f"give a value for {', '.join(missing)}")
        try:
            arrays = np.broadcast_arrays(*(np.asarray(values[n], dtype=object) for n in needed))
        except ValueError:
            raise ValueError("the values of the covariates have different lengths") from None
        if 0 in (shape := arrays[0].shape if arrays else ()):
            raise ValueError("the values of the covariates are empty")
        if self._needs_all_rows:
            raise ValueError(
                f"{self._needs_all_rows} depends on the whole column, so it has no value at new "
                "covariates; use center(x), scale(x) or a number in place of a statistic"
            )
        frame = pandas.DataFrame(index=range(math.prod(shape)))
        try:
            for name, array in zip(needed, arrays, strict=True):
                frame[name] = self._like_column(name, array.ravel().tolist())
            matrix = _numbers(lambda: self.spec.get_model_matrix(frame, FUNCTIONS), frame)[1]
        except RowError as error:
            raise error if shape else ValueError(error.problem) from None
        remarks = [remark for name in needed if (remark := self._outside(name, frame[name]))]
        return matrix.reshape(*shape, len(self.names)), remarks

    @cached_property
    def _needs_all_rows(self) -> str:
        """A term, such as ``I(x - x.mean())``, that a row on its own does not reproduce."""
        factors = (factor for term in self.spec.terms for factor in term.factors)
        if all(factor.eval_method is not Factor.EvalMethod.PYTHON for factor in factors):
            return ""
        distinct = np.unique(self.matrix.sum(axis=1), return_index=True)[1]
        for row in np.unique(distinct[np.linspace(0, len(distinct) - 1, _TRIED).astype(int)]):
            with np.errstate(all="ignore"):  # the spread of one row is 0, or NaN
                alone = self.spec.get_model_matrix(self.frame[row : row + 1], FUNCTIONS)
            scale = np.abs(self.matrix).max(axis=0)
            if (off := ~(np.abs(alone[0, 1:] - self.matrix[row]) <= _SAME * scale)).any():
                return self.names[off.argmax()]
        return ""

    def _like_column(self, name: str, values: list[Hashable]) -> pandas.Series:
        if (levels := self.levels.get(name)) is None:
            column = checked_column(np.array(values, object), name, np.ones(len(values), bool))
            if isinstance(column.dtype, pandas.CategoricalDtype):
                raise ValueError(f"{name} must be a number, not {values[0]!r:.40}")
            return column.astype(float)
        if unseen := [value for value in values if value not in levels]:
            raise ValueError(
                f"{name} is {unseen[0]!r:.40}, a level that the data do not have; their levels "
                f"are {some([repr(level) for level in levels])}"
            )
        own = [levels[levels.index(value)] for value in values]
        return pandas.Series(own, dtype=self.frame[name].dtype)

    def _outside(self, name: str, values: pandas.Series) -> str:
        if name in self.levels:
            return ""
        low, high = self.columns[name].min(), self.columns[name].max()
        if not len(beyond := values[(values < low) | (values > high)].unique()):
            return ""
        listed = some([shown(value) for value in beyond])
        return f"{name} = {listed} lies outside the data, which run from {low:g} to {high:g}"


def make_design(formula: str, data: Data, sample: Sample, taken: Collection[str]) -> Design:
    """A coefficient whose name is ``taken`` by a parameter gets backticks round it."""
    present, kept = column_names(data), kept_rows(sample)
    parsed = parse(formula, present)
    used = {f: columns_of(f, list(present)) for term in parsed for f in term.factors}
    names = list(dict.fromkeys(name for each in used.values() for name in each))
    frame = pandas.DataFrame(
        {name: checked_column(data[present[name]], name, kept) for name in names}
    )
    if not names:
        frame = pandas.DataFrame(index=range(kept.sum()))
    _require_few(parsed, used, frame)
    computed = {name for f, own in used.items() if not _is_marked(f) for name in own}
    frame = frame.astype({name: float for name in computed if frame[name].dtype.kind in "bi"})
    spec, matrix = _evaluated(parsed, frame, sample.count)
    levels: dict[str, list[Hashable]] = {}
    for factor, own in used.items():
        if own and spec.encoder_state[factor.expr][0] is Factor.Kind.CATEGORICAL:
            levels |= _levels(factor, own, frame, spec.encoder_state[factor.expr][1]["categories"])
    titles = tuple(f"`{name}`" if name in taken else name for name in spec.column_names[1:])
    columns, frame = {name: frame[name].to_numpy() for name in names}, frame.reset_index(drop=True)
    return FormulaDesign(matrix, titles, columns, levels, frame=frame, spec=spec)


def _evaluated(
    formula: SimpleFormula, frame: pandas.DataFrame, count: Floats
) -> tuple[ModelSpec, Floats]:
    """The sample's matrix. Only its temperatures, and not those of a prediction, show a unit."""
    unitless: list[pandas.Series] = []

    def noting(temperature: ArrayLike, unit: str | None = None) -> Floats:
        unitless.extend([pandas.Series(temperature)] * (unit is None))
        return arrhenius(temperature, "C" if unit is None else unit)

    known = FUNCTIONS | {"arrhenius": noting} | by_units(count)
    made = _numbers(
        lambda: formula.get_model_matrix(frame, known, output="numpy", na_action="ignore"), frame
    )
    for values in unitless:
        name = next((name for name in frame if frame[name].equals(values)), "")
        require_celsius(name or "...", values, name)
    return made


def _is_marked(factor: Factor) -> bool:
    """As categorical. Whole numbers stay whole only there: in arithmetic they could overflow."""
    return factor.expr.startswith("C(")


def _require_few(
    formula: SimpleFormula, used: Mapping[Factor, list[str]], frame: pandas.DataFrame
) -> None:
    """Refuse a design that is too wide before it is made, as one with a level for each unit is."""

    def width(factor: Factor) -> int:
        named = [n for n in used[factor] if _is_marked(factor) or frame[n].dtype == "category"]
        return math.prod(frame[name].nunique() for name in named)

    widths = {term: math.prod(map(width, term.factors)) for term in formula}
    if sum(widths.values()) > MOST_COEFFICIENTS + 1:
        widest = max(widths, key=widths.__getitem__)
        raise ValueError(
            f"a model may have {MOST_COEFFICIENTS} coefficients, and this one has more"
            + f": {widest} has {widths[widest]:,} levels" * (widths[widest] > 1)
        )


def _levels(
    factor: Factor, names: list[str], frame: pandas.DataFrame, levels: list[Hashable]
) -> dict[str, list[Hashable]]:
    """By name, the levels of a column that enters as it stands."""
    column = frame[names[0]]
    if factor.expr == names[0] and looks_numeric(column):
        raise ValueError(
            f"{factor} holds numbers written as text: convert them, or write C({factor}) to treat "
            "them as names"
        )
    as_it_stands = len(names) == 1 and set(column.unique()) == set(levels)
    if len(levels) < 2:
        raise ValueError(f"{factor} has only the level {levels[0]!r:.40}: nothing to compare")
    return {names[0]: list(levels)} if as_it_stands else {}


def _numbers(make: Callable[[], ModelMatrix], frame: pandas.DataFrame) -> tuple[ModelSpec, Floats]:
    """The matrix without its intercept. A term that is not finite is traced to its row."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():  # checked below
            warnings.simplefilter("error", DataMismatchWarning)
            made = make()
        matrix = np.asarray(made, dtype=float)[:, 1:]
    except (FormulaicError, DataMismatchWarning, ValueError, TypeError) as error:
        if clash := [name for name in frame if name in KNOWN and "not callable" in str(error)]:
            raise ValueError(f"the column {clash[0]} hides the function: rename it") from None
        if base := re.search(r"Value `(.*)` for `TreatmentContrasts.base`", str(error)):
            known = (f"{n} has {some(list(map(repr, frame[n].unique().tolist())))}" for n in frame)
            raise ValueError(f"the base {base[1]} is no level: {'; '.join(known)}") from None
        raise ValueError(f"the formula cannot be evaluated: {first_line(error)}") from None
    spec = made.model_spec
    if matrix.shape[1] > MOST_COEFFICIENTS:
        raise ValueError(f"a model may have {MOST_COEFFICIENTS} coefficients")
    if not (finite := np.isfinite(matrix)).all():
        row, place = np.argwhere(~finite)[0]
        values = ", ".join(f"{name} is {shown(frame[name].iloc[row])}" for name in frame)
        term = spec.column_names[place + 1]
        raise RowError(int(frame.index[row]), f"{term} is not a finite number where {values}")
    return spec, matrix
