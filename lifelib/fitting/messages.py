"""A diagnosis in words."""

from collections.abc import Sequence

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import specification
from lifelib.fitting.diagnosis import Solution
from lifelib.fitting.methods import METHODS

_HIGHER = 1e-3  # the accuracy of a limit


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _route(family: type[Distribution], one: Solution, way: np.ndarray) -> str:
    moves = []
    for (name, domain), direction in zip(specification(family).domains.items(), way, strict=True):
        if direction:
            end = float(domain.value(direction * np.inf, one.reference_time))
            target = {np.inf: "infinity", -np.inf: "minus infinity"}.get(end, f"{end:g}")
            moves.append(f"{name} {'rises' if direction > 0 else 'falls'} to {target}")
    return listed(moves or ["the parameters run to an edge of their domain"])


def explain(family: type[Distribution], one: Solution, method: str) -> str:
    """The message for one line of a solution."""
    if not one.rank and not one.failed and not one.entangled.any():
        return "Every parameter is fixed, so there was nothing to fit."
    how, parts = METHODS[method], []
    best, moves = ("minimum", "falls") if how.minimises else ("maximum", "rises")
    if one.unbounded:
        parts.append(
            f"The {how.criterion} has no upper bound: it grows without limit as "
            f"{_route(family, one, one.runaway)}."
        )
        parts.append(
            "The estimates are those of the best local supremum, a finite limit to which it rises "
            f"as {_route(family, one, one.to_limit)}."
            if one.boundary
            else "The estimates are those of the best regular local maximum."
            if np.isfinite(one.value)
            else "No regular local maximum was found, so there are no estimates."
        )
        if one.local_limit > one.value + _HIGHER:
            parts.append(
                f"Away from the spike, the log-likelihood also rises to a higher limit, "
                f"{one.local_limit:.3f}, as {_route(family, one, one.local_runaway)}."
            )
    if one.entangled.any():
        names = [
            name for name, flag in zip(family.parameter_names, one.entangled, strict=True) if flag
        ]
        effect = "act only together" if len(names) > 1 else "has no effect"
        parts.append(
            f"{listed(names)} {effect}: other values fit just as well, so there is no standard "
            f"error. The number of identified parameters is {one.rank}."
        )
    if one.boundary and not one.unbounded:
        parts.append(
            f"There is no {best}: the {how.criterion} {moves} to a finite limit as "
            f"{_route(family, one, one.to_limit)}."
        )
    if one.failed:
        parts.append(
            "Newton's method from several starts, and profiles in both directions of every "
            "parameter, "
            + (
                f"ended at neither a {best} nor a limit. The best point found is given."
                if np.isfinite(one.value)
                else f"found no point at which the {how.criterion} could be computed accurately. "
                "For a family of your own, try lifelib.self_check."
            )
        )
    if not parts:
        parts.append(
            "The gradient vanishes and the information is positive definite."
            if method == "ml"
            else f"A checked {best} of the {how.criterion}."
        )
    lost = specification(family).lost_digits(one.point, one.reference_time)
    if lost and not one.boundary and not one.failed:
        parts.append(
            f"{listed(lost)} {'have' if len(lost) > 1 else 'has'} lost digits, being too near an "
            "end of the range for a double: use the fit's distribution, which keeps them, and do "
            "not rebuild the law from the estimates."
        )
    return " ".join(parts)
