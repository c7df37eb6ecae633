"""The expression graph, which simplifies itself as it is built."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias
from weakref import WeakValueDictionary

import numpy as np

Operand: TypeAlias = "Node | float"


@dataclass(eq=False)
class Op:
    """An operation: how NumPy computes it, and how to build and differentiate it.

    ``partial(i, result, *args)`` is the derivative in argument ``i``. Operations without one
    are conditions, or have a rule of their own in `calculus`.
    """

    compute: Callable[..., object]
    partial: Callable[..., Operand] | None = None
    simplify: Callable[..., Node | None] | None = None

    def __call__(self, *operands: Operand) -> Node:
        args = tuple([a if isinstance(a, Node) else constant(a) for a in operands])
        if (known := _nodes.get((self, args))) is not None:
            return known
        for arg in args:
            if arg.op is not CONSTANT:
                return (self.simplify and self.simplify(*args)) or _intern(self, args, None)
        return _folded(self, args)


@dataclass(eq=False)
class Composite(Op):
    """A function that is differentiated by its own rule, and then `expanded`.

    ``compute`` builds its graph, which may use operations that have no derivative. ``rounding``
    is its absolute error, beyond that of rounding the result, in units of roundoff.
    """

    compute: Callable[..., Node]
    rounding: float = 0

    @staticmethod
    def of(
        expansion: Callable[[Node], Node],
        slope: Callable[[Node, Node], Node],
        simplify: Callable[[Node], Node | None] | None = None,
        rounding: float = 0,
    ) -> Composite:
        """One of a single argument. ``slope(result, argument)`` is the derivative."""
        return Composite(expansion, lambda i, r, t: slope(r, t), simplify, rounding)


class Node:
    """One value in a formula. Equal expressions are the same object, so each is computed once."""

    __slots__ = ("__weakref__", "args", "expansion", "inputs", "label", "op")
    op: Op
    args: tuple[Node, ...]
    label: float | str | None  # a constant's value or a variable's name
    inputs: frozenset[str]  # the variables that it depends on
    expansion: Node | None  # once `expanded` has found it to differ

    @property
    def value(self) -> float:
        """The number that a constant stands for."""
        if not isinstance(self.label, float):
            raise TypeError("only a constant has a value")
        return self.label

    def __add__(self, other: Operand) -> Node:
        return add(self, other)

    def __radd__(self, other: float) -> Node:
        return add(other, self)

    def __sub__(self, other: Operand) -> Node:
        return subtract(self, other)

    def __rsub__(self, other: float) -> Node:
        return subtract(other, self)

    def __mul__(self, other: Operand) -> Node:
        return multiply(self, other)

    def __rmul__(self, other: float) -> Node:
        return multiply(other, self)

    def __truediv__(self, other: Operand) -> Node:
        return divide(self, other)

    def __rtruediv__(self, other: float) -> Node:
        return divide(other, self)

    def __neg__(self) -> Node:
        return negative(self)

    def __lt__(self, other: Operand) -> Node:
        return less(self, other)

    def __gt__(self, other: Operand) -> Node:
        return less(other, self)


_nodes: WeakValueDictionary[tuple[Op, object], Node] = WeakValueDictionary()
_lock = threading.Lock()


def _intern(op: Op, args: tuple[Node, ...], label: float | str | None) -> Node:
    node = Node()
    node.op, node.args, node.label, node.expansion = op, args, label, None
    inputs = frozenset([str(label)] if op is VARIABLE else ())
    for arg in args:
        inputs = arg.inputs if inputs <= arg.inputs else inputs | arg.inputs
    node.inputs = inputs
    with _lock:
        return _nodes.setdefault((op, args or repr(label)), node)


@lru_cache(maxsize=1024)
def _folded(op: Op, constants: tuple[Node, ...]) -> Node:
    if isinstance(op, Composite):
        return op.compute(*constants)
    with np.errstate(all="ignore"):  # an infinite or NaN constant stays one
        return constant(float(np.asarray(op.compute(*(a.value for a in constants)))))


CONSTANT, VARIABLE = Op(float), Op(str)


_constant = lru_cache(maxsize=1024)(lambda value: _intern(CONSTANT, (), value))


def constant(value: float) -> Node:
    return _constant(float(value) + 0.0)


def variable(name: str) -> Node:
    return _intern(VARIABLE, (), name)


ZERO, ONE, MINUS_ONE = constant(0), constant(1), constant(-1)


def is_positive(a: Node) -> bool:
    """Whether the form of ``a`` alone shows it to be positive."""
    if a.op in (add, multiply, divide, expm1, log1p):
        return all(map(is_positive, a.args))
    if a.op is negative and a.args[0].op is expm1:  # 1 - exp(-z)
        return is_positive(-a.args[0].args[0])
    return a.op in (exp, sqrt) or (a.op is CONSTANT and a.value > 0)


def _add(a: Node, b: Node) -> Node | None:
    for p, q in ((a, b), (b, a)):
        if q is ZERO:
            return p
        if q.op is negative:
            return p - q.args[0]
        if p.op is subtract and p.args[1] is q:
            return p.args[0]
    return None


def _subtract(a: Node, b: Node) -> Node | None:
    if b is ZERO:
        return a
    if a is ZERO:
        return -b
    if a is b:
        return ZERO
    if a.op is add and b in a.args:
        return a.args[a.args[0] is b]
    return a + b.args[0] if b.op is negative else None


def _multiply(a: Node, b: Node) -> Node | None:
    for p, q in ((a, b), (b, a)):
        if q is ZERO:
            return ZERO
        if q is ONE:
            return p
        if q is MINUS_ONE:
            return -p
        if q.op is negative:
            return -(p * q.args[0])
    return None


def _divide(a: Node, b: Node) -> Node | None:
    if a is ZERO or b is ONE:
        return a
    if a is b:
        return ONE
    if a is ONE and b.op is divide and b.args[0] is ONE:
        return b.args[1]
    if a.op is multiply and b in a.args:
        return a.args[a.args[0] is b]
    return -(a.args[0] / b) if a.op is negative else None


def _log(a: Node) -> Node | None:
    if a.op is exp:
        return a.args[0]
    if a.op is sqrt:
        return 0.5 * log(a.args[0])
    if a.op in (multiply, divide) and any(map(is_positive, a.args)):
        return (add if a.op is multiply else subtract)(*map(log, a.args))
    return None


def _less(a: Node, b: Node) -> Node | None:
    """Test ``t`` itself rather than ``log(t)``, which may then be needed nowhere."""
    for logged, bound in ((a, b), (b, a)):
        if logged.op is log and bound.op is CONSTANT and abs(bound.value) < 700:
            pair = logged.args[0], math.exp(bound.value)
            return less(*pair) if logged is a else less(*reversed(pair))
    return None


def _choose(condition: Node, yes: Node, no: Node) -> Node | None:
    if condition.op is CONSTANT:
        return yes if condition.label else no
    return yes if yes is no else None


def undoes(inverse: Callable[[], Op]) -> Callable[[Node], Node | None]:
    """The rule that drops an operation on its inverse, which may be defined later."""
    return lambda a: a.args[0] if a.op is inverse() else None


add: Op = Op(np.add, lambda i, r, a, b: 1, _add)
subtract: Op = Op(np.subtract, lambda i, r, a, b: -1 if i else 1, _subtract)
multiply: Op = Op(np.multiply, lambda i, r, a, b: a if i else b, _multiply)
divide: Op = Op(np.divide, lambda i, r, a, b: -r / b if i else 1 / b, _divide)
negative: Op = Op(np.negative, lambda i, r, a: -1, undoes(lambda: negative))
exp: Op = Op(np.exp, lambda i, r, a: r, undoes(lambda: log))
log: Op = Op(np.log, lambda i, r, a: 1 / a, _log)
expm1: Op = Op(np.expm1, lambda i, r, a: r + 1 if is_positive(a) else exp(a))
log1p: Op = Op(np.log1p, lambda i, r, a: 1 / (a + 1), undoes(lambda: expm1))
sqrt: Op = Op(np.sqrt, lambda i, r, a: 0.5 / r)
absolute: Op = Op(
    np.abs, lambda i, r, a: where(a < 0, -1, 1), lambda a: a if is_positive(a) else None
)
less: Op = Op(np.less, None, _less)
equal: Op = Op(np.equal)
either: Op = Op(np.logical_or)
where: Op = Op(np.where, None, _choose)
# `where` for a condition that is seldom true: kernels first run without its first branch.
where_unlikely: Op = Op(np.where, None, _choose)
# These have no derivative, and are for the expansion of a `Composite` alone.
minimum, maximum = Op(np.minimum), Op(np.maximum)


def clip(a: Node, low: float, high: float) -> Node:
    raised = a if low == -math.inf or (low <= 0 and a.op is exp) else maximum(a, low)
    return raised if high == math.inf else minimum(raised, high)


def ordered(outputs: Iterable[Node], leaves: Iterable[Node] = ()) -> list[Node]:
    """Every node that ``outputs`` need, arguments first, looking no deeper than ``leaves``.

    The order depends on the expressions alone, so that every process compiles the same code.
    """
    seen, order = set(leaves), []
    stack = [(ZERO, iter(outputs))]  # a stand-in, whose arguments are the outputs
    while stack:
        for node in stack[-1][1]:
            if node not in seen:
                seen.add(node)
                stack.append((node, iter(node.args)))
                break
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def substitute(outputs: Iterable[Node], replacements: Mapping[Node, Node]) -> list[Node]:
    """``outputs`` with some of their nodes replaced, simplified again."""
    outputs, new = list(outputs), dict(replacements)
    for node in ordered(outputs, replacements):
        new[node] = node.op(*(new[a] for a in node.args)) if node.args else node
    return [new[node] for node in outputs]


def expanded(outputs: Iterable[Node]) -> list[Node]:
    """``outputs`` with each `Composite` written out in operations that NumPy has."""
    seen: set[Node] = set()

    def visit(node: Node) -> Node:
        if node.expansion is None and node not in seen:
            seen.add(node)
            if isinstance(node.op, Composite):
                node.expansion = visit(node.op.compute(*node.args))
            elif (args := tuple(map(visit, node.args))) != node.args:
                node.expansion = node.op(*args)
        return node.expansion or node

    outputs = list(outputs)
    for node in ordered(outputs):  # arguments first, which keeps the recursion shallow
        visit(node)
    return list(map(visit, outputs))


def speculate(output: Node) -> tuple[Node, list[Node]]:
    """``output`` without its rare branches, and the conditions under which it is then wrong."""
    new: dict[Node, Node] = {}
    guards: dict[Node, None] = {}

    def visit(node: Node) -> Node:
        if node not in new:
            if node.op is where_unlikely:
                guards[visit(node.args[0])] = None
                new[node] = visit(node.args[2])
            else:
                new[node] = node.op(*map(visit, node.args)) if node.args else node
        return new[node]

    return visit(output), [guard for guard in guards if guard is not ZERO]
