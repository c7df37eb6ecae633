"""Reading a formula, rewriting it and typesetting it."""

import pickle
import random
import re
import shutil
import subprocess
import sys
from functools import reduce

import pytest

from lifelib import Formula
from lifelib.notation.errors import FormulaError
from lifelib.notation.functions import FUNCTIONS
from lifelib.notation.tree import Term

TYPESET = {
    "b*a + 1 - x": "b a + 1 - x",
    "a - (b - c)": "a - (b - c)",
    "a*-b": "a (-b)",
    "-x^2 + (-x)^2": "-x^{2} + (-x)^{2}",
    "x*2^k": r"x \cdot 2^{k}",
    "2*(1/3)": r"2 \cdot \frac{1}{3}",
    "a*b/c*d": r"\frac{a b}{c} d",
    "x^(1/(a*b)) + x^(a/b*c)": "x^{1/(a b)} + x^{(a/b) c}",
    "(a^b)^c": "(a^{b})^{c}",
    "(x/beta)^gamma": r"(x/\beta)^{\gamma}",
    "(1 + x/s)^k": r"\left(1 + \frac{x}{s}\right)^{k}",
    "(1 - (1 - exp(-lambda*x))^a)^b": r"[1 - (1 - e^{-\lambda x})^{a}]^{b}",
    "gamma*gamma(beta)/beta(a, b)": r"\frac{\gamma \Gamma(\beta)}{B(a, b)}",
    "gamma(1 + r/k)": r"\Gamma(1 + r/k)",
    "(n - 1)!*k!": r"(n - 1)! \, k!",
    "Sum(x[i], (i, 1, n))*y": r"\left(\sum_{i=1}^{n} x_{i}\right) y",
    "Sum(a + k, (k, 0, oo))": r"\sum_{k=0}^{\infty} (a + k)",
    "Integral(t^r, (t, 0, x))": r"\int_{0}^{x} t^{r} \, dt",
    "betainc_regularized(a, b, 0, x)": "I_{x}(a, b)",
    "LambertW(z, -1)": "W_{-1}(z)",
    "rate*x + 1e-3": r"\mathrm{rate} \cdot x + 1 \times 10^{-3}",
    "mu_prime_r^2 + theta_hat + xbar + α1": r"{\mu'_{r}}^{2} + \hat{\theta} + \bar{x} + \alpha_{1}",
    "9^9^9^9": "9^{9^{9^{9}}}",
}


@pytest.mark.parametrize(("text", "latex"), TYPESET.items())
def test_is_typeset_as_written(text, latex):
    assert Formula(text).latex == latex


