"""A family from a user's own formula."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.domains import POSITIVE, REAL, Domain
from lifelib.distributions.law import Law
from lifelib.distributions.recipes import Made, keep_definition
from lifelib.distributions.structure import time_power
from lifelib.formulas import graph as g
from lifelib.formulas.calculus import Calculus, differenced, with_vanishing_terms
from lifelib.formulas.graph import Node
from lifelib.formulas.logspace import FAR
from lifelib.formulas.tails import STEEP, Tails
from lifelib.formulas.tracing import UntraceableError, complement, safe_log, trace

Function = Callable[..., ArrayLike]
_ROUNDING = 1e-15
_TRIALS = (-0.4, 0.3)  # coordinates at which a density given alone is integrated
_NORMALISED = 1e-4


def define(
    name: str,
    *,
    cumhazard: Function | None = None,
    cdf: Function | None = None,
    pdf: Function | None = None,
    domains: Mapping[str, tuple[float, float]] | None = None,
) -> type[Distribution]:
    """Make a family from its cumulative hazard, its cdf or its density.

    Parameters
    ----------
    name : str
    cumhazard, cdf : callable
        Give one: a function ``f(x, a, b, ...)`` of arrays, whose arguments after the first name
        the parameters. The cumulative hazard keeps more digits in the upper tail. NumPy's
        functions and operators are differentiated exactly; anything else, such as
        ``scipy.stats``, by differences, which is slower.
    pdf : callable, optional
        The density, with the same arguments. By default it is derived. One that you give is
        used as it stands, so test it with `lifelib.self_check`. It may also be given alone, if it
        integrates to 1 and its support does not depend on the parameters. The cdf then comes from
        quadrature, so quantiles and censored fits are slower.
    domains : dict, optional
        ``(lower, upper)`` for each parameter that is not simply positive.

    Examples
    --------
    >>> Chen = lifelib.define("chen", cumhazard=lambda x, lam, beta: lam * np.expm1(x**beta))
    >>> Chen.parameter_names
    ('lam', 'beta')
    >>> Ailamujia = lifelib.define("ailamujia", pdf=lambda x, a: 4 * a**2 * x * np.exp(-2 * a * x))
    >>> print(f"{Ailamujia(a=0.1).sf(5):.4f}")  # 2 / e
    0.7358
    """
    function = cumhazard or cdf or pdf
    if not isinstance(name, str) or not name.strip():
        raise ValueError("a family needs a name")
    if function is None or (cumhazard and cdf):
        raise ValueError("give either cumhazard or cdf, or a pdf alone")
    names = _parameter_names(function)
    if pdf is not None and _parameter_names(pdf) != names:
        raise ValueError(
            f"pdf must take the same parameters, in the same order: {', '.join(names)}"
        )
    ranges = dict.fromkeys(names, POSITIVE) | {
        key: _domain(key, bounds, names) for key, bounds in (domains or {}).items()
    }
    for each in filter(None, (function, pdf)):
        _try_out(each, ranges)

    def law(x: Node, *parameters: Node) -> Law:
        log_time = g.variable("own_log_time")
        value = _record(function, ranges, log_time, parameters)
        total = value if cumhazard else -safe_log(complement(value))
        level, total = (with_vanishing_terms(node, log_time) for node in (safe_log(total), total))
        calculus = Calculus([log_time])
        slopes = (calculus.derivative(node, log_time) for node in (level, total))
        given = [] if pdf is None else [_record(pdf, ranges, log_time, parameters)]
        return _law(x, *g.substitute([level, total, *slopes, *given], {log_time: g.log(x)}))

    hook = law if cumhazard or cdf else _law_of_density(function, ranges)

    def family(domains: Mapping[str, Domain]) -> type[Distribution]:
        body = {
            "name": name,
            "title": name,
            "_domains": domains,
            "_law": staticmethod(hook),
            "_safe_within": 0.0,
        }
        made = Made(name, (Distribution,), body | {"__module__": "__main__"})
        return cast(type[Distribution], made)

    # A real parameter with a unit, such as a growth rate, is fitted in the unit of the data.
    draft = family(ranges)
    made = family(
        {
            key: replace(domain, time_power=time_power(draft, i)) if domain == REAL else domain
            for i, (key, domain) in enumerate(ranges.items())
        }
    )
    again = partial(
        define, name, cumhazard=cumhazard, cdf=cdf, pdf=pdf, domains={**(domains or {})}
    )
    keep_definition(made, again)
    return made


def _law(
    x: Node, level: Node, total: Node, level_slope: Node, slope: Node, pdf: Node | None = None
) -> Law:
    """From the log of the cumulative hazard and itself, and the slope of each in log time."""
    if not g.is_positive(total):  # a difference that should be 0 may round to just below it
        level = g.where_unlikely(g.absolute(total + _ROUNDING) < _ROUNDING, -np.inf, level)
    if pdf is not None:
        return Law.from_rates(level, g.log(pdf) + total, g.log(pdf))
    law = Law.from_hazard(level, g.log(level_slope) - g.log(x))
    # Where the cdf rounds to 0 its log has no slope, and where it rounds to 1 the slope is noise.
    early, early_rate = level < -FAR, g.where(slope > 0, g.log(slope) - g.log(x), -np.inf)
    logpdf = g.where_unlikely(
        level > np.log(30), g.where(level_slope > 0, law.logpdf, -np.inf), law.logpdf
    )
    return replace(
        law,
        logpdf=g.where_unlikely(early, early_rate, logpdf),
        log_hazard=g.where_unlikely(early, early_rate, law.log_hazard),
    )


def _law_of_density(pdf: Function, domains: Mapping[str, Domain]) -> Callable[..., Law]:
    """The hook ``_law``, which integrates the density of log time."""
    log_time, *inputs = variables = [g.variable(f"own{i}") for i in range(len(domains) + 1)]
    logged = [domain == POSITIVE for domain in domains.values()]
    parameters = tuple(g.exp(v) if flag else v for v, flag in zip(inputs, logged, strict=True))
    density = safe_log(_record(pdf, domains, log_time, parameters)) + log_time
    tails = Tails(with_vanishing_terms(density, log_time), variables)
    for trial in _TRIALS:
        values = {
            name: float(d.value(trial + i / 7)) for i, (name, d) in enumerate(domains.items())
        }
        pairs = zip(values.values(), logged, strict=True)
        total = tails.total([np.log(v) if flag else v for v, flag in pairs])
        if not abs(total - 1) < _NORMALISED:
            at = ", ".join(f"{name}={value:.4g}" for name, value in values.items())
            raise ValueError(
                f"pdf must integrate to 1 over the positive times, but at {at} its integral is "
                f"{total:.6g}. Check its constant and the domains, or give the cdf too"
            )

    def law(x: Node, *parameters: Node) -> Law:
        own = (g.log(p) if flag else p for p, flag in zip(parameters, logged, strict=True))
        at = [g.log(x), *own]
        here, log_mass = tails.at(density, at), tails.log_mass(*at)
        log_odds = tails.side(*at) * (g.log1p(-g.exp(log_mass)) - log_mass)
        log_rate = g.log(g.absolute(tails.at(tails.slope, at))) - g.log(x)
        return Law.from_density(here - g.log(x), log_odds).with_far_slope(here < -STEEP, log_rate)

    return law


def _parameter_names(function: Function) -> list[str]:
    arguments = list(inspect.signature(function).parameters.values()) if callable(function) else []
    if len(arguments) < 2 or any(a.kind > a.POSITIONAL_OR_KEYWORD for a in arguments):
        raise ValueError(
            "the formula must be a function of the time and of named parameters: f(x, a, b)"
        )
    return [argument.name for argument in arguments[1:]]


def _domain(name: str, bounds: tuple[float, float], names: list[str]) -> Domain:
    if name not in names:
        raise ValueError(f"domains names {name!r}, but the parameters are {', '.join(names)}")
    try:
        lower, upper = map(float, bounds)
    except (TypeError, ValueError):
        lower = upper = np.nan
    if not lower < upper:
        raise ValueError(f"the domain of {name} must be a pair (lower, upper), not {bounds!r}")
    return Domain(lower, upper)


def _try_out(function: Function, domains: Mapping[str, Domain]) -> None:
    """Call the formula on arrays, so that a mistake in it shows now and not inside a fit."""
    values = [domain.value(np.full((3, 1), 0.3)) for domain in domains.values()]
    try:
        with np.errstate(all="ignore"):
            np.broadcast_to(
                np.asarray(function(np.array([0.5, 1.5]), *values), dtype=float), (3, 2)
            )
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"the formula must work on arrays: use np.exp, not math.exp; np.where, not if ({error})"
        ) from error


def _record(
    function: Function, domains: Mapping[str, Domain], log_time: Node, parameters: tuple[Node, ...]
) -> Node:
    try:
        return trace(function, g.exp(log_time), *parameters)
    except (UntraceableError, TypeError, ValueError):  # it works on arrays, so run it on arrays
        logged = [domain == POSITIVE for domain in domains.values()]

        def compute(t: np.ndarray, *values: np.ndarray) -> np.ndarray:
            plain = (np.exp(v) if flag else v for v, flag in zip(values, logged, strict=True))
            return np.asarray(function(np.exp(t), *plain), dtype=float)

        inputs = (g.log(p) if flag else p for p, flag in zip(parameters, logged, strict=True))
        return differenced(compute, lambda value: 1e-3)(log_time, *inputs)
