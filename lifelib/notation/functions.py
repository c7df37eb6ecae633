"""The functions and constants of the notation: what each means, and how it is printed."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mpmath import mp, mpf

from lifelib.notation.work import Number

CONSTANTS = {
    "pi": (mp.pi, r"\pi"),
    "oo": (mp.inf, r"\infty"),
    "EulerGamma": (mp.euler, r"\gamma_{\mathrm{E}}"),
}
ALIASES = {
    "ln": "log",
    "abs": "Abs",
    "min": "Min",
    "max": "Max",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "diff": "Derivative",
    "RisingFactorial": "rf",
    "FallingFactorial": "ff",
}
# As papers write them. With no bracket after it, each is a symbol.
BRACKETED = {"B": "beta", "Beta": "beta", "Γ": "gamma", "Gamma": "gamma", "Φ": "Phi"}


@dataclass(frozen=True)
class Function:
    """``forms`` has the LaTeX for each number of arguments.

    In it ``#1`` is the first argument, and a closing ``(...)`` is sized to fit what it holds.
    The cost of a ``special`` function depends on its arguments. If ``bounded``, none of those may
    be astronomical.
    """

    compute: Callable[..., Number]
    forms: dict[int, str]
    special: bool = False
    bounded: bool = True


def _incomplete_beta(a: Number, b: Number, *ends: Number, regularized: bool = False) -> Number:
    return mp.betainc(a, b, *(0, *ends)[-2:], regularized=regularized)


def _normal_quantile(p: Number) -> Number:
    with mp.extraprec(max(0, -mp.mag(p)) if p else 0):
        return mp.sqrt(2) * mp.erfinv(2 * mpf(p) - 1)


def _polygamma(order: Number, x: Number) -> Number:
    """mpmath would cut a fractional order to a whole one."""
    return mp.psi(int(order), x) if mp.isint(order) and order >= 0 else mp.nan


def _lambert(z: Number, branch: Number = 0) -> Number:
    return mp.lambertw(z, int(branch)) if mp.isint(branch) else mp.nan


def _zeta(s: Number, a: Number = 1) -> Number:
    """mpmath's Hurwitz function is wrong far below a = 0, so that is not offered."""
    return mp.zeta(s, a) if a.real > 0 else mp.nan


def _binomial(n: Number, k: Number) -> Number:
    if type(n) is int and type(k) is int and 0 <= n <= 1000 and k >= 0:
        return mpf(math.comb(n, k))
    return mp.binomial(n, k)


