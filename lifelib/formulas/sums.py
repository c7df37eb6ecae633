"""Sums of a formula over each row of a data array, with gradient and Hessian."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from . import graph as g
from .calculus import Calculus
from .codegen import Foreign, Stage, settled
from .graph import ONE, ZERO, Node
from .machine.program import Elementwise, Summed, dot

BLOCK = 32_768  # values a pass, where some must be held for Python: enough to hide a call's cost
WIDTH = 8_192  # the longest run that is summed in one call, which keeps the rounding error small
WEIGHT = g.variable("weight")
_COUNT = g.variable("count")


class _Summation:
    """Rewrites a sum over observations so that what is the same along a row stands outside it."""

    def __init__(self, calculus: Calculus, data: frozenset[str], weighted: bool) -> None:
        self.calculus, self.data, self.weighted = calculus, data, weighted

    def varies(self, node: Node) -> bool:
        return not self.data.isdisjoint(node.inputs)

    def groups(self, node: Node) -> list[Node]:
        """The terms of a sum, with those that share a pivot put back together."""
        found: dict[object, Node] = {}

        def collect(term: Node, negated: bool) -> None:
            pivot = self.calculus.pivot(term)
            linear = term.op in (g.add, g.subtract, g.negative) and self.varies(term)
            if linear and (pivot in (term, None) or not all(map(self.varies, term.args))):
                for i, arg in enumerate(term.args):
                    flips = term.op is g.negative or (term.op is g.subtract and i == 1)
                    collect(arg, negated != flips)
            else:
                # The interpreter sums a logarithm faster by itself.
                key = (pivot or (term.op is g.log and term), self.varies(term))
                found[key] = found.get(key, ZERO) + (-term if negated else term)

        collect(node, False)
        return list(found.values())

    def total(self, node: Node) -> Node:
        return reduce(g.add, map(self._product, self.groups(node)), ZERO)

    def _product(self, node: Node) -> Node:
        outside, inside = self._factors(node)
        if inside is ONE:
            return outside * _COUNT
        if inside is not node and len(self.groups(inside)) > 1:
            return outside * self.total(inside)
        if self.weighted:
            return outside * dot(inside, WEIGHT)
        return outside * (dot(*inside.args) if inside.op is g.multiply else dot(inside, ONE))

    def _factors(self, node: Node) -> tuple[Node, Node]:
        if not self.varies(node):
            return node, ONE
        if node.op is g.negative:
            outside, inside = self._factors(node.args[0])
            return -outside, inside
        if node.op is g.multiply:
            (a, p), (b, q) = map(self._factors, node.args)
            return a * b, p * q
        return ONE, node


class RowSums:
    """The sum of ``formula`` along rows of data, and its derivatives up to ``order``.

    ``data`` are the nodes that differ along a row. ``settings`` have one value a row, and
    derivatives are taken in those that are ``variables``. Work that involves no data is done once
    a row. The results are the sum, the gradient, and the lower triangle of the Hessian row by row.
    """

    def __init__(
        self,
        formula: Node,
        data: Sequence[Node],
        variables: Sequence[Node],
        settings: Sequence[Node],
        *,
        order: int,
        weighted: bool,
        speculative: bool,
    ) -> None:
        guards: list[Node] = []
        if speculative:
            formula, guards = g.speculate(formula)
        names = frozenset().union(*(node.inputs for node in data))
        calculus = Calculus(variables)
        summation = _Summation(calculus, names, weighted)
        terms = summation.groups(formula)
        entries = [terms]
        if order:
            first = [[calculus.derivative(t, v) for t in terms] for v in variables]
            entries += first + [
                [calculus.derivative(t, v) for t in first[i]]
                for i in range(len(variables))
                for v in variables[: i + 1]
            ]
        outputs = [reduce(g.add, map(summation.total, entry), ZERO) for entry in entries]
        met = (dot(guard, ONE) if summation.varies(guard) else guard for guard in guards)
        outputs = g.expanded([*outputs, reduce(g.add, met, ZERO)])

        columns = [*data, WEIGHT]
        steps, carried = g.ordered(outputs, columns), settled(outputs, columns)
        sums = [node for node in steps if node.op is dot] or [dot(data[0], ONE)]
        used = {arg for node in steps + sums for arg in node.args}
        self.columns = [node for node in columns if node in used]
        self._before = Stage([[*settings, _COUNT]], carried)
        self._foreign = Foreign([*([node] for node in self.columns), carried], sums)
        self._sums = Summed(self.columns, carried, self._foreign.lines, sums)
        self._after = Elementwise([carried, sums], outputs)

    def __call__(
        self, data: Mapping[Node, np.ndarray], rows: np.ndarray, per_row: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Results (one line each) for ``rows`` of the data, and which rows met a rare branch.

        ``per_row`` is a bundle of the settings and the total weight of each row.
        """
        carried, arrays = self._before(per_row), [data[node] for node in self.columns]
        sums = self._strip(arrays, 0, rows, carried)
        for left in range(WIDTH, arrays[0].shape[1], WIDTH):
            sums += self._strip(arrays, left, rows, carried)
        table = self._after(carried, sums).T
        return table[:-1], table[-1] != 0

    def _strip(
        self, arrays: list[np.ndarray], left: int, rows: np.ndarray, carried: np.ndarray
    ) -> np.ndarray:
        arrays = [array[:, left : left + WIDTH] for array in arrays]
        width = arrays[0].shape[1]
        if not (self._foreign.lines and len(rows)):
            return self._sums(rows, *arrays, carried, np.empty((width, 0)))
        blocks = []
        for top in range(0, len(rows), height := BLOCK // width):
            chosen, settings = rows[top : top + height], carried[top : top + height]
            extra = self._foreign(*(a[chosen, :, None] for a in arrays), settings[:, None])
            blocks.append(self._sums(chosen, *arrays, settings, extra))
        return np.concatenate(blocks)
