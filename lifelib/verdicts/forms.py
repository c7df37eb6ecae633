"""A family's parameters as a paper writes them, such as a rate in place of a scale."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lifelib.fitting.results import Fit
from lifelib.samples.columns import Floats

_STEP = 1e-5  # standard errors, for the differences that carry a covariance over


@dataclass(frozen=True)
class Change:
    """One parameter in another form, which ``text`` states.

    ``forward`` and ``backward`` take its value, and our value of the parameter ``other``.
    """

    name: str
    text: str
    forward: Callable[[float, float], float]
    backward: Callable[[float, float], float]
    other: str = ""


@dataclass(frozen=True)
class Form:
    """Some changes, of which those that need another parameter come last.

    Either way, a parameter goes by our name. A value that has no counterpart becomes NaN.
    """

    changes: tuple[Change, ...] = ()

    def text(self, name: str) -> str:
        """What stands in the place of a parameter."""
        return next((change.text for change in self.changes if change.name == name), name)

    def theirs(self, params: Mapping[str, float]) -> dict[str, float]:
        """The paper's values, from ours."""
        changed = {c.name: _applied(c.forward, c, params) for c in self.changes}
        return {**params, **changed}

    def ours(self, values: Mapping[str, float]) -> dict[str, float]:
        """Our values, from the paper's."""
        params = dict(values)
        for change in self.changes:
            params[change.name] = _applied(change.backward, change, params)
        return params

    def spread(self, fit: Fit) -> tuple[dict[str, float | None], Floats]:
        """The standard errors and covariance of the paper's parameters, by the delta method."""
        if not self.changes:
            return dict(fit.se), fit.cov
        names = list(fit.params)
        free = [index for index, name in enumerate(names) if fit.se[name]]
        slopes = np.zeros((len(names), len(free)))
        for column, name in enumerate(names[index] for index in free):
            step = _STEP * min(fit.se[name] or 0, abs(fit.params[name]) or np.inf)
            up, down = (
                self.theirs({**fit.params, name: fit.params[name] + way}) for way in (step, -step)
            )
            slopes[:, column] = [(up[each] - down[each]) / (2 * step) for each in names]
        cov = slopes @ fit.cov[np.ix_(free, free)] @ slopes.T
        needs = {change.name: change.other for change in self.changes}
        errors: dict[str, float | None] = dict.fromkeys(names)
        for index, name in enumerate(names):
            other = needs.get(name) or name
            if index in free and (fit.se[other] or other in fit.fixed) and cov[index, index] > 0:
                errors[name] = float(np.sqrt(cov[index, index]))
        return errors, cov


OURS = Form()


def _applied(
    function: Callable[[float, float], float], change: Change, values: Mapping[str, float]
) -> float:
    with np.errstate(all="ignore"):  # at an edge of the domain, or beyond it
        value, other = np.float64(values[change.name]), np.float64(values.get(change.other, 0))
        return float(function(value, other))
