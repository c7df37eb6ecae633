"""What a design alone shows, in words: collinear terms, and units that it explains perfectly."""

import numpy as np

from lifelib.fitting.design.base import Design
from lifelib.fitting.design.basis import Basis, Mask
from lifelib.output import listed
from lifelib.samples.columns import shown
from lifelib.samples.sample import Sample, counted

_MOST_NAMED = 5  # relations or levels; more are only counted


def relations(design: Design, basis: Basis) -> list[str]:
    parts = [_relation(line, design) for line in basis.relations[:_MOST_NAMED]]
    if more := len(basis.relations) - len(parts):
        parts.append(f"There are {more} more such relations.")
    return parts + ["What the data cannot separate has no standard error."] * bool(parts)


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


def other_base(certain: Mask, design: Design) -> list[str]:
    """If the base level has no failure, every other level runs away from it."""
    for name, levels in design.levels.items():
        usable = list(dict.fromkeys(design.columns[name][~certain].tolist()))
        bases = [level for level in levels if not any(f"[T.{level}]" in n for n in design.names)]
        if len(usable) > 1 and len(bases) == 1 and bases[0] not in usable:
            return [f"To compare the other levels, use C({name}, base={usable[0]!r})."]
    return []


def certain_rows(certain: Mask, design: Design, sample: Sample) -> str:
    """Which units the coefficients can explain perfectly: by their levels, if that is possible."""
    survived, units = sample.upper[certain] == np.inf, int(sample.count[certain].sum())
    fate = "No unit failed" if survived.all() else "Every unit failed before it was first seen"
    for name, column in design.columns.items() if survived.all() or not survived.any() else ():
        levels = list(dict.fromkeys(column[certain].tolist()))
        if len(levels) <= _MOST_NAMED and (np.isin(column, levels) == certain).all():
            where = f"{name} is {' or '.join(map(shown, levels))}"
            return f"{fate} where {where} ({counted(units, 'unit')})"
    return f"The covariates can explain the censoring of {counted(units, 'unit')} perfectly"
