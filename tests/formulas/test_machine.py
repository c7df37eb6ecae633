"""The interpreter against mpmath and NumPy, which share none of its code."""

import itertools
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import cloudpickle
import llvmlite.binding as llvm
import mpmath
import numpy as np
import pytest
from scipy import special

import lifelib
from lifelib.formulas import graph as g
from lifelib.formulas import logspace
from lifelib.formulas.codegen import Kernel, Pointwise
from lifelib.formulas.machine import ufuncs
from lifelib.formulas.machine.operations import OPERATIONS
from lifelib.formulas.machine.program import Elementwise
from lifelib.formulas.machine.ufuncs import CHUNK
from lifelib.formulas.sums import WIDTH

X, A, B = map(g.variable, "xab")
SIZES = [0, 5e-324, 1e-310, 2.3e-308, 1e-17, 0.5, 1, 2, 37, 709.7, 709.79, 745, 745.2, 1.7e308]
SPECIAL = [np.nan, *(sign * size for size in [*SIZES, np.inf] for sign in (1.0, -1.0))]


@pytest.mark.parametrize("function", OPERATIONS, ids=lambda function: function.__name__)
def test_each_operation_agrees_with_numpy_at_special_values(function):
    inputs = [X, A, B][: getattr(function, "nin", 3)]
    values = np.array(list(itertools.product(SPECIAL, repeat=len(inputs))))
    with np.errstate(all="ignore"):
        found = Elementwise([inputs], [g.Op(function)(*inputs)])(values)[:, 0]
        expected = function(*values.T).astype(float)
    np.testing.assert_allclose(found, expected, rtol=5e-16, atol=0)
    if function not in (np.minimum, np.maximum):  # between two zeros NumPy's choice varies
        zero = expected == 0
        assert (np.signbit(found[zero]) == np.signbit(expected[zero])).all()


@pytest.mark.parametrize(
    ("op", "exact", "low", "high", "ulps"),
    [
        (g.exp, mpmath.exp, -745, 709.78, 1),
        (g.expm1, mpmath.expm1, -50, 709.78, 1.5),
        (g.log, mpmath.log, 0, np.inf, 1),
        (g.log1p, mpmath.log1p, -1, np.inf, 1),
    ],
    ids=["exp", "expm1", "log", "log1p"],
)
def test_the_elementary_functions_are_right_to_the_last_place(op, exact, low, high, ulps):
    rng = np.random.default_rng(0)
    sizes = np.exp(rng.uniform(-744, 709, 1500))
    x = np.r_[rng.uniform(-1, 2, 3000), rng.uniform(-750, 750, 1500), sizes, -sizes]
    x = np.r_[x, 1 + sizes, sizes - 1]
    x = np.unique(x[(x > low) & (x < high)])
    with mpmath.workdps(40):
        errors = [
            abs(found - exact(at)) / mpmath.mpf(np.spacing(abs(found)))
            for at, found in zip(x.tolist(), Pointwise([X], op(X))(x).tolist(), strict=True)
        ]
    assert max(errors) < ulps


def random_formula(rng):
    """Some outputs that share their parts, each as a node and as a function of arrays."""
    unary = [(g.negative, np.negative), (g.absolute, np.abs), (logspace.erf, special.erf)]
    binary = [(g.add, np.add), (g.multiply, np.multiply), (g.minimum, np.minimum)]
    made = [(X, lambda v: v[0]), (A, lambda v: v[1]), (B, lambda v: v[2])]
    made.append((g.constant(0.25), lambda v: 0.25))
    for _ in range(25):
        count = rng.integers(1, 3)
        op, function = (unary, binary)[count - 1][rng.integers(3)]
        nodes, parts = zip(*(made[i] for i in rng.integers(len(made), size=count)), strict=True)
        made.append((op(*nodes), lambda v, f=function, parts=parts: f(*(p(v) for p in parts))))
    return zip(*(made[i] for i in rng.integers(len(made), size=10)), strict=True)


@pytest.mark.parametrize("seed", range(40))
def test_random_formulas_agree_with_numpy_in_any_layout(seed):
    rng = np.random.default_rng(seed)
    nodes, functions = random_formula(rng)
    kernel = Kernel([X], [A, B], nodes)
    grid = rng.uniform(-1, 1, (5, 2 * CHUNK + 3))
    layouts = [grid, grid.T, grid[::-1, ::-2], grid[0, :1], grid[:0], np.float64(0.3)]
    for x in [*layouts, (4 * grid).astype(int), grid.astype(">f4")]:
        values = x, rng.uniform(-1, 1, (*np.shape(x)[:-1], 1)), rng.uniform(-1, 1)
        found = kernel(*values)
        assert found.shape == (*np.broadcast(*values).shape, len(nodes))
        for line, function in enumerate(functions):
            expected = np.broadcast_to(function([np.float64(v) for v in values]), found.shape[:-1])
            np.testing.assert_allclose(found[..., line], expected, rtol=1e-12, atol=1e-14)


def test_a_value_does_not_depend_on_its_neighbours():
    kernel, x = Pointwise([X, A], g.log1p(g.exp(A * X))), np.linspace(-9, 9, CHUNK + 13)
    assert kernel(x, 1.7).tolist() == [kernel(each, 1.7) for each in x]


