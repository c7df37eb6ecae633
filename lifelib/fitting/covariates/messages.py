"""A regression's diagnosis in words."""

import numpy as np

from lifelib.distributions.domains import is_threshold
from lifelib.distributions.specification import specification
from lifelib.fitting.covariates.solver import Estimate
from lifelib.fitting.covariates.values import Reported
from lifelib.fitting.design.basis import Mask
from lifelib.fitting.design.matrix import Design
from lifelib.fitting.messages import listed
from lifelib.samples.columns import shown
from lifelib.samples.sample import Sample, counted

_MOST_RELATIONS = 5  # spelt out; more are only counted


def explain(estimate: Estimate, values: Reported, design: Design, sample: Sample) -> str:
    solution, parts = estimate.solution[0], []
    searched = _route(estimate, design, values.runaway * ~values.separated)
    if solution.unbounded:
        spike = _route(estimate, design, values.spike)
        parts.append(f"The likelihood has no upper bound: it grows without limit as {spike}.")
        parts.append(
            f"The estimates are those of a local limit, to which it rises as {searched}."
            if solution.boundary
            else "The estimates are those of the best regular local maximum."
            if np.isfinite(solution.value)
            else "No regular local maximum was found, so there are no estimates."
        )
    parts += _unidentified(estimate, design)
    if estimate.certain.any():
        drift = _route(estimate, design, values.runaway * values.separated)
        parts.append(
            f"{_certain_rows(estimate.certain, design, sample)}, so there is no maximum: the "
            f"likelihood rises to a finite limit as {drift}. The other estimates are those of "
            "the fit without these units."
        )
        parts += _other_base(estimate, design)
    if solution.boundary and not solution.unbounded:
        parts.append(f"There is no maximum: the likelihood rises to a finite limit as {searched}.")
    if solution.failed:
        parts.append(
            "Newton's method from several starts, and profiles in both directions of every "
            "parameter, ended at neither a maximum nor a limit."
            + " The best point found is given."
            * bool(np.isfinite(solution.value))
        )
    if not parts:
        parts.append("The gradient vanishes and the information is positive definite.")
    if values.lost and not solution.boundary and not solution.failed:
        parts.append(
            f"At covariates of 0, a double cannot hold {listed(values.lost)}. The coefficients and "
            "predictions are not affected; to see the value, centre the covariates."
        )
    if not estimate.laws.carriers and design.names:
        change = "stretch life" if estimate.laws.kind == "aft" else "multiply the hazard"
        parts.append(
            f"No free parameter of {estimate.laws.family.name} can {change}, so the model has no "
            "intercept: the fit depends on the base level, and on where the covariates are 0. "
            "Measure each from a typical value, as center(x) does."
        )
    return " ".join(parts)


def _route(estimate: Estimate, design: Design, way: np.ndarray) -> str:
    domains, moves = specification(estimate.laws.family).domains, []
    names = [*domains, *(f"the coefficient of {name}" for name in design.names)]
    for i in np.flatnonzero(way):
        end, time = way[i] * np.inf, estimate.laws.reference_time * estimate.laws.unit
        end = float(domains[names[i]].value(end, time)) if i < len(domains) else end
        target = {np.inf: "infinity", -np.inf: "minus infinity"}.get(end, f"{end:g}")
        if i < len(domains) and is_threshold(domains[names[i]]) and end:
            target = "the time of a failure"  # which differs with the covariates
        moves.append(f"{names[i]} {'rises' if way[i] > 0 else 'falls'} to {target}")
    return listed(moves or ["the parameters run to an edge of their domain"])


def _unidentified(estimate: Estimate, design: Design) -> list[str]:
    solution, names = estimate.solution[0], estimate.laws.family.parameter_names
    parts = [_relation(line, design) for line in estimate.whole.relations[:_MOST_RELATIONS]]
    if (more := len(estimate.whole.relations) - len(parts)) > 0:
        parts.append(f"There are {more} more such relations.")
    if estimate.coarse:
        parts.append(
            "The units were inspected at too few ages for this model: other values of the "
            "parameters and coefficients fit just as well. Fix a parameter, such as the shape."
        )
    elif own := [names[i] for i in np.flatnonzero(solution.entangled[: len(names)])]:
        effect = "act only together" if len(own) > 1 else "has no effect"
        parts.append(f"{listed(own)} {effect}: other values fit just as well.")
    if parts:
        parts.append("What the data cannot separate has no standard error.")
    return parts


def _relation(line: np.ndarray, design: Design) -> str:
    """A line is that of a dependent column, which is the last that it involves."""
    *others, last = np.flatnonzero(line)
    name = design.names[last]
    if not others:
        return f"{name} is the same in every row, so it has no effect of its own."
    weights = -line / line[last]
    if len(others) > 1:
        return (
            f"{listed([design.names[i] for i in (*others, last)])} are collinear. The coefficient "
            f"of {name} is set to 0; drop one of them."
        )
    first, weight = design.names[others[0]], weights[others[0]]
    return (
        f"{first} and {name} are collinear: of their coefficients, only {first} "
        f"{'+' if weight > 0 else '-'} {abs(weight):.6g} {name} is determined. That of {name} is "
        "set to 0; drop one of them."
    )


def _other_base(estimate: Estimate, design: Design) -> list[str]:
    """If the base level has no failure, every other level runs away from it."""
    for name, levels in design.levels.items():
        usable = design.columns[name][~estimate.certain].unique().tolist()
        bases = [level for level in levels if not any(f"[T.{level}]" in n for n in design.names)]
        if len(usable) > 1 and len(bases) == 1 and bases[0] not in usable:
            return [f"To compare the other levels, use C({name}, base={usable[0]!r})."]
    return []


def _certain_rows(certain: Mask, design: Design, sample: Sample) -> str:
    """Which units the coefficients can explain perfectly: by their levels, if that is possible."""
    survived, units = sample.upper[certain] == np.inf, int(sample.count[certain].sum())
    fate = "No unit failed" if survived.all() else "Every unit failed before it was first seen"
    for name, column in design.columns.items() if survived.all() or not survived.any() else ():
        levels = column[certain].unique()
        if len(levels) <= _MOST_RELATIONS and (column.isin(levels) == certain).all():
            where = f"{name} is {' or '.join(map(shown, levels))}"
            return f"{fate} where {where} ({counted(units, 'unit')})"
    return f"The covariates can explain the censoring of {counted(units, 'unit')} perfectly"
