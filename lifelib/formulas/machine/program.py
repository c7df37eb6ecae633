"""Turns a graph into the interpreter's instructions.

Values come and go in *bundles*: arrays whose last axis has a line for each of some nodes.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .. import graph as g
from ..graph import Node
from .ufuncs import CHUNK, CODES, ufunc
from .vectors import bits_of

Lines = Sequence[Node]
dot = g.Op(np.vecdot)  # along a row of data; it can only be an output of `Summed`
_fold = g.Op(np.prod)  # see @fold in the interpreter
_VECTOR = 8
_NAMED = -1  # in place of a line: the row of the data that is being summed
_NO_STEP = 0  # NumPy's first step is that of the program, which stays in place


class _Address(NamedTuple):
    """As ``@locate`` in the interpreter reads it. The steps are places in NumPy's list of them."""

    operand: int
    line: int
    line_step: int
    value_step: int


def is_foreign(node: Node) -> bool:
    """Whether the interpreter has no instruction for a node, so that Python must compute it."""
    return bool(node.args) and node.op is not dot and node.op.compute not in CODES


def _assemble(
    inputs: Mapping[Node, _Address], outputs: Sequence[tuple[Node, _Address]]
) -> tuple[np.ndarray, int]:
    """The instructions, and the size of their scratch space."""
    steps = g.ordered([node for node, _ in outputs], inputs)
    last_use = {arg: node for node in steps for arg in node.args}
    targets: dict[Node, list[_Address]] = {}
    for node, address in outputs:
        targets.setdefault(node, []).append(address)
    code: list[list[int]] = []
    held: dict[Node, tuple[int, int]] = {}  # a register and its mask
    spare: list[tuple[int, int]] = []
    size = 0

    def allot(node: Node, whole: bool) -> tuple[int, int]:
        nonlocal size
        if whole and spare:
            held[node] = spare.pop()
        else:
            held[node] = size, -whole
            size += CHUNK * whole + _VECTOR  # staggered, or the registers would share cache sets
        return held[node]

    def register(node: Node) -> tuple[int, int]:
        """An input is loaded when it is first needed."""
        if node not in held:
            address = inputs[node]
            code.append([CODES["load"], *allot(node, address.value_step != _NO_STEP), 0, *address])
            code.extend([CODES["store"], *held[node], 0, *to] for to in targets.pop(node, ()))
        return held[node]

    for node in steps:
        args = [register(arg) for arg in node.args]
        spare += [held[a] for a in dict.fromkeys(node.args) if last_use[a] is node and held[a][1]]
        if node.op is dot:
            first, (second, _) = sorted(args, reverse=True, key=lambda each: each[1])
            code += [[CODES["total"], *first, second, *to] for to in targets.pop(node)]
            continue
        if node.op is g.CONSTANT:
            code.append([CODES["constant"], *allot(node, False), bits_of(node.value)])
        else:
            result, _ = allot(node, True)
            key = "fold" if node.op is _fold else node.op.compute
            code.append([CODES[key], result, *(n for each in args for n in each)])
        code += [[CODES["store"], *held[node], 0, *to] for to in targets.pop(node, ())]
        if node not in last_use and held[node][1]:
            spare.append(held[node])
    for node in list(targets):  # inputs that are only passed on
        spare += [each] if (each := register(node))[1] else []
    return np.array([[*line, *[0] * (8 - len(line))] for line in code], "q").ravel(), size + _VECTOR


class Elementwise:
    """A bundle of ``outputs``, from bundles that broadcast against each other."""

    def __init__(self, bundles: Sequence[Lines], outputs: Lines) -> None:
        count = len(bundles) + 3  # of operands, each with a step in the loop and one between lines
        inputs = {
            node: _Address(operand, line, count + operand, operand)
            for operand, lines in enumerate(bundles, 2)
            for line, node in enumerate(lines)
        }
        last = count - 1
        results = [(n, _Address(last, line, count + last, last)) for line, n in enumerate(outputs)]
        self._code, self._size = _assemble(inputs, results)
        shapes = ",".join(f"(n{operand})" for operand in range(last))
        self._key = "elementwise", f"{shapes}->({len(outputs)})", "q".ljust(count, "d")

    def __call__(self, *bundles: np.ndarray) -> np.ndarray:
        return ufunc(*self._key)(self._code, np.empty(self._size), *bundles)


def _with_fewer_logs(sums: Lines, inputs: Collection[Node]) -> list[Node]:
    """Where logarithms are needed only for their sum, take that of a product."""
    uses = Counter(arg for node in g.ordered(sums, inputs) for arg in node.args)

    def rewritten(term: Node, weight: Node) -> Node:
        if weight is g.ONE and term.op is g.log and uses[term] == 1 and term not in inputs:
            term = g.log(_fold(*term.args))
        return dot(term, weight)

    return [rewritten(*node.args) for node in sums]


class Summed:
    """A bundle of `dot` products along some rows of data.

    It takes the rows' numbers; a matrix for each node of ``data``; a bundle with a value a row for
    ``settings``; and for ``extra``, one with a value for each place in those rows.
    """

    def __init__(self, data: Lines, settings: Lines, extra: Lines, outputs: Lines) -> None:
        at, count = len(data) + 3, len(data) + 6  # the settings' operand, and all of them
        step = count + 2 + 2 * len(data)  # the first that follows those of the data
        inputs = {
            node: _Address(3 + i, _NAMED, count + 2 + 2 * i, count + 3 + 2 * i)
            for i, node in enumerate(data)
        }
        inputs |= {node: _Address(at, i, step, _NO_STEP) for i, node in enumerate(settings)}
        inputs |= {node: _Address(at + 1, i, step + 2, step + 1) for i, node in enumerate(extra)}
        results = [
            (node, _Address(at + 2, i, step + 3, _NO_STEP))
            for i, node in enumerate(_with_fewer_logs(outputs, inputs))
        ]
        self._code, self._size = _assemble(inputs, results)
        shapes = f"(p),(s),(),{'(r,n),' * len(data)}(k),(n,e)->({len(outputs)})"
        self._key = "summed", shapes, "qdq".ljust(count, "d")

    def __call__(self, rows: np.ndarray, *arrays: np.ndarray) -> np.ndarray:
        return ufunc(*self._key)(self._code, np.empty(self._size), rows, *arrays)
