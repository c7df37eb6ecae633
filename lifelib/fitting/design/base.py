"""A design matrix. That of a plain fit has no column."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats
from lifelib.fitting.design.basis import Mask
from lifelib.samples.columns import shown

Setting = Mapping[str, ArrayLike]  # a value for each covariate


@dataclass(frozen=True, eq=False)
class Design:
    """``matrix`` has a row for each row of the sample, and a column for each of ``names``.

    It has none for an intercept, whose place the family's own parameters take. ``columns`` are the
    covariates from which it was made, and ``levels`` those of the ones that enter as categories.
    """

    matrix: Floats
    names: tuple[str, ...] = ()
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    levels: Mapping[str, list[Hashable]] = field(default_factory=dict)

    def rows_at(self, values: Setting) -> tuple[Floats, list[str]]:
        """The rows of the matrix, along a last axis, and remarks on values outside the data."""
        if values:
            raise ValueError(f"{next(iter(values))} is not a covariate of this model; it has none")
        return np.empty(0), []

    def setting(self, row: int) -> dict[str, ArrayLike]:
        """The covariates of one row."""
        return {name: column[[row]].tolist()[0] for name, column in self.columns.items()}

    def settings(self) -> list[dict[str, ArrayLike]]:
        """The distinct settings in the data, in order."""
        rows = set(zip(*(column.tolist() for column in self.columns.values()), strict=True))
        return [dict(zip(self.columns, row, strict=True)) for row in sorted(rows) or [()]]

    def having(self, values: Setting) -> Mask:
        """The rows with these values."""
        alike = np.ones(len(self.matrix), dtype=bool)
        for name, value in values.items():
            alike &= self.columns[name] == value
        return alike


def one_setting(given: object, name: str) -> dict[str, ArrayLike]:
    """As a dict, from that or a row of a data frame."""
    if not hasattr(given, "items") or any(np.ndim(value) for _, value in given.items()):
        raise ValueError(f"{name} must be a dict with one value for each covariate")
    return dict(given.items())


def described(setting: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in setting.items())