def _polylog(s: Number, z: Number) -> Number:
    """The usual case is summed in whole numbers, which is much faster than mpmath's sum."""
    if type(s) is not int or s < 2 or z.imag or not abs(z) < 0.99:
        return mp.polylog(s, z)
    bits = mp.prec + 32
    ratio, power, total, k = int(mp.ldexp(z.real, bits)), 1 << bits, 0, 1
    while abs(term := power // k**s) > 1:
        total, power, k = total + term, power * ratio >> bits, k + 1
    return z * mp.ldexp(total, -bits)


def _lower_gamma(a: Number, x: Number) -> Number:
    """Beyond its mean, a whole shape leaves a short sum that cancels one bit at most."""
    if type(a) is not int or not 0 < a <= 50 or x.imag or not a < x.real < mp.inf:
        return mp.gammainc(a, 0, x)
    with mp.extraprec(16):
        upper = mp.one
        for k in range(a - 1, 0, -1):
            upper = 1 + upper * x / k
        return math.factorial(a - 1) * (1 - upper * mp.exp(-x))


def _plain(compute: Callable[..., Number], name: str, special: bool = False) -> Function:
    return Function(compute, {1: f"{name}(#1)"}, special)


FUNCTIONS = {
    **{
        name: _plain(getattr(mp, name), f"\\{name}")
        for name in (
            "exp",
            "sin",
            "cos",
            "tan",
            "cot",
            "sec",
            "csc",
            "sinh",
            "cosh",
            "tanh",
            "coth",
        )
    },
    **{
        name: _plain(getattr(mp, name), rf"\operatorname{{{name}}}")
        for name in ("sech", "asinh", "acosh", "atanh", "erf", "erfc", "sign")
    },
    "asin": _plain(mp.asin, r"\arcsin"),
    "acos": _plain(mp.acos, r"\arccos"),
    "atan": _plain(mp.atan, r"\arctan"),
    "log": Function(mp.log, {1: r"\log(#1)", 2: r"\log_{#2}(#1)"}, bounded=False),
    "sqrt": Function(mp.sqrt, {1: r"\sqrt{#1}"}, bounded=False),
    "Abs": Function(abs, {1: r"\left|#1\right|"}, bounded=False),
    "floor": Function(mp.floor, {1: r"\left\lfloor #1\right\rfloor"}),
    "ceiling": Function(mp.ceil, {1: r"\left\lceil #1\right\rceil"}),
    "Min": Function(min, {2: r"\min(#1, #2)", 3: r"\min(#1, #2, #3)"}, bounded=False),
    "Max": Function(max, {2: r"\max(#1, #2)", 3: r"\max(#1, #2, #3)"}, bounded=False),
    "gamma": _plain(mp.gamma, r"\Gamma"),
    "loggamma": _plain(mp.loggamma, r"\log\Gamma"),
    "digamma": _plain(mp.digamma, r"\psi"),
    "trigamma": _plain(lambda x: mp.psi(1, x), r"\psi'", special=True),
    "polygamma": Function(_polygamma, {2: r"\psi^{(#1)}(#2)"}, special=True),
    "uppergamma": Function(mp.gammainc, {2: r"\Gamma(#1, #2)"}, special=True),
    "lowergamma": Function(_lower_gamma, {2: r"\gamma(#1, #2)"}, special=True),
    "beta": Function(mp.beta, {2: "B(#1, #2)"}),
    "betainc": Function(
        _incomplete_beta, {3: "B_{#3}(#1, #2)", 4: "B_{#3, #4}(#1, #2)"}, special=True
    ),
    "betainc_regularized": Function(
        lambda *args: _incomplete_beta(*args, regularized=True),
        {3: "I_{#3}(#1, #2)", 4: "I_{#3, #4}(#1, #2)"},
        special=True,
    ),
    "binomial": Function(_binomial, {2: r"\binom{#1}{#2}"}),
    "factorial": Function(mp.factorial, {1: "#1!"}),
    "rf": Function(mp.rf, {2: r"\left(#1\right)_{#2}"}),
    "ff": Function(mp.ff, {2: r"\left(#1\right)^{\underline{#2}}"}),
    "harmonic": Function(mp.harmonic, {1: "H_{#1}"}),
    "erfinv": _plain(mp.erfinv, r"\operatorname{erf}^{-1}", special=True),
    "Phi": _plain(mp.ncdf, r"\Phi"),
    "Phiinv": _plain(_normal_quantile, r"\Phi^{-1}", special=True),
    "zeta": Function(_zeta, {1: r"\zeta(#1)", 2: r"\zeta(#1, #2)"}, special=True),
    "polylog": Function(_polylog, {2: r"\operatorname{Li}_{#1}(#2)"}, special=True),
    "LambertW": Function(_lambert, {1: "W(#1)", 2: "W_{#2}(#1)"}),
    "Ei": _plain(mp.ei, r"\operatorname{Ei}", special=True),
    "E1": _plain(mp.e1, "E_{1}", special=True),
    "expint": Function(mp.expint, {2: "E_{#1}(#2)"}, special=True),
    "besseli": Function(mp.besseli, {2: "I_{#1}(#2)"}, special=True),
    "besselk": Function(mp.besselk, {2: "K_{#1}(#2)"}, special=True),
}
