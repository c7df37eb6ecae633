"""Turns a graph into the interpreter's instructions.

Values come and go in *bundles*: arrays whose last axis has a line for each of some nodes.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from .. import graph as g
from ..graph import Node
from .ufuncs import CHUNK, CODES, ufunc
from .vectors import bits_of

Lines = Sequence[Node]
dot = g.Op(np.vecdot)  # along a row of data; it can only be an output of `Summed`
_fold = g.Op(np.prod)  # see @fold in the interpreter
_VECTOR, _FIELDS = 8, 7  # the values in a vector, and the fields of an instruction
_NAMED = -1  # in place of a line: the row of the data that is being summed
_NO_STEP = 0  # NumPy's first step is that of the program, which stays in place


class _Register(NamedTuple):
    place: int  # in the scratch space
    mask: int  # -1 if it holds a whole chunk, and 0 for one vector


class _Address(NamedTuple):
    """As ``@locate`` in the interpreter reads it. The steps are places in NumPy's list of them."""

    operand: int
    line: int
    line_step: int
    value_step: int


def is_foreign(node: Node) -> bool:
    """Whether the interpreter has no instruction for a node, so that Python must compute it."""
    return bool(node.args) and node.op is not dot and node.op.compute not in CODES


class _Assembler:
    """Lists the instructions, and gives each value a register until its last use."""

    def __init__(
        self, inputs: Mapping[Node, _Address], outputs: Sequence[tuple[Node, _Address]]
    ) -> None:
        self.code: list[list[int]] = []
        self.size = _VECTOR  # of the scratch space, with room to align it
        self._inputs = inputs
        self._held: dict[Node, _Register] = {}
        self._spare: list[_Register] = []
        self._targets: dict[Node, list[_Address]] = {}
        for node, address in outputs:
            self._targets.setdefault(node, []).append(address)
        steps = g.ordered(self._targets, inputs)
        last_use = {arg: node for node in steps for arg in node.args}
        for node in steps:
            args = [self._register(arg) for arg in node.args]
            self._release(arg for arg in dict.fromkeys(node.args) if last_use[arg] is node)
            self._compute(node, args)
            self._release([node] if node not in last_use and node.op is not dot else [])
        for node in list(self._targets):  # inputs that are only passed on
            self._register(node)
            self._release([node])

    def _allot(self, node: Node, whole: bool) -> _Register:
        if whole and self._spare:
            self._held[node] = self._spare.pop()
        else:
            self._held[node] = _Register(self.size - _VECTOR, -whole)
            self.size += CHUNK * whole + _VECTOR  # staggered, or they would share cache sets
        return self._held[node]

    def _release(self, nodes: Iterable[Node]) -> None:
        self._spare += [self._held[node] for node in nodes if self._held[node].mask]

    def _emit(self, instruction: object, *fields: int) -> None:
        self.code.append([CODES[instruction], *fields, *[0] * (_FIELDS - len(fields))])

    def _store(self, node: Node) -> None:
        for address in self._targets.pop(node, ()):
            self._emit("store", *self._held[node], 0, *address)

    def _register(self, node: Node) -> _Register:
        """An input is loaded when it is first needed."""
        if node not in self._held:
            address = self._inputs[node]
            self._emit("load", *self._allot(node, address.value_step != _NO_STEP), 0, *address)
            self._store(node)
        return self._held[node]

    def _compute(self, node: Node, args: list[_Register]) -> None:
        if node.op is dot:
            whole, other = sorted(args, key=lambda register: register.mask)
            for address in self._targets.pop(node):
                self._emit("total", *other, whole.place, *address)
        elif node.op is g.CONSTANT:
            self._emit("constant", *self._allot(node, False), bits_of(node.value))
        else:
            instruction = "fold" if node.op is _fold else node.op.compute
            self._emit(instruction, self._allot(node, True).place, *chain(*args))
        self._store(node)


class _Program:
    """``axes`` names those of each operand along which NumPy does not loop. The output is last."""

    def __init__(self, loop: str, axes: Sequence[Sequence[str]], types: str) -> None:
        *inputs, output = (f"({','.join(names)})" for names in axes)
        self._key = loop, f"{','.join(inputs)}->{output}", types.ljust(len(axes), "d")
        # NumPy lists each operand's step in the loop, and then its steps along its own axes.
        self._steps = list(accumulate(map(len, axes), initial=len(axes)))

    def _assemble(self, inputs: Mapping[Node, _Address], outputs: Lines, along: int) -> None:
        last = len(self._steps) - 2
        targets = [(n, _Address(last, i, self._steps[last], along)) for i, n in enumerate(outputs)]
        assembler = _Assembler(inputs, targets)
        self._code, self._size = np.array(assembler.code, "q").ravel(), assembler.size

    def __call__(self, *arrays: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        return ufunc(*self._key)(self._code, np.empty(self._size), *arrays, out=out)


class Elementwise(_Program):
    """A bundle of ``outputs``, from bundles that broadcast against each other."""

    def __init__(self, bundles: Sequence[Lines], outputs: Lines) -> None:
        lines = [[f"lines{i}"] for i in range(len(bundles))]
        super().__init__("elementwise", [["code"], ["scratch"], *lines, [str(len(outputs))]], "q")
        inputs = {
            node: _Address(operand, line, self._steps[operand], operand)
            for operand, nodes in enumerate(bundles, 2)
            for line, node in enumerate(nodes)
        }
        self._assemble(inputs, outputs, along=len(bundles) + 2)


def _with_fewer_logs(sums: Lines, inputs: Collection[Node]) -> list[Node]:
    """Where logarithms are needed only for their sum, take that of a product."""
    uses = Counter(arg for node in g.ordered(sums, inputs) for arg in node.args)

    def rewritten(term: Node, weight: Node) -> Node:
        if weight is g.ONE and term.op is g.log and uses[term] == 1 and term not in inputs:
            term = g.log(_fold(*term.args))
        return dot(term, weight)

    return [rewritten(*node.args) for node in sums]


class Summed(_Program):
    """A bundle of `dot` products along some rows of data.

    It takes the rows' numbers; a matrix, not empty, for each node of ``data``; a bundle with a
    value a row for ``settings``; and for ``extra``, one with a value for each place in those rows.
    """

    def __init__(self, data: Lines, settings: Lines, extra: Lines, outputs: Lines) -> None:
        matrices, rest = [["height", "width"]] * len(data), [["settings"], ["width", "extra"]]
        axes = [["code"], ["scratch"], [], *matrices, *rest, [str(len(outputs))]]
        super().__init__("summed", axes, "qdq")
        steps, at = self._steps, 3 + len(data)
        inputs = {n: _Address(i, _NAMED, steps[i], steps[i] + 1) for i, n in enumerate(data, 3)}
        inputs |= {n: _Address(at, i, steps[at], _NO_STEP) for i, n in enumerate(settings)}
        across = steps[at + 1]
        inputs |= {n: _Address(at + 1, i, across + 1, across) for i, n in enumerate(extra)}
        self._assemble(inputs, _with_fewer_logs(outputs, inputs), along=_NO_STEP)