def test_precedence_is_python_s_and_the_text_reads_back():
    rng = random.Random(1)

    def text(depth):
        if not depth:
            return rng.choice(["a", "b", "2", "-a", "1.5"])
        left, right = text(depth - 1), text(rng.randrange(depth))
        form = rng.choice(["{}+{}", "{}-{}", "{}*{}", "{}/{}", "({})*({})", "-({})/b^-2^a-{}"])
        return form.format(left, right)

    for each in (text(4) for _ in range(60)):
        formula, values = Formula(each), {"a": 0.731, "b": 1.377}
        assert Formula(formula.text) == formula
        assert formula(values) == pytest.approx(eval(each.replace("^", "**"), values), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2x", "column 2: an operator is missing"),
        ("a(1 - x)", r"column 1: a is not a function: write a\*"),
        ("(1 + x", r"column 1: this \( is never closed"),
        ("1 + x)", r"column 6: this \) closes no bracket"),
        ("[1 + x)", "column 7: .* does not match"),
        ("1 +\n  Exp(x)", "line 2, column 3: .* did you mean exp"),
        ("1 − x", "column 3: .*minus sign.*type -"),
        ("log x", r"write log\(...\)"),
        (r"\frac{a}{b}", "not LaTeX"),
        ("0,5*x", "a decimal takes a point"),
        ("x +", "ends where a term should follow"),
        ("gamma(a, x)", "takes 1 argument, not 2"),
        ("Sum(k, k)", r"Sum\(term, \(k, 0, oo\)\)"),
        ("x < 1", "only in Piecewise"),
        (" ", "empty"),
        ("__import__('os')", "column 1"),
        ("x.real", "column 2"),
        ("a$b", "column 2"),
        ("(" * 5000 + "x" + ")" * 5000, "100 operations deep"),
        ("-" * 5000 + "x", "100 operations deep"),
        ("x+" * 5000 + "x", "100 operations deep"),
        ("x" * 100_000, "20,000 characters"),
        ("1e999999999", "4 digits"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_names_its_place_and_cause(text, message):
    with pytest.raises(FormulaError, match=message):
        Formula(text)


def test_a_name_brings_no_command_into_the_latex():
    latex = Formula("input + def_x__y_ + href_hat + script1").latex
    assert set(re.findall(r"\\[a-z]+", latex)) == {r"\mathrm", r"\hat"}


def test_parts_are_put_in_and_shown_below():
    formula = Formula("Sum(w*z, (j, 0, n))", w="z^j", z="x/2", unused="y")
    assert formula.text == "Sum((x/2)^j*(x/2), (j, 0, n))"
    assert formula.symbols == ("x", "n")
    assert formula.lines == (r"\sum_{j=0}^{n} w_{j} z", "w_{j} = z^{j}", r"z = \frac{x}{2}")
    assert pickle.loads(pickle.dumps(formula)).latex == formula.latex


def test_parts_of_one_name_in_two_formulas_stay_apart():
    one, two = Formula("z + 1", z="a"), Formula("z + 1", z="b")
    assert Formula("p*q*z", p=one, q=two).text == "(a + 1)*(b + 1)*z"


def test_an_argument_is_not_captured_by_an_index():
    area = Formula("Integral(x*t, (t, 0, 1))")
    assert area.subs(x="t")(t=3) == Formula("A(t)", **{"A(x)": area})(t=3) == 1.5
    assert Formula("Derivative(a*x^2, x)").subs(x="a", a="x")(a=3, x=5) == 30


def test_parts_that_never_end_are_refused():
    with pytest.raises(FormulaError, match="a → b → a"):
        Formula("a", a="b", b="a + 1")
    with pytest.raises(FormulaError, match="5,000 terms"):
        Formula("p0", **{f"p{i}": f"p{i + 1}*p{i + 1}" for i in range(19)})


def test_a_term_can_be_replaced():
    tree = Formula("a*(b + c)").tree
    ((path, term),) = ((path, term) for path, term in tree.walk() if term.head == "+")
    assert Formula(tree.replaced(path, Term("-", term.args))).text == "a*(b - c)"


def test_the_deepest_formula_is_typeset_and_evaluated():
    formula = Formula(reduce(lambda text, _: f"sqrt({text})", range(98), "x"))
    assert formula.latex.count("sqrt") == 98
    assert formula(x=2) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_accepts_every_form(tmp_path):
    calls = [
        f"{name}({', '.join(['x_1/a'] * count)})^2"
        for name, function in FUNCTIONS.items()
        for count in function.forms
    ]
    others = ["Piecewise((1, 0 < x < 1), (G, True))", "Subs(Derivative(G, (x, n)), x, 0)"]
    others += ["hyper((a, b), (), G)", "F_star_prime_1[i]^2", "Sum(G_1, (x, 1, 2))"]
    formulas = [Formula(text, G="x", G_1="x") for text in (*TYPESET, *calls, *others)]
    body = "\n".join(rf"\[{formula.latex}\]" for formula in formulas)
    source = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "all.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-600:]


def test_a_plain_fit_does_not_load_the_notation():
    code = "import lifelib, sys; lifelib.fit('weibull', [1, 2, 4]); print(*sys.modules)"
    assert "lifelib.notation" not in subprocess.check_output(
        [sys.executable, "-c", code], text=True
    )
