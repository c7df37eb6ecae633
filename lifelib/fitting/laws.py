"""From the solver's coordinates and an effect to a law in the user's unit of time."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lifelib.arrays import Floats, Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.domains import is_threshold
from lifelib.distributions.effects import hazard_carriers, hazard_pace, with_effect
from lifelib.distributions.scaling import Scaling, scaling
from lifelib.distributions.specification import specification
from lifelib.distributions.structure import redundancy
from lifelib.distributions.traced import remembered
from lifelib.samples.facts import is_truncated
from lifelib.samples.sample import Sample


@dataclass(frozen=True)
class Laws:
    """A family under one kind of effect.

    If it has ``carriers``, those coordinates can absorb any effect. The covariates' origin then
    makes no difference, and the solver centres them. If it has a ``rule`` for a change of unit,
    the solver works in a ``unit`` of the sample's own.
    """

    family: type[Distribution]
    kind: str
    rule: Scaling | None
    carriers: tuple[int, ...]
    unit: float = 1.0
    reference_time: float = 1.0

    @staticmethod
    def of(
        family: type[Distribution], kind: str, held: Collection[int], redundant: Collection[int]
    ) -> "Laws":
        timed: tuple[int, ...] = ()
        if rule := scaling(family):
            relative = [bool(d.time_power) or is_threshold(d) for d in rule.domains]
            moved = (rule.power != 0) | rule.shear.any(axis=1) | relative
            timed = tuple(np.flatnonzero(moved).tolist())
            if not set(held).isdisjoint(timed):
                rule, timed = None, ()
        carriers = timed if kind == "aft" else hazard_carriers(family, (*held, *redundant))
        return Laws(family, kind, rule, carriers)

    def has_one_peak(self, sample: Sample) -> bool:
        """Whether what the family declares of plain fits may be taken to hold with covariates."""
        declared = specification(self.family)
        plain = declared.one_peak and not declared.rivals and bool(self.carriers)
        return plain and not is_truncated(sample)

    def absorbed(self, points: Floats, effect: Floats) -> tuple[Floats, Floats]:
        """The family's coordinates under these effects, and the logs of their reference times."""
        log_factor = np.full(len(points), np.log(self.unit))
        if self.kind == "aft":
            log_factor += effect
        elif effect.any():
            distinct = points[:1] if (points == points[0]).all() else points
            pace = hazard_pace(self.family, self.carriers, distinct, self.reference_time)
            points = points + effect[:, None] * pace
        if not specification(self.family).has_reference_time:
            log_time = np.zeros(len(points))
        else:
            log_time = np.log(self.reference_time) + log_factor
        with np.errstate(over="ignore", invalid="ignore"):  # far along a ridge
            return self.rule.moved(points, log_factor) if self.rule else points, log_time

    def at(self, points: Floats, effect: Values) -> Distribution:
        """The law, a member of the family itself if it can be. ``points`` broadcast by line."""
        shape, size = np.broadcast_shapes(points.shape[:-1], np.shape(effect)), points.shape[-1]
        points = np.broadcast_to(points, (*shape, size)).reshape(-1, size)
        effects, family = np.broadcast_to(effect, shape).ravel(), self.family
        moved, log_time = self.absorbed(points, effects * bool(self.carriers))
        if not self.carriers or np.isnan(moved).any():
            moved, log_time = self.absorbed(points, effects * 0)
            moved, family = np.c_[effects, moved], with_effect(family, self.kind)
        # The ratio keeps a threshold's reference time exact where the effect is 0.
        time = self.reference_time * np.exp(log_time - np.log(self.reference_time))
        time = time[0] if (time == time[0]).all() else time.reshape(shape)
        return specification(family).member(moved.reshape(*shape, -1), time)


@remembered
def with_intercept(family: type[Distribution], kind: str) -> type[Distribution]:
    """The family, with a ratio as a new first parameter if no other can take an intercept's place.

    Without one, a regression would depend on the base level and on where the covariates are 0.
    """
    if Laws.of(family, kind, (), redundancy(family).redundant).carriers:
        return family
    wider = with_effect(family, kind)
    return family if 0 in redundancy(wider).entangled else wider
