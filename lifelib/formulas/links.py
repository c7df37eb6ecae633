"""The functions that carry a probability between the log-odds and the log hazard scale.

A search spends most of its time in these, and much of it far in their tails. Each is therefore a
`Composite` that holds at any argument without a branch: where the plain formula overflows or
underflows, a bound that is its asymptote takes over. Far out their slopes are exactly 0 or 1,
because the chain rule may multiply them by numbers as large as a double.
"""

import math

from .graph import Composite, Node, clip, exp, expm1, log, log1p, maximum, minimum, negative, undoes

FAR = 600.0  # exp(FAR) is still a double, and exp(-FAR) is nothing beside 1
_TINY = 1e-100  # far below the argument at which a function meets its asymptote in doubles
_HUGE = math.exp(FAR)
_LOG_ROUNDING = -math.log(_TINY)  # the largest logarithms that cancel in `log_saturation`


def _exp(t: Node) -> Node:
    """``e^t``, in a form that ``t`` and ``-t`` share."""
    if t.op is negative:
        return 1 / _exp(t.args[0])
    return expm1(exp(t.args[0])) if t.op is log_expm1_exp else exp(t)


def _known_softplus(t: Node) -> Node | None:
    if t.op is log_expm1_exp:
        return exp(t.args[0])
    if t.op is negative and t.args[0].op is log_expm1_exp:
        return -log_gumbel_cdf(t.args[0].args[0])
    return None


#: ``1 / (1 + e^-t)``.
logistic: Composite = Composite.of(
    lambda t: 1 / (_exp(-t) + 1), lambda r, t: logistic(t) * logistic(-t)
)
#: ``log(1 + e^t)``.
softplus: Composite = Composite.of(
    lambda t: minimum(log1p(_exp(t)), clip(t, FAR, math.inf)),
    lambda r, t: logistic(t),
    _known_softplus,
)
#: ``log(log(1 + e^t))``, which is never above ``t``.
log_softplus: Composite = Composite.of(
    lambda t: minimum(log(softplus(t) + _TINY), t),
    lambda r, t: _log_softplus_slope(t),
    undoes(lambda: log_expm1_exp),
    rounding=1,
)
_log_softplus_slope: Composite = Composite.of(
    lambda t: (logistic(t) + _TINY) / (softplus(t) + _TINY), lambda r, t: r * (logistic(-t) - r)
)
#: The log of the slope of `log_softplus`.
log_slope_of_log_softplus: Composite = Composite.of(
    lambda t: log(_log_softplus_slope(t)),
    lambda r, t: logistic(-t) - _log_softplus_slope(t),
    rounding=2,
)


# Its bounds are met only where it is nothing beside 1, or is multiplied by 0.
_bounded_exp: Composite = Composite.of(lambda t: clip(exp(t), _TINY, _HUGE), lambda r, t: r)


def _bounded_odds(t: Node) -> Node:
    """``exp(e^t) - 1``, kept from 0."""
    return maximum(expm1(exp(t)), _bounded_exp(t))


#: ``log(1 - exp(-e^t))``, which is never above ``t``.
log_gumbel_cdf: Composite = Composite.of(
    lambda t: minimum(-log1p(1 / _bounded_odds(t)), t), lambda r, t: _log_gumbel_slope(t)
)
_log_gumbel_slope: Composite = Composite.of(
    lambda t: _bounded_exp(t) / _bounded_odds(t),
    lambda r, t: r * (1 - _bounded_exp(t) - r),
)
#: ``log(exp(e^t) - 1)``, the inverse of `log_softplus`.
log_expm1_exp: Composite = Composite.of(
    lambda t: exp(t) + log_gumbel_cdf(t),
    lambda r, t: exp(t) + _log_gumbel_slope(t),
    undoes(lambda: log_softplus),
    rounding=2,
)
#: ``log((1 - exp(-z)) / z)`` at ``z = e^t``.
log_saturation: Composite = Composite.of(
    lambda t: clip(-log1p(1 / _bounded_odds(t)) - t, -math.inf, 0),
    lambda r, t: _log_gumbel_slope(t) - 1,
    rounding=_LOG_ROUNDING,
)
