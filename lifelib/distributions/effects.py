"""The two ways in which covariates act on a law, and the families that can absorb them.

An *effect* is a number, 0 for no effect. Under ``"aft"`` it is added to the log of life, and under
``"ph"`` to the log of the hazard.
"""

from typing import cast

import numpy as np

from lifelib.arrays import Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.composition import Composition
from lifelib.distributions.definition import Definition
from lifelib.distributions.domains import POSITIVE, Origin
from lifelib.distributions.generators import Baseline, BaselineQuantile, Generator, sf_power
from lifelib.distributions.law import Law
from lifelib.distributions.recipes import Made
from lifelib.distributions.structure import hazard_moves
from lifelib.distributions.traced import remembered, traced
from lifelib.formulas.graph import Node, exp, log

_LEVELS = np.linspace(-5.0, 1.0, 13)  # log cumulative hazards at which a move is worked out
_EXACT = 1e-6  # a numerical slope below this is 0, and two that are this close are equal


def _slowed(baseline: Baseline, x: Node, ratio: Node) -> Law:
    return baseline(exp(log(x) - log(ratio))).retimed(-log(ratio))


def _slowed_quantile(baseline: BaselineQuantile, p: Law, ratio: Node) -> Node | None:
    log_time = baseline(p)
    return None if log_time is None else log_time + log(ratio)


_GENERATORS = {
    "aft": Generator(
        "accelerated",
        "G(x/time_ratio)",
        {"time_ratio": POSITIVE},
        (0.0,),
        _slowed,
        _slowed_quantile,
    ),
    "ph": Generator(
        "proportional",
        "1 - (1 - G)^hazard_ratio",
        {"hazard_ratio": POSITIVE},
        (0.0,),
        lambda baseline, x, ratio: sf_power(baseline(x), ratio),
        lambda baseline, p, ratio: baseline(sf_power(p, 1 / ratio)),
    ),
}


class _Accelerated(Composition):
    """The baseline's threshold is stretched with the rest of life."""

    @classmethod
    def _law(cls, x: Node, *parameters: Node | Origin) -> Law:
        ratio, *rest = parameters
        return cls._generator.law(lambda t: cls._baseline._law(t, *rest), x, ratio)

    def _origin(self) -> Values:
        return super()._origin() * self._params[self.parameter_names[0]]

    def _end(self) -> Values:
        return super()._end() * self._params[self.parameter_names[0]]


@remembered
def with_effect(family: type[Distribution], kind: str) -> type[Distribution]:
    """The family with a new first parameter, whose coordinate is the effect."""
    generator = _GENERATORS[kind]
    name = f"{generator.name}({family.name})"
    body = {"name": name, "title": name, "formula": Definition("cdf", generator.cdf)}
    body |= {"_recipe": (with_effect, (family, kind))}
    base = _Accelerated if kind == "aft" else Composition
    return cast(type[Distribution], Made(name, (base,), body, generator=generator, baseline=family))


@remembered
def hazard_carriers(family: type[Distribution], held: tuple[int, ...]) -> tuple[int, ...]:
    """The coordinates, none of them ``held``, whose move multiplies the hazard by a constant.

    There are none if the family cannot do that, or not by a move in a straight line.
    """
    if (found := hazard_moves(family, held)) is None:
        return ()
    points, moves = (np.array(column) for column in zip(*found, strict=True))
    carriers = tuple(np.flatnonzero(np.abs(moves).max(axis=0) > _EXACT).tolist())
    later = hazard_pace(family, carriers, points + moves, 1.0)
    return carriers if np.allclose(later, moves, rtol=_EXACT, atol=_EXACT) else ()


def hazard_pace(
    family: type[Distribution], carriers: tuple[int, ...], points: np.ndarray, reference_time: float
) -> np.ndarray:
    """At each point, the move that adds 1 to the log of the hazard; NaN if it cannot be found."""
    formulas, pace = traced(family), np.zeros_like(points)
    times = formulas.invert(_LEVELS, points[:, None], reference_time)
    usable = (times > 0) & (times < np.inf)
    slopes = formulas.sensitivity(np.where(usable, times, 1.0), points[:, None], reference_time)
    slopes = slopes[..., 1:-1][..., carriers]
    usable &= np.isfinite(slopes).all(axis=-1)
    slopes = np.where(usable[..., None], slopes, 0)
    move = np.linalg.pinv(slopes).sum(axis=-1)
    miss = np.where(usable, np.einsum("rli,ri->rl", slopes, move) - 1, 0)
    sound = usable.any(axis=1) & (np.abs(miss).max(axis=1) < _EXACT)
    pace[:, carriers] = np.where(sound[:, None], move, np.nan)
    return pace
