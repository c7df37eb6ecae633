"""`compare_groups`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.distributions.base import Distribution
from lifelib.fitting.api import fit
from lifelib.fitting.design.columns import checked_column
from lifelib.fitting.results import Fit
from lifelib.inference.groups.ratios import ratio_tests
from lifelib.inference.groups.results import GroupComparison, group_record, label, named
from lifelib.inference.ranking import Record, standing
from lifelib.samples.facts import kept_rows, rows_of
from lifelib.samples.sample import Sample, as_sample

MAX_GROUPS = 50
_FEW_FAILURES = 30  # in a group; with fewer, a test at 5% wrongly rejects over 6% of the time


def compare_groups(
    family: type[Distribution] | str,
    sample: Sample | ArrayLike,
    groups: ArrayLike,
    *,
    fixed: Mapping[str, float] | None = None,
    method: str = "ml",
) -> GroupComparison:
    """Fit a family to each group, and test by likelihood ratios what the groups have in common.

    Parameters
    ----------
    family : family or str
    sample : Sample or array_like
    groups : array_like
        A name or a number for each row of the sample, with 2 to 50 different values.
    fixed : dict, optional
        Parameters to hold at given values in every group.
    method : str
        As for `lifelib.fit`. The tests come from fits by maximum likelihood whatever it is.

    Returns
    -------
    GroupComparison
        A mapping from group to `Fit`, with the tests ``common_shape``, ``common_scale`` and
        ``common_law``. A p-value is marked ``nominal`` if a fit is not a regular maximum, or if
        a group had to be left out of the test.

    Examples
    --------
    >>> result = lifelib.compare_groups("exponential", [1, 3, 6, 10], ["a", "a", "b", "b"])
    >>> round(result["b"].params["scale"], 3)
    8.0
    >>> result.common_law  # 4 log(5/2) + 4 log(5/8)
    Likelihood ratio 1.785 on 1 df, p = 0.182
    """
    sample = as_sample(sample)
    codes, levels = group_codes(sample, groups)
    pooled = fit(family, sample, fixed=fixed, method=method)
    fits: dict[Hashable, Fit] = {}
    table: list[Record] = []
    for code, level in enumerate(levels):
        part = rows_of(sample, codes == code)
        try:
            fits[level] = fit(pooled.family, part, fixed=fixed, method=method)
        except ValueError as error:
            table.append(group_record(level, part, None) | {"message": f"{error}."})
        else:
            table.append(group_record(level, part, fits[level]))
    notes = [_diagnosis(row) for row in table if row["status"] != "interior"]
    tested = [(level, _by_likelihood(fits[level]) if level in fits else None) for level in levels]
    tests = ratio_tests(_by_likelihood(pooled), codes, tested, notes)
    notes += ["The tests compare fits by maximum likelihood."] * (method != "ml")
    if any(tests) and (few := [row["group"] for row in table if row["failed"] < _FEW_FAILURES]):
        which = "each group" if len(few) == len(table) else named(few)
        notes.append(
            f"With fewer than {_FEW_FAILURES} failures in {which}, the p-values tend to be too "
            "small, and a real difference is easily missed."
        )
    return GroupComparison(fits, *tests, pooled, table, tuple(notes))


def group_codes(sample: Sample, groups: ArrayLike) -> tuple[NDArray[np.intp], list[Hashable]]:
    """Each row's place among the groups, and the groups in order."""
    codes, levels = checked_column(groups, "the group", kept_rows(sample)).factorize(sort=True)
    if len(levels) > MAX_GROUPS:
        raise ValueError(f"there are {len(levels):,} groups, and the limit is {MAX_GROUPS}")
    if len(levels) < 2:
        raise ValueError(f"every unit is in the group {label(levels[0])}: nothing to compare")
    return codes, levels.tolist()


def _by_likelihood(found: Fit) -> Fit:
    return found if found.method == "ml" else fit(found.family, found.sample, fixed=found.fixed)


def _diagnosis(row: Record) -> str:
    name, status = label(row["group"]), row["status"]
    if not row["failed"]:
        return f"Group {name} has no failure, so its data set only a lower bound on life."
    return f"Group {name} {standing(status)}. {row['message']}"
