"""The value of a tree."""

import operator
from collections.abc import Mapping
from typing import Any

from mpmath import mp

from lifelib.notation.errors import Divergent, Undefined, Unsettled
from lifelib.notation.functions import CONSTANTS, FUNCTIONS
from lifelib.notation.tree import Term

_OPERATORS: dict[str, Any] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow, "neg": operator.neg, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge, "Eq": operator.eq, "Ne": operator.ne,
    "And": lambda *a: all(a), "Or": lambda *a: any(a), "tuple": lambda *a: a, "hyper": mp.hyper,
}  # fmt: skip


def evaluate(term: Term, env: Mapping[str, Any]) -> Any:
    head, args = term.head, term.args
    if head == "number":
        return mp.mpf(term.text)
    if head == "constant":
        return term.text == "True" or +CONSTANTS[term.text][0]
    if head == "symbol":
        return env[term.text]
    if head == "item":
        i = evaluate(args[0], env)
        if not 1 <= i <= len(env[term.text]):
            raise Undefined(f"{term.text} has no item {i}")
        return env[term.text][int(i) - 1]
    if head == "Piecewise":
        for case in args:
            if evaluate(case.args[1], env):
                return evaluate(case.args[0], env)
        raise Undefined("no case holds")
    if head not in ("Sum", "Product", "Integral", "Subs", "Derivative"):
        compute = _OPERATORS.get(head) or FUNCTIONS[head].compute
        return compute(*(evaluate(arg, env) for arg in args))

    def f(value: Any) -> Any:
        return evaluate(args[0], {**env, args[1].text: mp.mpmathify(value)})

    ends = [evaluate(arg, env) for arg in args[2:]]
    if head == "Subs":
        return f(*ends)
    if head == "Derivative":
        return mp.diff(f, env[args[1].text], int(ends[0]))
    if head == "Integral":
        value, error = mp.quad(f, ends, error=True)
        if error > 1e-9 * abs(value):
            raise Unsettled("an integral did not settle")
        return value
    if ends[1] < mp.inf:
        each = map(f, range(int(ends[0]), int(ends[1]) + 1))
        return mp.fsum(each) if head == "Sum" else mp.fprod(each)
    terms = [f(ends[0] + k) for k in range(60)]
    if abs(terms[-1]) + abs(terms[-2]) <= 1e-18 * abs(mp.fsum(terms)):
        return mp.fsum(terms)
    if abs(terms[-1]) * (2 if terms[-1] * terms[-2] > 0 else 1) >= abs(terms[29]):
        raise Divergent("a series diverges")
    value, coarse = (mp.levin(method="levin", variant="u").update(terms[:n])[0] for n in (30, 24))
    error = abs(value - coarse)
    if error > 1e-7 * abs(value):
        raise Unsettled("a series converges too slowly to judge")
    return value
