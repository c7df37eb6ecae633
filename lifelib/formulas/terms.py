"""Sums of a user's own formula over many samples."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats

from .codegen import bundle
from .graph import variable
from .sums import WEIGHT, RowSums
from .tracing import UntraceableError, trace


class Sums(Protocol):
    def __call__(
        self,
        x: ArrayLike,
        *parameters: ArrayLike,
        rows: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> Floats: ...


def row_sums(term: Callable[..., ArrayLike]) -> Sums:
    """Compile a formula, to sum it over each of many samples. It suits an estimator of your own.

    Parameters
    ----------
    term : callable
        A function of one value and some parameters, written with arithmetic and NumPy's
        elementwise functions. It is called once, so a case needs ``np.where``, not ``if``.

    Returns
    -------
    callable
        ``sums(x, *parameters, rows=None, weights=None)`` gives a sum for each row of ``x``, or for
        each that ``rows`` lists. A parameter is a number, or has a value for each sum. ``weights``
        multiply the terms, and broadcast against ``x``.

    Examples
    --------
    >>> squares = lifelib.row_sums(lambda x, centre: (x - centre) ** 2)
    >>> squares([[1, 2, 3], [4, 4, 7]], [2, 5]).tolist()
    [2.0, 6.0]
    """
    names = list(inspect.signature(term).parameters)
    if not names:
        raise ValueError("a term needs a first argument, which is the value in a sample")
    value, *settings = (variable(f"argument{i}") for i in range(len(names)))
    try:
        formula = trace(term, value, *settings)
    except UntraceableError:
        raise ValueError(
            "a term may use only arithmetic, NumPy's elementwise functions and np.where"
        ) from None

    @cache
    def kernel(weighted: bool) -> RowSums:
        return RowSums(
            formula, [value], [], settings, order=0, weighted=weighted, speculative=False
        )

    def sums(
        x: ArrayLike,
        *parameters: ArrayLike,
        rows: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> Floats:
        values = np.asarray(x, dtype=float)
        if values.ndim != 2 or not values.size:
            raise ValueError(f"x must have a sample in each row, but has shape {values.shape}")
        if len(parameters) != len(settings):
            raise TypeError(f"the term takes ({', '.join(names)}); give a value for each")
        chosen = np.arange(len(values))
        if rows is not None:
            chosen = chosen[np.ravel(rows)] if np.size(rows) else chosen[:0]
        own = [np.asarray(each, dtype=float) for each in parameters]
        if any(each.shape not in ((), chosen.shape) for each in own):
            raise ValueError(f"each parameter must be one number, or {len(chosen)} of them")
        data, count = {value: values}, np.full(len(chosen), float(values.shape[1]))
        if weights is not None:
            given = np.broadcast_to(np.asarray(weights, dtype=float), values.shape)
            data[WEIGHT] = given
            count[:] = given[0].sum() if np.ndim(weights) < 2 else given[chosen].sum(axis=1)
        with np.errstate(all="ignore"):  # both sides of a case are computed
            return kernel(weights is not None)(data, chosen, bundle([*own, count]))[0][0]

    return sums
