"""Reads a formula, and finds the columns that it uses."""

import ast
import keyword
import re
from collections.abc import Collection, Iterator

from formulaic import Formula, SimpleFormula
from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import Factor
from formulaic.transforms import TRANSFORMS

from lifelib.distributions.names import suggestion
from lifelib.fitting.design.expansion import expansion_problem
from lifelib.fitting.design.terms import FUNCTIONS

LONGEST_FORMULA = 10_000  # characters
_MOST_PRODUCTS = 10_000  # terms when it is multiplied out, before equal ones are merged
KNOWN = TRANSFORMS | FUNCTIONS
_DOTTED = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|(\w+(?:\.\w+)+)""")
_QUOTED = re.compile(r"""`([^`]*)`|"[^"]*"|'[^']*'""")
_LISTED = 12  # names, in a message


def parse(formula: str, present: Collection[str]) -> SimpleFormula:
    if not isinstance(formula, str) or not formula.strip():
        raise ValueError('the formula must be text such as "age + C(arm)", or "1" for no covariate')
    if len(formula) > LONGEST_FORMULA:
        raise ValueError(f"a formula may have at most {LONGEST_FORMULA:,} characters")
    # Inside a function, Python would take a name such as ph.ecog for an attribute.
    formula = _DOTTED.sub(lambda m: f"`{m[1]}`" if m[1] in present else m[0], formula)
    try:
        if problem := expansion_problem(DefaultFormulaParser().get_ast(formula), _MOST_PRODUCTS):
            raise ValueError(problem)
        parsed = Formula(formula)
    except (FormulaicError, SyntaxError, RecursionError) as error:
        taken = [name for name in present if keyword.iskeyword(name) and f"`{name}`" in formula]
        advice = "".join(f"; rename the column {name}, a word of Python's" for name in taken[:1])
        raise ValueError(f"the formula cannot be read: {first_line(error)}{advice}") from None
    except TypeError:  # how formulaic meets (a - a) / b
        raise ValueError("one side of an operator in the formula has no terms") from None
    if not isinstance(parsed, SimpleFormula):
        raise ValueError(
            'the formula must be one right-hand side, such as "age + C(arm)": the sample holds '
            "the times"
        )
    if not len(parsed) or parsed[0] != "1":
        raise ValueError(
            "the formula cannot drop the intercept, whose place the family's own parameters take; "
            "to hold one of those, fix it"
        )
    return parsed


def columns_of(factor: Factor, present: list[str]) -> list[str]:
    """The columns that a factor reads. Formulaic's own list omits one named like a function."""
    if factor.eval_method is Factor.EvalMethod.LITERAL:
        return []
    looked_up, columns = factor.eval_method is Factor.EvalMethod.LOOKUP, []
    for name, called in [(factor.expr, False)] if looked_up else _names_in(factor.expr):
        if name in present and not called:
            columns.append(name)
        elif called and name not in KNOWN:
            raise ValueError(f"the formula calls {name}, which is not a known function")
        elif looked_up or name not in KNOWN:
            raise ValueError(
                f"the formula uses {name!r}, which is not a column. "
                f"{suggestion(name, present)}The columns are {some(present)}"
            )
    return list(dict.fromkeys(columns))


def _names_in(code: str) -> Iterator[tuple[str, bool]]:
    """Each name, and whether it is called. One in backticks stands for Patsy's ``Q("name")``."""
    nodes = list(ast.walk(ast.parse(_QUOTED.sub(lambda m: f"Q({m[1]!r})" if m[1] else m[0], code))))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    for node in nodes:
        match node:
            case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                yield name, False
            case ast.Name(name):
                yield name, node in called


def first_line(error: BaseException) -> str:
    return re.sub(r"\s*\(tip:.*", "", str(error).partition("\n")[0])


def some(items: list[str]) -> str:
    more = len(items) - _LISTED
    return ", ".join(items[:_LISTED]) + f" and {more} more" * (more > 0)
