"""What a manuscript may claim of its law: each quantity's definition, and where it is tried."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np
from scipy import special

from lifelib.arrays import Values
from lifelib.notation.errors import Undefined
from lifelib.referee.laws.member import Member
from lifelib.referee.laws.tabulation import resolved

TIME = "x"
_SHARES = (0.07, 0.4, 0.93)  # of the units that have failed by each time that is tried
_SAMPLE = (0.55, 0.13, 0.9, 0.31, 0.72)
_RANKS = ((2, 5), (1, 4), (5, 7))  # no rank is another's mirror image, or the middle one

Argument = float | tuple[float, ...]
Chooser = Callable[[Member], Iterable[tuple[Argument, ...]]]


@dataclass(frozen=True)
class Quantity:
    """``left`` is its LaTeX, in which #1 stands for the first of the ``variables``.

    ``true`` takes a member of the family and the variables. ``rival`` is another meaning that
    papers give to the name: words for it, and its value from the true one.
    """

    left: str
    variables: tuple[str, ...]
    true: Callable[..., SupportsFloat]
    rival: tuple[str, Callable[[float], float]] | None = None

    @property
    def is_of_sample(self) -> bool:
        return self.variables == (TIME, "n")

    def arguments(self, law: Member) -> Iterable[tuple[Argument, ...]]:
        """The values of the variables at which a formula is tried."""
        return _ARGUMENTS[self.variables](law)


def _times(law: Member) -> list[float]:
    return [law.time_near(share) for share in _SHARES]


def _rates(law: Member) -> list[float]:
    """Well within the radius of the generating function's series, if it has one."""
    rate = min(law.decay(-1), law.decay(1), 2 / _reach(law))
    return [float(f"{share * rate:.2g}") for share in (-0.4, 0.15, 0.4) if rate]


def one_sided(law: Member) -> list[tuple[float]]:
    """Where the generating function of a law with one heavy tail is finite."""
    rates = [way * min(law.decay(way), 2 / _reach(law)) for way in (-1, 1)]
    return [(float(f"{share * rate:.2g}"),) for rate in rates if rate for share in (0.15, 0.6)]


def _reach(law: Member) -> float:
    return max(abs(law.quantile(share)) for share in _SHARES)


def _samples(law: Member) -> list[tuple[Argument, ...]]:
    times = tuple(law.time_near(share) for share in _SAMPLE)
    return [(times, len(times)), (times[:3], 3)]


_ARGUMENTS: dict[tuple[str, ...], Chooser] = {
    (): lambda law: [()],
    ("x",): lambda law: zip(_times(law)),
    ("p",): lambda law: zip(_SHARES),
    ("r",): lambda law: zip((1, 2, 3, 4)),
    ("t",): lambda law: zip(_rates(law)),
    ("delta",): lambda law: zip((0.7, 1.6, 2, 3)),
    ("p", "x"): lambda law: [(p, law.quantile(p)) for p in _SHARES],
    ("r", "x"): lambda law: zip((2, 1, 3), _times(law), strict=True),
    ("x", "n"): _samples,
    ("x", "i", "n"): lambda law: [(x, *rank) for x, rank in zip(_times(law), _RANKS, strict=True)],
    ("r", "i", "n"): lambda law: [(2, 1, 4), (1, 2, 5), (3, 3, 4)],
}


def _moment(law: Member, r: float, start: float = -math.inf, end: float = math.inf) -> float:
    return law.expect(lambda x: x**r, start, end)


def _central(law: Member, r: float) -> float:
    mean = _moment(law, 1)
    return 0 if r == 1 else law.expect(lambda x: (x - mean) ** r)


def _standardised(law: Member, r: int) -> float:
    return _central(law, r) / _central(law, 2) ** (r / 2)


def _deviation(law: Member, centre: float) -> float:
    return law.expect(lambda x: centre - x, end=centre) + law.expect(lambda x: x - centre, centre)


def _lorenz(law: Member, p: float, x: float) -> float:
    return _moment(law, 1, end=law.quantile(p)) / _moment(law, 1)


def _power_of_density(law: Member, delta: float) -> float:
    return law.integral(lambda at: np.exp((delta - 1) * at.log_pdf))


def _rank_weight(below: Values, above: Values, i: int, n: int) -> Values:
    """The density of the i-th smallest of n, over the law's own."""
    if not (1 <= i <= n and i % 1 == n % 1 == 0):
        raise Undefined("there is no such order statistic")
    return below ** (i - 1) * above ** (n - i) / special.beta(i, n - i + 1)


def _order_moment(law: Member, r: float, i: int, n: int) -> float:
    return law.integral(lambda at: at.time**r * _rank_weight(at.cdf, at.sf, i, n))


def _order_pdf(law: Member, x: float, i: int, n: int) -> Values:
    return _rank_weight(law.cdf(x), law.sf(x), i, n) * law.pdf(x)


def _order_cdf(law: Member, x: float, i: int, n: int) -> float:
    _rank_weight(1, 1, i, n)  # which refuses an impossible rank
    return special.betainc(i, n - i + 1, law.cdf(x))


def _loglik(law: Member, x: tuple[float, ...], n: int, *by: str) -> float:
    terms = [law.log_density(time, *by) for time in x]
    unit = 1 / math.prod(abs(law.parameters[name]) for name in by)
    return resolved(sum(terms), unit + sum(map(abs, terms)))


