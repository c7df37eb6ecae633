"""Sums of a user's own formula over many samples.

A family's formula is rewritten for accuracy at positive times. This one is run as it is written.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats

from . import graph as g
from .codegen import bundle
from .graph import ZERO, Node
from .sums import WEIGHT, RowSums
from .tracing import UntraceableError, trace

_VALUE = g.variable("value")
_LOGICAL = {np.bitwise_and: np.logical_and, np.bitwise_or: np.logical_or, np.invert: np.logical_not}


@cache
def _literal(ufunc: np.ufunc) -> Callable[..., Node]:
    """An operation that no rule simplifies."""
    if ufunc is np.greater:
        return lambda a, b: _literal(np.less)(b, a)
    operation = g.Op(_LOGICAL.get(ufunc, ufunc))
    if ufunc is np.power:
        square = _literal(np.multiply)
        return lambda a, b: square(a, a) if b is g.constant(2) else operation(a, b)
    return operation


def _parts(node: Node) -> tuple[Node, Node]:
    """The logarithms among the terms of a sum, which can be summed faster apart, and the rest."""
    if node.op is _literal(np.log):
        return g.log(*node.args), ZERO
    for op in (g.add, g.subtract):
        if node.op is _literal(op.compute):
            logs, rest = zip(*map(_parts, node.args), strict=True)
            return op(*logs), op(*rest) if ZERO in rest else node.op(*rest)
    return ZERO, node


class _Sums:
    def __init__(self, term: Callable[..., ArrayLike]) -> None:
        self._term, self._kernel = term, cache(self._compile)

    def __reduce__(self) -> tuple[type[_Sums], tuple[object]]:
        return _Sums, (self._term,)

    def _compile(self, count: int, weighted: bool) -> RowSums:
        settings = [g.variable(f"parameter{i}") for i in range(count)]
        try:
            formula = g.add(*_parts(trace(self._term, _VALUE, *settings, rule=_literal)))
        except UntraceableError:
            raise ValueError(
                "a term may use only operators, ufuncs such as np.exp, np.where and np.clip"
            ) from None
        return RowSums(
            formula, [_VALUE], [], settings, order=0, weighted=weighted, speculative=False
        )

    def __call__(
        self,
        x: ArrayLike,
        *parameters: ArrayLike,
        rows: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> Floats:
        if any(map(np.ma.is_masked, (x, weights, *parameters))):
            raise ValueError("a masked value has no term; fill it, and give it a weight of 0")
        values = np.asarray(x, dtype=float)
        if values.ndim != 2 or not values.size:
            raise ValueError(f"x must have a sample in each row, but has shape {values.shape}")
        chosen = np.arange(len(values))
        if rows is not None:
            chosen = chosen[np.ravel(rows)] if np.size(rows) else chosen[:0]
        own = [np.asarray(each, dtype=float) for each in parameters]
        if any(each.shape not in ((), chosen.shape) for each in own):
            raise ValueError(f"each parameter must be one number, or {len(chosen)} of them")
        data, count = {_VALUE: values}, np.full(len(chosen), float(values.shape[1]))
        if weights is not None:
            given = data[WEIGHT] = np.broadcast_to(np.asarray(weights, dtype=float), values.shape)
            count[:] = given[0].sum() if np.ndim(weights) < 2 else given[chosen].sum(axis=1)
        kernel = self._kernel(len(own), weights is not None)
        with np.errstate(all="ignore"):  # both sides of a case are computed
            return kernel(data, chosen, bundle([*own, count]))[0][0]


def row_sums(term: Callable[..., ArrayLike]) -> Callable[..., Floats]:
    """Compile a formula, to sum it over each of many samples. It suits an estimator of your own.

    Parameters
    ----------
    term : callable
        A function of one value and some parameters, written with operators, ufuncs such as
        ``np.exp``, ``np.where`` and ``np.clip``. It is recorded at its first use, so it cannot
        branch with ``if``, and any other variable in it keeps the value that it had then. Every
        value is a double, and a truth value is 1 or 0.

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
    return _Sums(term)
