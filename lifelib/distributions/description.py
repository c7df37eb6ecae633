"""The table of a law's moments and shapes, over settings of its parameters."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from operator import methodcaller

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.tables import Listing, Table, figure

Measure = Callable[[Distribution], float | str]

_TITLES = {
    "mean": "mean",
    "var": "variance",
    "std": "s.d.",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
    "median": "median",
    "mode": "mode",
    "galton_skewness": "Galton skewness",
    "moors_kurtosis": "Moors kurtosis",
    "mean_deviation": "mean deviation",
    "entropy": "entropy",
    "hazard_shape": "hazard",
}
_USUAL = ("mean", "var", "skewness", "kurtosis", "median", "mode", "hazard_shape")


def describe(
    dists: Distribution | Iterable[Distribution] | Mapping[str, Distribution],
    columns: Iterable[str | int] | Mapping[str, Measure] = _USUAL,
) -> Listing:
    """A table of moments and shapes, with a row for each setting of the parameters.

    Parameters
    ----------
    dists : Distribution, list or dict
        A distribution whose parameters are arrays gives a row for each combination that they
        broadcast to. A dict gives labels to the rows.
    columns : list or dict, optional
        Names from "mean", "var", "std", "skewness", "kurtosis", "median", "mode",
        "galton_skewness", "moors_kurtosis", "mean_deviation", "entropy" and "hazard_shape", and
        whole numbers for raw moments. Or a dict from a heading to any function of a distribution.

    Returns
    -------
    Listing
        With ``to_latex``, ``to_csv`` and ``to_pandas``.

    Examples
    --------
    >>> lifelib.describe(lifelib.Weibull(shape=[0.5, 1], scale=1), ["mean", 2, "hazard_shape"])
    Properties of weibull
    shape  scale   mean  moment 2      hazard
    0.5    1      2.000     24.00  decreasing
    1      1      1.000     2.000    constant
    """
    laws, measures = list(_single_laws(dists)), _measures(columns)
    if not laws or not measures:
        raise ValueError("describe needs at least one distribution and one column")
    names = list(dict.fromkeys(law.name for _, law in laws))
    parameters = list(dict.fromkeys(name for _, law in laws for name in law.params))
    labelled = ["law"] * (isinstance(dists, Mapping) or len(names) > 1)
    taken = {*labelled, *parameters}  # a parameter may itself be called "mean"
    measures = [(f"{key} of the law" if key in taken else key, t, m) for key, t, m in measures]

    rows, records = [[*labelled, *parameters, *(title for _, title, _ in measures)]], []
    for label, law in laws:
        setting = {
            name: float(law.params[name]) if name in law.params else None for name in parameters
        }
        found = {key: measure(law) for key, _, measure in measures}
        records.append(dict.fromkeys(labelled, label) | setting | found)
        cells = [figure(value, ".6g") for value in setting.values()]
        rows.append([label] * len(labelled) + cells + [_cell(value) for value in found.values()])
    notes = ["The kurtosis is 3 for a normal law."] * ("kurtosis" in records[0])
    if any(cell in ("inf", "-") for row in rows for cell in row[-len(measures) :]):
        notes.append("An infinite value diverges, and a dash marks one that is not defined.")
    title = f"Properties of {', '.join(names)}"
    return Listing(Table(title, rows, notes, len(labelled) + len(parameters)), records)


def _single_laws(
    dists: Distribution | Iterable[Distribution] | Mapping[str, Distribution],
) -> Iterator[tuple[str, Distribution]]:
    """Each law with one value a parameter, and its label."""
    listed = dists if isinstance(dists, Iterable) and not isinstance(dists, str) else [dists]
    pairs = dists.items() if isinstance(dists, Mapping) else (("", each) for each in listed)
    for label, dist in pairs:
        if not isinstance(dist, Distribution):
            raise ValueError(
                "describe takes distributions with their parameters, such as "
                f"Weibull(shape=[1, 2], scale=1), not {dist!r}"
            )
        settings = np.broadcast(*dist.params.values())
        for values in settings:
            law = (
                type(dist)(**dict(zip(dist.params, values, strict=True))) if settings.ndim else dist
            )
            yield str(label) or dist.name, law


def _measures(
    columns: Iterable[str | int] | Mapping[str, Measure],
) -> list[tuple[str, str, Measure]]:
    """The key, the heading and the function of each column."""
    if isinstance(columns, Mapping):
        if not all(map(callable, columns.values())):
            raise ValueError("a dict of columns must give a function of a distribution for each")
        return [(str(title), str(title), measure) for title, measure in columns.items()]
    measures: list[tuple[str, str, Measure]] = []
    for column in dict.fromkeys([columns] if isinstance(columns, str) else columns):
        if isinstance(column, Integral):
            measures.append(
                (f"moment_{column}", f"moment {column}", methodcaller("moment", column))
            )
        elif isinstance(column, str) and column in _TITLES:
            measures.append((column, _TITLES[column], methodcaller(column)))
        else:
            raise ValueError(
                f"unknown column {column!r}; give the order of a moment, or {', '.join(_TITLES)}"
            )
    return measures


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else figure(value, "#.4g").removesuffix(".")
