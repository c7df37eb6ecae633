"""Turn a user's column of values into a checked array of floats."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.arrays import Floats


class RowError(ValueError):
    """A fault in one row, kept apart from its position so that a reader can cite a line."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row, self.problem = row, problem

    def __str__(self) -> str:
        return f"at index {self.row}: {self.problem}"


def shown(value: object) -> str:
    """A number or a name from a column, in a message or a label."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def require(good: NDArray[np.bool_], problem: str, *columns: Floats) -> None:
    """Raise for the first row that is not good, with its values put into ``problem``."""
    if not good.all():
        row = int(good.argmin())
        raise RowError(row, problem.format(*(f"{column[row]:.15g}" for column in columns)))


def column(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    """A fresh 1-D copy of ``values`` with nothing missing; given a size, a scalar is repeated."""
    if isinstance(values, np.ma.MaskedArray):
        require(~np.ma.getmaskarray(values).ravel(), f"{name} is masked (missing)")
    try:
        raw = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be one column of numbers, not a ragged list") from None
    if raw.dtype.kind in "mM":
        raise ValueError(
            f"{name} holds dates or durations: convert them to numbers in a unit of your choice, "
            "for example by dividing durations by numpy.timedelta64(1, 'D')"
        )
    if raw.ndim == 0 and size is not None:
        raw = np.full(size, raw)
    if raw.ndim != 1:
        got = f"an array of shape {raw.shape}" if raw.ndim else f"a single {type(values).__name__}"
        raise ValueError(f"{name} must be one column of numbers, not {got}")
    if size is not None and len(raw) != size:
        raise ValueError(f"{name} has {len(raw)} values for {size} rows")
    result = raw.astype(float) if raw.dtype.kind in "biuf" else _from_objects(values, raw, name)
    require(~np.isnan(result), f"{name} is missing")
    return result


def _from_objects(values: ArrayLike, raw: NDArray[np.generic], name: str) -> Floats:
    # NumPy turns a list that mixes text and numbers into text, so look at the originals.
    items = values if isinstance(values, list | tuple) else raw.tolist()
    result = np.empty(len(raw))
    for row, item in enumerate(items):
        try:
            if isinstance(item, str | bytes | complex):
                raise TypeError
            result[row] = float(item)
        except (TypeError, ValueError, OverflowError):
            missing = item is None or str(item) == "<NA>"
            problem = "is missing" if missing else f"is {item!r:.40}, not a number"
            raise RowError(row, f"{name} {problem}") from None
    return result
