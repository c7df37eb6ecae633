"""What `regress` returns: a `Fit`, with the ratios that its coefficients stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lifelib.fitting.laws import Laws
from lifelib.fitting.results import Fit
from lifelib.samples.facts import summary_of
from lifelib.tables import Listing, Records, Table

KINDS = {"aft": "accelerated failure time", "ph": "proportional hazards"}
RATIOS = {"aft": "time ratio", "ph": "hazard ratio"}
_LEVEL = 0.95  # of the intervals in the printed table


@dataclass(frozen=True, repr=False, eq=False)
class Regression(Fit):
    """The result of `lifelib.regress`. Whatever takes a `Fit` takes one of these.

    Collinear covariates have the status ``"unidentified"``, and a level with no failure is a
    ``"boundary"``.

    Attributes
    ----------
    coef : dict
        By term, the change in log life (``"aft"``) or in log hazard (``"ph"``) for each unit of
        it. One that runs away is infinite.
    params : dict
        The family's parameters where every term is 0. They take the place of an intercept.
    formula, kind : str
        As they were given.
    """

    formula: str
    kind: str

    @property
    def intercept(self) -> float | None:
        """For ``"aft"`` in a family with one scale parameter, the log of that scale.

        R's ``survreg`` prints the same as its intercept.
        """
        return self._log_scale[0]

    @property
    def intercept_se(self) -> float | None:
        """The standard error of ``intercept``."""
        return self._log_scale[1]

    def ratios(self, level: float = _LEVEL) -> Listing:
        """Time ratios or hazard ratios, ``exp(coef)``, with Wald intervals and p-values.

        For a profile interval or a one-sided bound, use `lifelib.interval` with the term's name.
        """
        if not 0 < level < 1:
            raise ValueError(f"level must lie strictly between 0 and 1, not {level!r}")
        records = [ratio_record(self, name, level) for name in self.coef]
        rows = [[str(record["term"]), *_ratio_cells(record)] for record in records]
        head = ["term", *self._ratio_head(level)]
        return Listing(Table(self._title, [head, *rows], self._notes()[-1:]), records)

    @cached_property
    def _log_scale(self) -> tuple[float | None, float | None]:
        held = [i for i, name in enumerate(self.params) if name in self.fixed]
        laws, values = Laws.of(self._optimum.laws.family, "aft", held, ()), self._values
        if self.kind != "aft" or not laws.rule or len(laws.carriers) != 1 or laws.rule.sources:
            return None, None
        if not (power := laws.rule.power[i := laws.carriers[0]]):
            return None, None
        coordinate = values.runaway[i] * np.inf if values.runaway[i] else values.coordinate[i]
        error = float(values.error[i] / abs(power))
        return float(coordinate / power), error if np.isfinite(error) else None

    def _ratio_head(self, level: float) -> list[str]:
        return [RATIOS[self.kind], f"{100 * level:g}% lower", f"{100 * level:g}% upper", "p"]

    @property
    def _title(self) -> str:
        return (
            f"{self.family.name}, {KINDS[self.kind]} on {self.formula.strip()}, fitted to "
            f"{summary_of(self.sample)}"
        )

    def _records(self) -> Records:
        return [
            {"term": name, "role": role, "estimate": value, "se": self.se[name]}
            | dict.fromkeys(["ratio", "lower", "upper", "p_value"])
            | (ratio_record(self, name) if role == "coefficient" else {})
            | {"fixed": name in self.fixed, "model": self.family.name, "kind": self.kind}
            | {"loglik": self.loglik, "status": self.status}
            for role, values in (("coefficient", self.coef), ("parameter", self.params))
            for name, value in values.items()
        ]

    def _table(self) -> Table:
        rows = [["term", "estimate", "standard error", *self._ratio_head(_LEVEL)]]
        rows += [self._cells(name) + _ratio_cells(ratio_record(self, name)) for name in self.coef]
        rows += [self._cells(name) + [""] * 4 for name in self.params]
        notes = ["The family's parameters are those where every term is 0."] * bool(self.coef)
        return Table(self._title, rows, notes + self._notes())


def ratio_record(fit: Fit, name: str, level: float = _LEVEL) -> dict[str, object]:
    """A term's ratio, with Wald's interval and p-value."""
    coef, se = fit.coef[name], fit.se[name] or np.nan
    reach = special.ndtri((1 + level) / 2) * se
    with np.errstate(over="ignore"):
        ratio, lower, upper = np.exp(coef + np.array([0, -reach, reach])).tolist()
    found = {"ratio": ratio, "lower": lower, "upper": upper}
    found["p_value"] = float(2 * special.ndtr(-abs(coef / se)))
    return {"term": name} | {key: None if v != v else v for key, v in found.items()}


def _ratio_cells(record: Mapping[str, object]) -> list[str]:
    *ratios, p = (record[key] for key in ("ratio", "lower", "upper", "p_value"))
    cells = [format(value, ".4g") if isinstance(value, float) else "-" for value in ratios]
    return [*cells, "-" if not isinstance(p, float) else f"{p:.3f}" if p >= 0.001 else "<0.001"]
