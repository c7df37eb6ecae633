"""Records a function written with plain NumPy as a graph."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

from . import graph as g
from . import logspace
from .calculus import differenced
from .graph import Node
from .incomplete import beta_log_odds, gamma_log_odds

Rule = Callable[[np.ufunc], Callable[..., Node]]  # what to record for each of NumPy's functions


class UntraceableError(TypeError):
    """The function needs real numbers: it calls compiled code, or branches with ``if``."""


def _power(base: Node, exponent: Node) -> Node:
    """Through logs, but for a whole power of what may be negative."""
    whole = exponent.op is g.CONSTANT and exponent.value.is_integer() and abs(exponent.value) < 1e9
    if whole and not g.is_positive(base):
        product, square = g.ONE, base
        for bit in reversed(f"{abs(int(exponent.value)):b}"):
            product, square = product * square if bit == "1" else product, square * square
        return product if exponent.value > 0 else 1 / product
    return g.exp(exponent * safe_log(base))


def safe_log(a: Node) -> Node:
    """The logarithm, rewritten so that textbook formulas neither cancel nor overflow.

    ``1 - exp(-z)``, ``exp(z) - 1``, ``1 + z`` and sums of positive terms are all taken from
    ``log z``, so nested powers such as ``1 - (1 - G**a)**b`` keep both tails.
    """
    positive = all(map(g.is_positive, a.args))
    if a.op in (g.multiply, g.divide) and any(map(g.is_positive, a.args)):
        return (g.add if a.op is g.multiply else g.subtract)(*map(safe_log, a.args))
    if a.op is g.negative and a.args[0].op is g.expm1:
        log_odds = logspace.log_expm1_exp(safe_log(-a.args[0].args[0]))
        return -g.exp(logspace.log_softplus(-log_odds))
    if a.op is logspace.softplus:
        return logspace.log_softplus(a.args[0])
    if a.op is g.expm1 and positive:
        return logspace.log_expm1_exp(safe_log(a.args[0]))
    if a.op is g.add and g.ONE in a.args:
        return _log1p(a.args[a.args[0] is g.ONE])
    if a.op is g.add and positive:
        return logspace.log_add(*map(safe_log, a.args))
    if a.op is g.subtract and a.args[0] is g.ONE:
        return g.log1p(-a.args[1])
    return g.log(a)


def _log1p(a: Node) -> Node:
    return g.exp(logspace.log_softplus(safe_log(a))) if g.is_positive(a) else g.log1p(a)


def complement(a: Node) -> Node:
    """``1 - a``, which is exact where ``a`` was itself written as one minus something."""
    if a.op is g.negative and a.args[0].op is g.expm1:
        return g.exp(a.args[0].args[0])
    if a.op is g.subtract and a.args[0] is g.ONE:
        return a.args[1]
    return -g.expm1(a.args[0]) if a.op is g.exp else 1 - a


def _subtract(a: Node, b: Node) -> Node:
    """The difference, in the accurate form where it is ``exp(t) - 1`` or ``1 - exp(t)``."""
    if b is g.ONE and a.op is g.exp:
        return g.expm1(a.args[0])
    if a.op is g.negative:  # so that ``-p - q`` is known to be negative
        return -(a.args[0] + b)
    if b.op is g.multiply and a in b.args:
        return a * complement(b.args[b.args[0] is a])
    return complement(b) if a is g.ONE else a - b


def _share(log_odds: Node) -> Node:
    return g.exp(-logspace.softplus(-log_odds))


def _gamma(a: Node) -> Node:
    size = g.exp(logspace.log_gamma(a))
    return size if g.is_positive(a) else _gamma_sign(a) * size


_gamma_sign = g.Op(special.gammasgn)
_sin: g.Op = g.Op(np.sin, lambda i, r, a: _cos(a))
_cos: g.Op = g.Op(np.cos, lambda i, r, a: -_sin(a))

_RULES: dict[object, Callable[..., Node]] = {
    **{op.compute: op for op in (g.add, g.multiply, g.divide, g.negative, g.exp, g.expm1)},
    **{op.compute: op for op in (g.sqrt, g.absolute, g.less, g.equal)},
    **{op.compute: op for op in (logspace.log_gamma, logspace.erf, logspace.log_normal_cdf)},
    np.subtract: _subtract,
    np.log: safe_log,
    np.log1p: _log1p,
    np.power: _power,
    np.float_power: _power,
    np.positive: lambda a: a,
    np.square: lambda a: a * a,
    np.reciprocal: lambda a: 1 / a,
    np.logaddexp: logspace.log_add,
    np.greater: lambda a, b: b < a,
    np.less_equal: g.Op(np.less_equal),
    np.greater_equal: g.Op(np.greater_equal),
    np.maximum: lambda a, b: g.where(a < b, b, a),
    np.minimum: lambda a, b: g.where(a < b, a, b),
    np.sinh: lambda a: (g.expm1(a) - g.expm1(-a)) / 2,
    np.cosh: lambda a: (g.exp(a) + g.exp(-a)) / 2,
    np.tanh: g.Op(np.tanh, lambda i, r, a: 4 / (g.exp(2 * a) + 2 + g.exp(-2 * a))),
    np.sin: _sin,
    np.cos: _cos,
    np.tan: g.Op(np.tan, lambda i, r, a: 1 + r * r),
    np.arcsin: g.Op(np.arcsin, lambda i, r, a: 1 / g.sqrt((1 - a) * (1 + a))),
    np.arccos: g.Op(np.arccos, lambda i, r, a: -1 / g.sqrt((1 - a) * (1 + a))),
    np.arctan: g.Op(np.arctan, lambda i, r, a: 1 / (1 + a * a)),
    special.ndtr: lambda z: g.exp(logspace.log_normal_cdf(z)),
    special.expit: _share,
    special.erfc: lambda z: 2 * g.exp(logspace.log_normal_cdf(-math.sqrt(2) * z)),
    special.gamma: _gamma,
    special.gammainc: lambda a, z: _share(gamma_log_odds(a, safe_log(z))),
    special.gammaincc: lambda a, z: _share(-gamma_log_odds(a, safe_log(z))),
    special.betainc: lambda a, b, p: _share(
        beta_log_odds(a, b, safe_log(p) - safe_log(complement(p)))
    ),
}


@cache
def _unknown(ufunc: np.ufunc) -> g.Op:
    return differenced(ufunc, lambda a: 1e-3 * np.where(a == 0, 1, np.abs(a)))


def _rule(ufunc: np.ufunc) -> Callable[..., Node]:
    if ufunc not in _RULES and not any(types.endswith("->d") for types in ufunc.types):
        raise UntraceableError
    return _RULES[ufunc] if ufunc in _RULES else _unknown(ufunc)


def _node(value: object) -> Node:
    if isinstance(value, _Tracer):
        return value.node
    if (number := np.asarray(value)).ndim:
        raise UntraceableError
    return g.constant(float(number))


class _Tracer(NDArrayOperatorsMixin):
    """Stands in for an array, and notes each NumPy call made on it."""

    def __init__(self, node: Node, rule: Rule) -> None:
        self.node, self._rule = node, rule

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *args: object, **options: object
    ) -> _Tracer:
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            raise UntraceableError
        return _Tracer(self._rule(ufunc)(*map(_node, args)), self._rule)

    def __array_function__(
        self,
        function: object,
        types: Collection[type],
        args: Sequence[object],
        options: Mapping[str, object],
    ) -> _Tracer:
        if function is np.clip and len(args) == 3 and not options:
            low, high = (
                (-np.inf if args[1] is None else args[1]),
                (np.inf if args[2] is None else args[2]),
            )
            raised = self._rule(np.maximum)(_node(args[0]), _node(low))
            return _Tracer(self._rule(np.minimum)(raised, _node(high)), self._rule)
        if function is not np.where or len(args) != 3:
            raise UntraceableError
        return _Tracer(g.where(*map(_node, args)), self._rule)

    def _refuse(self, *args: object, **options: object) -> NoReturn:
        raise UntraceableError

    __array__ = __bool__ = __float__ = __len__ = __getitem__ = __getattr__ = _refuse


def decided(output: Node) -> Node:
    """``output`` without the cases that the form of their conditions rules out, as ``e^t < 0``."""
    known = {}
    for node in g.ordered([output]):
        if node.op.compute in (np.less, np.less_equal, np.greater_equal):
            low, high = node.args[::-1] if node.op.compute is np.greater_equal else node.args
            if (holds := g.is_positive(high - low)) or g.is_positive(low - high):
                known[node] = g.constant(holds)
    return g.substitute([output], known)[0]


def trace(function: Callable[..., object], *args: Node, rule: Rule = _rule) -> Node:
    """The graph of ``function(*args)``. Raises `UntraceableError` if it cannot be recorded."""
    return _node(function(*(_Tracer(arg, rule) for arg in args)))
