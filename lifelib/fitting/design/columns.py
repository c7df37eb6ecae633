"""A user's columns of covariates, checked."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Protocol, cast

import numpy as np
import pandas
from numpy.typing import ArrayLike, NDArray

from lifelib.samples.columns import RowError


class Frame(Protocol):
    """A data frame, of pandas or another library."""

    @property
    def columns(self) -> Iterable[Hashable]: ...
    def __getitem__(self, name: str, /) -> ArrayLike: ...


Data = Mapping[str, ArrayLike] | Frame


def column_names(data: Data) -> dict[str, str]:
    """Each column's label, by its name in a formula."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        return {name: name for name in data.dtype.names}
    if not isinstance(data, Mapping) and not hasattr(data, "columns"):
        raise ValueError(
            f"data must be a data frame or a dict of columns, not {type(data).__name__}"
        )
    labels = data if isinstance(data, Mapping) else data.columns
    return {str(label): cast(str, label) for label in labels}


def checked_column(values: ArrayLike, name: str, kept: NDArray[np.bool_]) -> pandas.Series:
    """The rows ``kept``, as floats or as categories, indexed by their places among those given."""
    if np.ma.isMaskedArray(values):
        values = np.where(np.ma.getmaskarray(values), None, values)  # type: ignore[call-overload]
    if (dimensions := np.ndim(values)) != 1:
        what = "several columns" if dimensions else "a single value"
        raise ValueError(f"{name} must be one column, not {what}")
    column = pandas.Series(values if hasattr(values, "dtype") else list(values))  # type: ignore[arg-type]
    labels, column = column.index, column.reset_index(drop=True)
    if len(column) == len(kept):
        column = column[kept]
    elif len(column) != kept.sum():
        raise ValueError(f"{name} has {len(column)} values for the sample's {len(kept)} rows")

    def require(good: pandas.Series, problem: str) -> None:
        if not good.all():
            row = int(good.idxmin())
            label = f" (the row labelled {labels[row]})" if labels[row] != row else ""
            raise RowError(row, f"{name} {problem.format(column[row])}{label}")

    require(column.notna(), "is missing")
    if isinstance(column.dtype, pandas.CategoricalDtype):
        return column.cat.remove_unused_categories()
    if (column := column.infer_objects()).dtype.kind in "mMc":
        raise ValueError(f"{name} must hold real numbers or names; convert dates to numbers first")
    if column.dtype.kind in "biuf":
        require(pandas.Series(np.isfinite(column.to_numpy(float)), column.index), "is {}")
        return column.astype({"b": bool, "f": float}.get(column.dtype.kind, np.int64))
    texts = column.map(lambda value: isinstance(value, str)).astype(bool)
    if not texts.any():
        require(column.map(lambda value: isinstance(value, Real)), "is {!r:.40}, not a number")
        return column.astype(float)
    if texts.mean() < 0.5:
        require(~texts, "is {!r:.40}, among numbers")
    require(texts, "is {!r:.40}, among names")
    require(column.str.strip() != "", "is missing")
    return column.astype("category")


def looks_numeric(column: pandas.Series) -> bool:
    """Whether a column of names has only numbers written as text."""
    levels = column.cat.categories
    written = all(isinstance(level, str) for level in levels)
    return written and bool(pandas.to_numeric(levels, errors="coerce").notna().all())
