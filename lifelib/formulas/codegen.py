"""Evaluates a graph on arrays: by the interpreter, and in Python for what that lacks."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from lifelib.arrays import Values

from . import graph as g
from .graph import Node
from .machine.program import Elementwise, Lines, is_foreign


def _empty_bundle(shapes: Iterable[tuple[int, ...]], lines: int) -> np.ndarray:
    """Of the shape to which all broadcast, with each line in one piece."""
    shape, *others = set(shapes) or [()]
    shape = np.broadcast_shapes(shape, *others) if others else shape
    return np.empty((lines, *shape)).transpose(*range(1, len(shape) + 1), 0)


def bundle(values: Sequence[Values]) -> np.ndarray:
    """The values side by side, along a new last axis."""
    result = _empty_bundle((getattr(value, "shape", ()) for value in values), len(values))
    for line, value in enumerate(values):
        result[..., line] = value
    return result


def settled(outputs: Lines, varying: Lines) -> list[Node]:
    """The largest parts of ``outputs`` that depend on variables, but on none of ``varying``."""
    names = frozenset[str]().union(*(node.inputs for node in varying))
    users = [node for node in g.ordered(outputs, varying) if not names.isdisjoint(node.inputs)]
    parts = dict.fromkeys([*(arg for node in users for arg in node.args), *outputs])
    return [node for node in parts if node.inputs and names.isdisjoint(node.inputs)] or [g.ZERO]


class Foreign:
    """The bundle of those values behind ``outputs`` that the interpreter has no instruction for.

    They are computed in rounds. Before each, a program works out that round's arguments.
    """

    def __init__(self, bundles: Sequence[Lines], outputs: Lines) -> None:
        self._given = {n: (i, j) for i, lines in enumerate(bundles) for j, n in enumerate(lines)}
        steps, rounds = g.ordered(outputs, self._given), dict.fromkeys(self._given, 0)
        computed = {node for node in steps if node.args and not is_foreign(node)}
        for node in steps:
            waits = (rounds[arg] + (arg in computed and is_foreign(node)) for arg in node.args)
            rounds[node] = max(waits, default=0)
        calls = [node for node in steps if is_foreign(node)]
        read = {*outputs, *(arg for node in computed for arg in node.args)}
        self.lines = [node for node in calls if node in read]
        self._line = {node: line for line, node in enumerate(self.lines)}
        self._constants = {
            arg: np.array(arg.value) for node in calls for arg in node.args if arg.op is g.CONSTANT
        }
        self._rounds: list[tuple[Lines, Elementwise | None, Lines]] = []
        for number in sorted({rounds[node] for node in calls}):
            due = [node for node in calls if rounds[node] == number]
            args = list(dict.fromkeys(a for node in due for a in node.args if a in computed))
            program = Elementwise([*bundles, self.lines], args) if args else None
            self._rounds.append((args, program, due))

    def __call__(self, *bundles: np.ndarray) -> np.ndarray:
        found = _empty_bundle((each.shape[:-1] for each in bundles), len(self.lines))
        values: dict[Node, object] = dict(self._constants)
        for args, program, due in self._rounds:
            if program:
                ready = program(*bundles, found)
                values |= {arg: ready[..., line] for line, arg in enumerate(args)}
            for node in due:
                for arg in node.args:
                    if arg not in values:
                        which, line = self._given[arg]
                        values[arg] = bundles[which][..., line]
                result = values[node] = node.op.compute(*(values[arg] for arg in node.args))
                if node in self._line:
                    found[..., self._line[node]] = result
        return found


class Stage:
    """As `Elementwise`, for a graph with any operations but a `Composite`."""

    def __init__(self, bundles: Sequence[Lines], outputs: Lines) -> None:
        self._foreign = Foreign(bundles, outputs)
        extra = [self._foreign.lines] if self._foreign.lines else []
        self._program = Elementwise([*bundles, *extra], outputs)

    def __call__(self, *bundles: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        if self._foreign.lines:
            bundles += (self._foreign(*bundles),)
        return self._program(*bundles, out=out)


class Kernel:
    """``outputs`` along a last axis, at broadcast values of ``varying`` and then of ``settings``.

    What depends on the settings alone is computed first, at their own smaller shape.
    """

    def __init__(self, varying: Lines, settings: Lines, outputs: Lines) -> None:
        outputs = g.expanded(outputs)
        carried, self._count, self._lines = settled(outputs, varying), len(varying), len(outputs)
        self._before = Stage([settings], carried)
        self._main = Stage([*([node] for node in varying), carried], outputs)

    def __call__(self, *values: Values) -> np.ndarray:
        bundles = [np.asarray(v, float)[..., None] for v in values[: self._count]]
        bundles.append(self._before(bundle(values[self._count :])))
        if self._lines == 1:
            return self._main(*bundles)
        return self._main(*bundles, out=_empty_bundle((b.shape[:-1] for b in bundles), self._lines))


class Pointwise:
    """Evaluates one formula at broadcast arguments, with its rare branches only if one is met.

    The first input varies the most. Both sides of a branch are computed, so overflow on the unused
    side is expected and silent. A fault on the side that is used shows as NaN or infinity.
    """

    def __init__(self, inputs: Lines, output: Node) -> None:
        count = sum(node.inputs == inputs[0].inputs for node in inputs)
        self._inputs, self._output = (inputs[:count], inputs[count:]), output
        usual, self._guards = g.speculate(output)
        marked = g.where(reduce(g.either, self._guards), np.nan, usual) if self._guards else usual
        self._usual = Kernel(*self._inputs, [marked])

    @cached_property
    def _complete(self) -> Kernel:
        return Kernel(*self._inputs, [self._output])

    def __call__(self, *values: Values) -> np.ndarray:
        with np.errstate(all="ignore"):
            result = self._usual(*values)
            if self._guards and np.count_nonzero(np.isnan(result)):
                result = self._complete(*values)
        return result[..., 0]
