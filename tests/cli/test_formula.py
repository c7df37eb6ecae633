"""What a formula from the command line may hold."""

import ast
import random

import pytest
from formulaic import Formula

from lifelib.cli.formula import FUNCTIONS, parse


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("~ a * b + (a + c)**2 + a:b - c + a/b + b %in% a", ["a", "b", "c"]),
        ('C(arm, base="Drug (10 mg)") + C(dose, base=-2.5)', ["arm", "dose"]),
        ("I(1e3 / (t + 273.15)) + {x**2 / 10**3} + I(2**x)", ["t", "x"]),
        ("log(a) + log10(a) + log2(a) + exp(-a) + sqrt(a) + center(a) + scale(a)", ["a"]),
        ("arrhenius(`Temp (°C)`) + inverse_power(`it's`)", ["Temp (°C)", "it's"]),
        ("ph.ecog + log(wt.loss) + 2nd + I(µ)", ["ph.ecog", "wt.loss", "2nd", "µ"]),
        ("C(C) + scale(scale) + I(lambda) + exp(`x`)", ["C", "scale", "lambda", "x"]),
        ("`a b` + `a-b` + a_b + a_b_", ["a b", "a-b", "a_b", "a_b_"]),
    ],
)
def test_a_documented_formula_is_taken(typed, names):
    formula = parse(typed)
    assert list(formula.columns.values()) == names
    assert all(key.isidentifier() and key not in FUNCTIONS for key in formula.columns)
    assert formula.shown(formula.text) == typed.replace("`", "").removeprefix("~ ")


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("", "no column"),
        ("I(3)", "no column"),
        ("time ~ a", "right-hand side"),
        ("a b", "Missing operator"),
        ("a + 2.5", "no term"),
        ("log(a", "Formula ended"),
        ("(a - a) / b", "no terms"),
        ("a | b", "not allowed"),
        (".", "not allowed"),
        ("print(a)", "'print.' is not allowed"),
        ("np.log(a)", "'np.log.' is not allowed"),
        ("I((a).T)", "not allowed"),
        ("I(a[0])", "not allowed"),
        ("{[b for b in a]}", "not allowed"),
        ("I(b for b in a)", "cannot read"),
        ("I(lambda: a)", "cannot read"),
        ("I(f'{a}')", "may hold only"),
        ("I(a)(b)", "may hold only"),
        ("I(*a)", "may hold only"),
        ("I(a // 2)", "may hold only"),
        ("log(a, b)", "one argument"),
        ("log(a, base=2)", "one argument"),
        ("C(a, base=b)", "write C"),
        ("I(C(a) * 2)", "write C"),
        ("""C(a, base='x"y')""", "quotation mark"),
        (r'C(a, base="x\\")', "backslash"),
        ("I(a^2)", r"with \*\*"),
        ('I("a" * 10**10)', "may hold only"),
        ("I(a * 9**9**9)", "raised only once"),
        ("I(a * (9**9)**9)", "raised only once"),
        ("I(a * 9**(99 * 99))", "raised only once"),
        ("(a + b + c)**20", "from 1 to 10"),
        ("(a + b + c)**10", "1,000 terms"),
        ("*".join("abcdefghijklmnopqrstuvwxyz"), "1,000 terms"),
        ("a" + "+a" * 100, "100 names"),
        ("a" * 1001, "1,000 characters"),
        ("(" * 21 + "a" + ")" * 21, "20 deep"),
        ("I(" + "-" * 900 + "a)", "20 deep"),
    ],
    ids=lambda value: value[:25],
)
def test_anything_else_is_refused(typed, message):
    with pytest.raises(ValueError, match=f"^--formula: .*{message}"):
        parse(typed)


def test_the_formula_says_which_columns_are_labels_and_which_numbers():
    kinds = parse("a + C(a) + C(b, base='b') + I(c * 10**10) + arrhenius(d, 'K')").kinds
    assert kinds == {"a": None, "b": str, "c": float, "d": float}


def test_whatever_passes_is_plain_arithmetic_as_formulaic_reads_it():
    pieces = ["a", "`x y`", "`'`", "`print(a)`", "1", "0", "2", ".", "'s'", " ", ",", "base="]
    pieces += [*"+-*/:^(){}`", "**", "%in%", "I(", "C(", "log(", "I(a", "a)", "+a"]
    plain = ast.Expression | ast.Call | ast.Name | ast.Load | ast.Constant | ast.keyword
    plain |= ast.BinOp | ast.UnaryOp | ast.operator | ast.unaryop
    rng, passed = random.Random(0), 0
    for _ in range(20_000):
        try:
            formula, refusal = parse("".join(rng.choices(pieces, k=rng.randint(1, 6)))), ""
        except ValueError as error:
            refusal = str(error)
        if refusal:
            assert refusal.startswith("--formula: ")
            continue
        passed += 1
        for factor in (factor for term in Formula(formula.text) for factor in term.factors):
            for node in ast.walk(ast.parse(factor.expr, mode="eval")):
                assert isinstance(node, plain)
                assert not isinstance(node, ast.Name) or node.id in [*formula.columns, *FUNCTIONS]
    assert passed > 200
