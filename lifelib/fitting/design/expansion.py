"""Bounds the number of terms in a formula before it is multiplied out."""

import math

from formulaic.parser.types import ASTNode, Token

_HIGHEST_POWER = 10  # formulaic makes a copy of the terms for each unit of it


def expansion_problem(tree: ASTNode | Token | None, most_terms: int) -> str | None:
    """Why a formula should not be multiplied out, or None. Equal terms are counted apart."""
    operations = [tree] if isinstance(tree, ASTNode) else []
    for node in operations:  # not by recursion: a long sum is as deep as it is long
        operations.extend(part for part in node.args if isinstance(part, ASTNode))
    terms: dict[int, int] = {}
    for node in reversed(operations):
        symbol, parts = node.operator.symbol, list(node.args)
        sizes = [terms.get(id(part), 1) for part in parts]
        if symbol in ("**", "^"):
            base, power = parts
            if isinstance(base, Token):  # a power crosses terms, so age**2 would be just age
                return f"for a power of {base}, write I({base}**{_typed(power)})"
            if _typed(power) not in map(str, range(1, _HIGHEST_POWER + 1)):
                return f"terms may be raised only to a whole number from 1 to {_HIGHEST_POWER}"
            size = sizes[0] ** int(_typed(power))
        else:
            crossed = math.prod(sizes)
            size = {":": crossed, "*": crossed + sum(sizes)}.get(symbol, sum(sizes))
        if size > most_terms:
            return f"the formula multiplies out to more than the limit of {most_terms:,} terms"
        terms[id(node)] = size
    return None


def _typed(power: ASTNode | Token) -> str:
    return power.token if isinstance(power, Token) else "..."
