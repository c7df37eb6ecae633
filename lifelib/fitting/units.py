"""Makes a fit independent of the unit of time, by searching in the sample's own unit.

Where a start rule already follows the unit, and a change of unit only shifts the coordinates, the
search is the same in any unit and needs none of this.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lifelib.distributions.scaling import Scaling, scaling
from lifelib.fitting.diagnosis import Solution
from lifelib.fitting.objectives import Likelihood, SampleObjective

_EXTREME = 1e150  # the ratio of two times beyond this and its inverse is not a double


@dataclass(frozen=True)
class OwnUnit:
    """The change to a unit in which the latest time of each sample is 1."""

    original: SampleObjective
    rule: Scaling
    unit: np.ndarray

    @staticmethod
    def of(objective: SampleObjective, held: Collection[int] = ()) -> "OwnUnit | None":
        """None if the change is needless, or impossible with these times or held coordinates."""
        if objective.specification.one_peak or (rule := scaling(objective.family)) is None:
            return None
        needless = objective.specification.has_start and not rule.sources
        free = [j for j in rule.sources if j not in held]
        if needless or rule.shear[list(held)][:, free].any():
            return None
        terms = objective.batch.terms.values()
        if any(term.time.min() < 1 / _EXTREME or term.ends.max() > _EXTREME for term in terms):
            return None
        return OwnUnit(objective, rule, objective.batch.latest)

    def objective(self) -> SampleObjective:
        old, has_time = self.original, self.original.specification.has_reference_time
        time = old.reference_time / self.unit if has_time else old.reference_time
        return old.like(old.family, old.batch.divided(self.unit), time)

    def points(self, points: np.ndarray) -> np.ndarray:
        """Coordinates, from the original unit into this one."""
        return self.rule.moved(points, -np.log(self.unit))

    def restore(self, solution: Solution) -> None:
        """Turn a solution in this unit into one in the original."""
        log_unit, own = np.log(self.unit), solution.point
        with np.errstate(over="ignore", invalid="ignore"):  # far out, and with no covariance
            jacobian = self.rule.jacobian(own, log_unit)
            solution.covariance = jacobian @ solution.covariance @ jacobian.transpose(0, 2, 1)
            solution.point = self.rule.moved(own, log_unit)
        solution.reference_time = np.array(self.original.reference_time)
        if isinstance(self.original, Likelihood):
            gain = self.original.batch.total("failure") * log_unit
            solution.value, solution.local_limit = (
                solution.value - gain,
                solution.local_limit - gain,
            )
        for j in self.rule.sources:
            ends = np.where(solution.boundary[:, None], solution.point, np.nan)
            self._redirect(solution.runaway, np.where(solution.unbounded[:, None], np.nan, ends), j)
            self._redirect(solution.local_runaway, ends, j)

    def _redirect(self, ways: np.ndarray, ends: np.ndarray, source: int) -> None:
        """A parameter that runs to infinity takes along those that it shears, whatever they did."""
        direction, log_unit = ways[:, source], np.log(self.unit)
        endless = np.isinf(self.rule.domains[source].value(np.copysign(np.inf, direction)))
        for i in np.flatnonzero(self.rule.shear[:, source]):
            # On a spike no point is kept, and the usual one rests on the latest time.
            pull = self.rule.shear[i, source] * direction * log_unit
            way = np.sign(np.where(np.isnan(ends[:, i]), pull, ends[:, i]))
            taken = endless & (direction != 0) & (log_unit != 0)
            ways[taken, i] = way[taken]