def test_a_kernel_holds_no_address_and_no_state():
    kernel, x = Pointwise([X, A], g.exp(A * X)), np.linspace(0, 1, 50_000)
    program = pickle.loads(pickle.dumps(Elementwise([[X]], [X + 1])))
    assert program(np.array([[2.0]])).tolist() == [[3]]
    with ThreadPoolExecutor(4) as pool:
        for a, found in enumerate(pool.map(lambda a: kernel(x, a), range(40))):
            np.testing.assert_allclose(found, np.exp(a * x), rtol=1e-15)


@pytest.mark.parametrize(
    "triple",
    [
        "x86_64-unknown-linux-gnu",
        "aarch64-unknown-linux-gnu",
        "x86_64-pc-windows-msvc",
        "x86_64-apple-darwin",
        "arm64-apple-darwin",
    ],
)
def test_the_interpreter_needs_no_library_on_any_system(triple):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine(opt=1, codemodel="small")
    listing = machine.emit_assembly(ufuncs.module_for(machine))
    called = set(re.findall(r"^\s+(?:callq|bl)\s+[._L]*([a-zA-Z][\w.]*)", listing, re.MULTILINE))
    assert called == {"run"}


@pytest.mark.parametrize("width", [1, 7, 8, 9, CHUNK, CHUNK + 1, WIDTH + 9])
@pytest.mark.parametrize("function", [np.exp, np.log, special.gammaln])
def test_a_users_term_is_summed_over_rows(width, function):
    def term(x, a, b):
        return np.where(x < b, function(a * x + 1), b) + a

    rng = np.random.default_rng(0)
    (x, weights), rows = rng.uniform(size=(2, width, 6)).transpose(0, 2, 1), [4, -1, 0, 4]
    sums, a = lifelib.row_sums(term), rng.uniform(size=4)
    terms = term(x[rows], a[:, None], 0.8)
    for given, factor in [(None, 1), (weights, weights[rows]), (weights[0], weights[0]), (2, 2)]:
        found = sums(x, a, 0.8, rows=rows, weights=given)
        np.testing.assert_allclose(found, (terms * factor).sum(axis=1), rtol=1e-13)
    np.testing.assert_allclose(sums(x, 0.5, 0.8), term(x, 0.5, 0.8).sum(axis=1), rtol=1e-13)
    assert sums(x, 0.5, 0.8, rows=[]).shape == (0,)


@pytest.mark.parametrize("width", [3, CHUNK, 3 * CHUNK + 5])
def test_a_sum_of_logs_holds_where_a_product_would_not(width):
    rng = np.random.default_rng(0)
    ranges = [(-1, 1), (-43, -42), (-46, -45), (43, 45), (-744, 709), (-43, 709)]
    x = np.exp([rng.uniform(*ends, width) for ends in ranges])
    x = np.vstack([x, -x[0], np.r_[x[0, 1:], np.nan], np.r_[0, x[0, 1:]]])
    sums = lifelib.row_sums(lambda x: np.log(x) + np.minimum(x, 1))
    with np.errstate(all="ignore"):
        expected = (np.log(x) + np.minimum(x, 1)).sum(axis=1)
    np.testing.assert_allclose(sums(x), expected, rtol=1e-13)


@pytest.mark.parametrize(
    "term",
    [
        lambda x, a: (x - 2.5) ** a + x**0 + x**2,
        lambda x, a: np.where(np.log(x) < 0, 1, a),
        lambda x, a: np.minimum(np.sqrt(x), a) + np.clip(x, 0, a),
        lambda x, a: np.where((x > 0) & ~(x >= a) | (x != x), x, np.isnan(np.log(x))),
        lambda x, a: a + (x + 1e17) - 1e17,
        lambda x, a: np.exp(np.log(x)) - np.log(a) - np.log(x * x + 1) + 0 * np.log(x),
        lambda x, *a, b=3: special.gammaln(x * a[0] + b) - x,
        lambda x, a, b=3: np.log(x + b) - (a - np.log(x + a) - x),
        np.hypot,
    ],
)
def test_a_users_term_means_what_it_does_in_numpy(term):
    x = np.array([[0, 1, 2], [-1, 2, 0.5], [0.25, 3, 9]])
    sums = lifelib.row_sums(term)
    with np.errstate(all="ignore"):
        expected = term(x, 2.0).sum(axis=1)
    np.testing.assert_allclose(sums(x, 2), expected, rtol=1e-14)
    np.testing.assert_array_equal(pickle.loads(cloudpickle.dumps(sums))(x, 2), sums(x, 2))


def test_an_infinite_last_term_is_counted_once():
    sums = lifelib.row_sums(lambda x: np.log(x))
    assert sums([[1, 2, 0], [1, 1, np.inf]]).tolist() == [-np.inf, np.inf]
    assert lifelib.row_sums(lambda x, a: a)([[5, 6, 7]], 2).tolist() == [6]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda sums: sums([1, 2], 1), ValueError, "a sample in each row"),
        (lambda sums: sums([[1, 2]]), TypeError, "missing 1 required"),
        (lambda sums: sums(np.ma.masked_equal([[1, 2]], 2), 1), ValueError, "masked"),
        (lambda sums: sums([[1, 2]], [1, 2]), ValueError, "one number, or 1 of them"),
        (lambda sums: sums([[1, 2]], 1, rows=[1]), IndexError, "out of bounds"),
        (lambda _: lifelib.row_sums(lambda x: x if x > 0 else 0)([[1]]), ValueError, "np.where"),
    ],
)
def test_a_misused_term_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call(lifelib.row_sums(lambda x, a: x * a))