QUANTITIES = {
    "cdf": Quantity("F(#1)", ("x",), lambda law, x: law.cdf(x)),
    "sf": Quantity("S(#1)", ("x",), Member.sf),
    "pdf": Quantity("f(#1)", ("x",), Member.pdf),
    "cumhazard": Quantity("H(#1)", ("x",), lambda law, x: -math.log(law.sf(x))),
    "hazard": Quantity("h(#1)", ("x",), lambda law, x: law.pdf(x) / law.sf(x)),
    "reversed_hazard": Quantity("f(#1)/F(#1)", ("x",), lambda law, x: law.pdf(x) / law.cdf(x)),
    "odds": Quantity("F(#1)/S(#1)", ("x",), lambda law, x: law.cdf(x) / law.sf(x)),
    "quantile": Quantity("Q(#1)", ("p",), lambda law, p: law.quantile(p)),
    "median": Quantity(r"\mathrm{median}", (), lambda law: law.quantile(0.5)),
    "mode": Quantity(r"\mathrm{mode}", (), Member.mode),
    "mean": Quantity("E(X)", (), lambda law: _moment(law, 1)),
    "variance": Quantity(r"\mathrm{Var}(X)", (), lambda law: _central(law, 2)),
    "sd": Quantity(r"\mathrm{SD}(X)", (), lambda law: _central(law, 2) ** 0.5),
    "cv": Quantity(r"\mathrm{CV}", (), lambda law: _central(law, 2) ** 0.5 / _moment(law, 1)),
    "skewness": Quantity(
        r"\mathrm{skewness}",
        (),
        lambda law: _standardised(law, 3),
        ("the square of the skewness, Pearson's β₁", lambda value: value**2),
    ),
    "kurtosis": Quantity(
        r"\mathrm{kurtosis}",
        (),
        lambda law: _standardised(law, 4),
        ("the excess kurtosis, which is 3 less", lambda value: round(value - 3, 9)),
    ),
    "excess_kurtosis": Quantity(
        r"\mathrm{kurtosis} - 3", (), lambda law: resolved(_standardised(law, 4) - 3, 3)
    ),
    "moment": Quantity("E(X^{#1})", ("r",), _moment),
    "central_moment": Quantity("E[(X - EX)^{#1}]", ("r",), _central),
    "incomplete_moment": Quantity(
        r"E(X^{#1}; X \le #2)", ("r", "x"), lambda law, r, x: _moment(law, r, end=x)
    ),
    "conditional_moment": Quantity(
        r"E(X^{#1} \mid X > #2)", ("r", "x"), lambda law, r, x: _moment(law, r, x) / law.sf(x)
    ),
    "mgf": Quantity("E(e^{#1 X})", ("t",), lambda law, t: law.expect(lambda x: np.exp(t * x))),
    "renyi": Quantity(
        r"I_{\mathrm{R}}(#1)",
        ("delta",),
        lambda law, delta: resolved(math.log(_power_of_density(law, delta)), 1) / (1 - delta),
    ),
    "tsallis": Quantity(
        r"I_{\mathrm{T}}(#1)",
        ("delta",),
        lambda law, delta: resolved(1 - _power_of_density(law, delta), 1) / (delta - 1),
    ),
    "shannon": Quantity(r"-E[\log f(X)]", (), lambda law: law.integral(lambda at: -at.log_pdf)),
    "mean_residual_life": Quantity(
        r"E(X - #1 \mid X > #1)", ("x",), lambda d, x: d.expect(lambda t: t - x, x) / d.sf(x)
    ),
    "mean_past_life": Quantity(
        r"E(#1 - X \mid X \le #1)", ("x",), lambda d, x: d.expect(lambda t: x - t, end=x) / d.cdf(x)
    ),
    "mean_deviation": Quantity("E|X - EX|", (), lambda law: _deviation(law, _moment(law, 1))),
    "median_deviation": Quantity(
        r"E|X - \mathrm{median}|", (), lambda law: _deviation(law, law.quantile(0.5))
    ),
    "lorenz": Quantity("L(#1)", ("p", "x"), _lorenz),
    "bonferroni": Quantity("B(#1)", ("p", "x"), lambda law, p, x: _lorenz(law, p, x) / p),
    "order_pdf": Quantity("f_{#2:#3}(#1)", ("x", "i", "n"), _order_pdf),
    "order_cdf": Quantity("F_{#2:#3}(#1)", ("x", "i", "n"), _order_cdf),
    "order_moment": Quantity("E(X_{#2:#3}^{#1})", ("r", "i", "n"), _order_moment),
    "loglik": Quantity(r"\ell", ("x", "n"), _loglik),
    "score": Quantity(r"\partial \ell / \partial #1", ("x", "n"), _loglik),
    "hessian": Quantity(r"\partial^2 \ell / \partial #1 \, \partial #2", ("x", "n"), _loglik),
}
DERIVATIVES = {"score": 1, "hessian": 2}  # their arguments are the parameters to differentiate by
SYNONYMS = {
    "density": "pdf",
    "survival": "sf",
    "reliability": "sf",
    "hrf": "hazard",
    "hazard_rate": "hazard",
    "cumulative_hazard": "cumhazard",
    "reverse_hazard": "reversed_hazard",
    "var": "variance",
    "moments": "moment",
    "entropy": "shannon",
    "shannon_entropy": "shannon",
    "rényi": "renyi",
    "renyi_entropy": "renyi",
    "mrl": "mean_residual_life",
    "mean_inactivity_time": "mean_past_life",
    "loglikelihood": "loglik",
    "log_likelihood": "loglik",
}
