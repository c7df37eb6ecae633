"""The points at which a chapter tries its formulas, and derivatives to serve as true values."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.fitting.objectives import loglik
from lifelib.notation.formula import Formula, Value
from lifelib.samples.sample import Sample
from lifelib.verdicts.equations import Case, Equation, compare

Truth = Callable[..., SupportsFloat] | SupportsFloat | str
Point = dict[str, object]
_STEP = 1e-3  # relative, for a five-point difference


class Grid:
    """The points at which to try some formulas, and the abbreviations that they share.

    A formula is tried at every combination of the variables that it or its true value uses.

    Parameters
    ----------
    **variables
        Each is a list of values; or a function, whose arguments name other variables, and which
        gives a value or a list; or text, which is a part of the formulas. The variable ``law``
        also gives its parameters as symbols, with ``lambda`` for ``lam``. A sample is one value,
        so it goes inside a list.

    Examples
    --------
    >>> grid = lifelib.evidence.Grid(
    ...     law=[lifelib.Weibull(shape=k, scale=3) for k in (0.5, 2)],
    ...     x=lambda law: law.ppf([0.1, 0.5, 0.9]),
    ...     z="(x/scale)^shape",
    ... )
    >>> grid.equation("1 - exp(-z)", lambda law, x: law.cdf(x)).verdict
    'reproduced'
    >>> grid.equation("1 - exp(z)", lambda law, x: law.cdf(x)).verdict
    'differs'
    """

    def __init__(self, **variables: object) -> None:
        self._given = variables
        self._parts = {k: v for k, v in variables.items() if isinstance(v, str | Formula)}
        self._variables = {k: v for k, v in variables.items() if k not in self._parts}

    def over(self, **variables: object) -> Grid:
        """A copy with more variables or parts, which replace any of the same name."""
        return Grid(**self._given | variables)

    def equation(
        self,
        printed: str | Formula,
        true: Truth,
        *,
        corrected: str | Formula | None = None,
        misread: str = "",
        lost: Mapping[str, str] | None = None,
        note: str = "",
    ) -> Equation:
        """Try a paper's formula, for `Paper.judge`.

        Parameters
        ----------
        printed : str
            The formula as the paper prints it, in the notation of `Formula`.
        true : function, number or str
            The true value, by an independent route. A function's arguments name variables of
            the grid, and it is called at one point at a time. Text is another formula.
        corrected : str, optional
            Our correction. It is tried at the same points, and must agree at all of them.
        misread : str, optional
            With ``corrected``: the one symbol that our copy may have misread, in words. The
            formula is then unverifiable where it would have differed.
        lost : dict, optional
            Our own text for each part that our copy does not let us read. The formula is then
            unverifiable where it would have been reproduced.
        note : str, optional
            A remark to show under the finding.
        """
        if misread and corrected is None:
            raise ValueError("misread needs corrected, the formula with that symbol mended")
        parts = {**self._parts, **(lost or {})}
        theirs = Formula(printed, **parts)
        ours = None if corrected is None else Formula(corrected, **parts)
        against = self._against(true)
        cases = self._cases([*theirs.symbols, *(ours.symbols if ours else ())], against or true)
        supplied = tuple(name for name in theirs.parts if name in _part_keys(lost or {}))
        tried = None if ours is None else compare(ours, cases)
        return Equation(compare(theirs, cases), tried, supplied, misread, note, against)

    def derivation(self, ours: str | Formula, true: Truth, *, note: str = "") -> Equation:
        """Try a formula of our own, where the paper's cannot be read. It must agree everywhere."""
        formula, against = Formula(ours, **self._parts), self._against(true)
        tried = compare(formula, self._cases(formula.symbols, against or true))
        return Equation(None, tried, note=note, against=against)

    def _against(self, true: Truth) -> Formula | None:
        return Formula(true, **self._parts) if isinstance(true, str | Formula) else None

    def _cases(self, symbols: Sequence[str], true: Truth | Formula) -> list[Case]:
        needed = true.symbols if isinstance(true, Formula) else self._arguments(true)
        points: list[Point] = [{}]
        for name in self._in_order([*symbols, *needed]):
            points = [point | {name: v} for point in points for v in self._values(name, point)]
        cases = []
        for point in points:
            numbers = _numbers(point)
            if unknown := [name for name in symbols if name not in numbers]:
                raise ValueError(f"the grid gives no value for {', '.join(unknown)}")
            value = true(numbers) if isinstance(true, Formula) else self._call(true, point)
            cases.append(Case(numbers, np.asarray(value).item()))
        return cases

    def _in_order(self, names: Iterable[str], waiting: tuple[str, ...] = ()) -> list[str]:
        """The variables that give some names, each after those that it is computed from."""
        found, wanted = [], {name if name in self._variables else "law" for name in names}
        for name in filter(wanted.__contains__, self._variables):
            if name in waiting:
                raise ValueError(f"the variable {name} depends on itself")
            sources = self._arguments(self._variables[name])
            found += [*self._in_order(sources, (*waiting, name)), name]
        return list(dict.fromkeys(found))

    def _arguments(self, function: object) -> list[str]:
        """The names that a function takes from the grid; none, for anything else."""
        if not callable(function):
            return []
        taken = inspect.signature(function).parameters.values()
        return [p.name for p in taken if p.default is p.empty or p.name in self._variables]

    def _call(self, function: object, point: Point) -> object:
        if not callable(function):
            return function
        known, names = _numbers(point) | point, self._arguments(function)
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"the grid gives no value for {', '.join(unknown)}")
        return function(**{name: known[name] for name in names})

    def _values(self, name: str, point: Point) -> list[object]:
        found = self._call(self._variables[name], point)
        found = found.tolist() if isinstance(found, np.ndarray) and found.ndim < 2 else found
        values = list(found) if isinstance(found, Iterable) else [found]
        return [each.times if isinstance(each, Sample) else each for each in values]


def _part_keys(parts: Mapping[str, str]) -> set[str]:
    """The keys that `Formula.parts` has for some headings, such as ``F()`` for ``F(x)``."""
    return {name.partition("(")[0].strip() + "()" * ("(" in name) for name in parts}


def _numbers(point: Point) -> dict[str, Value]:
    """The numbers and samples of a point, after the parameters of its law."""
    law = point.get("law")
    params = law.params if isinstance(law, Distribution) else {}
    named = {"lambda" if name == "lam" else name: value for name, value in params.items()}
    numeric = {k: v for k, v in point.items() if isinstance(v, SupportsFloat | list | tuple)}
    return {**named, **numeric}


def derivative(function: Callable[[float], SupportsFloat], x: float) -> float:
    """The slope of a function at ``x``, by a five-point difference."""
    step = _STEP * (abs(x) or 1)
    near, far = (float(function(x + h)) - float(function(x - h)) for h in (step, 2 * step))
    return (8 * near - far) / (12 * step)


def score(law: Distribution, sample: Sample | ArrayLike, *parameters: str) -> float:
    """The derivative of a sample's log-likelihood in one parameter, or in two, by differences."""
    if not parameters:
        return loglik(law, sample)
    name, *others = parameters

    def moved(value: float) -> float:
        return score(type(law)(**law.params | {name: value}), sample, *others)

    return derivative(moved, law.params[name])
