"""Intervals from a regression: for its estimates, and for its law at given covariates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats, Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.domains import is_threshold
from lifelib.distributions.specification import coordinates_of, specification
from lifelib.fitting.covariates.results import Regression, design_of, estimate_of, rows_at
from lifelib.fitting.covariates.ridge import on_ridge
from lifelib.fitting.covariates.solver import Estimate, has_one_peak
from lifelib.fitting.covariates.values import natural
from lifelib.inference.confidence import CAVEATS, Side
from lifelib.inference.intervals.extremes import Region
from lifelib.inference.intervals.functions import Function, LinkedFunction
from lifelib.inference.intervals.quantities import Quantity, asked_for, subject_of
from lifelib.inference.intervals.wald import Field, delta_error, uncorrelated
from lifelib.samples.columns import shown

Setting = Mapping[str, ArrayLike]
OfEstimates = Callable[[Mapping[str, float]], float]
Measure = Callable[[Estimate, Floats], Values]  # a linked value, at points like the solution's
Studentise = Callable[[Estimate], Floats]  # a refit's errors, in its standard errors
Resample = Callable[[Studentise, float], tuple[Floats, str]]  # their quantiles at a z, and a note

_DEPTHS = np.array([[40.0], [80.0]])  # along a ridge, between which a finite limit has settled
_SETTLED = 1e-6
_PLACES = {"at": "where", "minus": "minus that where", "over": "over that where"}
_RIDGE_SHARE = 0.25  # of the way down to the region's rim: a point well inside, yet on a slope


@dataclass(frozen=True)
class Request:
    """The arguments of `lifelib.interval` that say what is wanted."""

    quantity: str | Function | OfEstimates
    at: ArrayLike | None = None
    survived: ArrayLike | None = None
    link: str | None = None
    covariates: Setting | None = None
    minus: Setting | None = None
    over: Setting | None = None


def regression_intervals(
    regression: Regression, asked: Request, method: str, z: float, side: Side, resample: Resample
) -> tuple[list[Quantity], list[float], list[tuple[float, float]], list[str]]:
    """The quantities, their estimates and ends, and notes."""
    estimate = estimate_of(regression)
    if not np.isfinite(estimate.solution.covariance).all():
        raise ValueError(f"an interval needs a regular maximum. {regression.message}")
    wanted, targets, notes = _wanted(regression, asked)
    if "unbounded" in regression.conditions:
        notes.append(CAVEATS["unbounded"])
    if estimate.basis.determines(targets).all():
        estimates = [float(measure(estimate, estimate.solution.point[0])) for _, measure in wanted]
    elif method != "profile":
        raise ValueError(
            f"the data only set a bound on this, which needs method='profile'. {regression.message}"
        )
    else:
        matrix, loss = design_of(regression).matrix, _RIDGE_SHARE * z**2 / 2
        estimate, way = on_ridge(estimate, regression.sample, matrix, targets, loss)
        estimates = [_limit(measure, estimate, way) for _, measure in wanted]
        notes.append(CAVEATS["boundary"])
    quantities, errors = [quantity for quantity, _ in wanted], np.tile([-z, z], (len(wanted), 1))
    if method == "bootstrap":
        errors, note = resample(partial(_studentised, wanted, estimates, targets), z)
        notes += [note] * bool(note)
    ends = [
        _profile_ends(estimate, *each, linked, z, side)
        if method == "profile"
        else _delta_ends(estimate, *each, linked, error, plain=method == "plain")
        for each, linked, error in zip(wanted, estimates, errors, strict=True)
    ]
    return (
        quantities,
        [q.natural(u) for q, u in zip(quantities, estimates, strict=True)],
        ends,
        notes,
    )


def _studentised(
    wanted: list[tuple[Quantity, Measure]], truths: list[float], targets: Floats, refit: Estimate
) -> Floats:
    """Each quantity's error in a refit, in its own standard errors; NaN if it has none."""
    solution = refit.solution[0]
    if not (np.isfinite(solution.covariance).all() and refit.basis.determines(targets).all()):
        return np.full(len(wanted), np.nan)
    misses = np.array([measure(refit, solution.point) for _, measure in wanted]) - truths
    with np.errstate(invalid="ignore"):  # a quantity that the data do not move has no error
        return np.nan_to_num(misses / [_error(refit, *each) for each in wanted])


def _limit(measure: Measure, estimate: Estimate, way: Floats) -> float:
    near, far = np.ravel(measure(estimate, estimate.solution.point + _DEPTHS * way)).tolist()
    return far if np.isinf(far) or abs(far - near) < _SETTLED else (far - near) * np.inf


def _near(estimate: Estimate, measure: Measure) -> tuple[Field, Floats]:
    """A measure as a function of moves from the estimate, and the principal axes of those."""
    solution = estimate.solution[0]
    axes = uncorrelated(solution.covariance, int(solution.rank))
    return lambda moves: np.asarray(measure(estimate, solution.point + moves)), axes


def _error(estimate: Estimate, quantity: Quantity, measure: Measure) -> float:
    return delta_error(*_near(estimate, measure), quantity)


def _delta_ends(
    estimate: Estimate,
    quantity: Quantity,
    measure: Measure,
    linked: float,
    errors: Floats,
    plain: bool,
) -> tuple[float, float]:
    """From the least and the greatest error to allow for, in standard errors."""
    se = _error(estimate, quantity, measure)
    moves = -errors[::-1] * se if se else np.zeros(2)
    if plain:
        low, high = quantity.natural(linked) + moves * quantity.slope(linked)
    else:
        low, high = quantity.natural(linked + moves)
    return low, high


def _profile_ends(
    estimate: Estimate, quantity: Quantity, measure: Measure, linked: float, z: float, side: Side
) -> tuple[float, float]:
    solution, (value, axes) = estimate.solution[0], _near(estimate, measure)

    def excess(moves: Floats) -> Floats:
        points = np.reshape(solution.point + moves, (-1, len(solution.point)))
        heights = estimate.likelihood.value(points).reshape(moves.shape[:-1])
        return heights - solution.value + z**2 / 2

    ways = tuple(way for way in quantity.directions(side) if way * np.inf != linked)
    # With one peak the region has no arms, but a user's function may still have several extremes.
    plain = has_one_peak(estimate.laws, estimate.likelihood.sample)
    plain &= not isinstance(quantity.linked, LinkedFunction)
    region = Region(excess, axes, 0 if plain else len(estimate.laws.family.parameter_names))
    ends = {-1: -np.inf, 1: np.inf} | region.extremes(value, quantity, ways)
    return quantity.natural(ends[-1]), quantity.natural(ends[1])


def _wanted(
    regression: Regression, asked: Request
) -> tuple[list[tuple[Quantity, Measure]], Floats, list[str]]:
    """What is asked for, the `Basis.determines` lines on which it depends, and notes."""
    quantities = asked_for(
        regression.se,
        partial(_estimated, regression),
        cast(str | Function, asked.quantity),
        *(asked.at, asked.survived, asked.link),
    )
    quantities = [replace(quantity, advice="") for quantity in quantities]
    others = {"minus": asked.minus, "over": asked.over}
    others = {word: setting for word, setting in others.items() if setting is not None}
    if len(others) > 1 or (others and asked.covariates is None):
        raise ValueError("give covariates, and with them either minus or over")
    name = quantities[0].parameter
    if name in regression.coef and asked.covariates is not None:
        raise ValueError(f"the coefficient of {name} is the same at all covariates")
    if asked.covariates is None and (name or callable(asked.quantity)):
        return _of_estimates(regression, quantities[0]), _lines_of(regression, name), []
    if asked.covariates is None and regression.covariates:
        example = ", ".join(f"{name!r}: ..." for name in regression.covariates)
        raise ValueError(f"this depends on the covariates: give covariates={{{example}}}")

    settings = {"at": {} if asked.covariates is None else asked.covariates} | others
    rows, notes, places = [], [], []
    columns: dict[str, object] = {}
    for word, given in settings.items():
        setting = one_setting(given, "covariates" if word == "at" else word)
        row, remarks = rows_at(regression, setting, limits=True)
        rows.append(row)
        notes += remarks
        columns |= {f"{word} {key}": value for key, value in setting.items()}
        places += [f"{_PLACES[word]} {described(setting)}"] * bool(setting)
    _require_identified(regression, quantities[0])
    wanted = []
    for quantity in quantities:
        label = ", ".join([quantity.label, *places])
        quantity = replace(quantity, label=label, subject={**quantity.subject, **columns})
        wanted.append(_contrast(quantity, rows, *others) if others else _at(quantity, rows[0]))
    return wanted, np.c_[np.ones(len(rows)), rows], notes


def one_setting(given: object, name: str) -> dict[str, ArrayLike]:
    """As a dict, from that or a row of a data frame."""
    if not hasattr(given, "items") or any(np.ndim(value) for _, value in given.items()):
        raise ValueError(f"{name} must be a dict with one value for each covariate")
    return dict(given.items())


def described(setting: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in setting.items())


def _at(quantity: Quantity, row: Floats) -> tuple[Quantity, Measure]:
    return quantity, lambda estimate, points: quantity.linked(estimate.law(points, row))


def _contrast(quantity: Quantity, rows: list[Floats], word: str) -> tuple[Quantity, Measure]:
    """The difference between the quantity at two rows, or the log of its ratio."""

    def measure(estimate: Estimate, points: Floats) -> Values:
        one, two = (
            quantity.natural(np.asarray(_at(quantity, row)[1](estimate, points))) for row in rows
        )
        with np.errstate(all="ignore"):  # a value that is not finite is refused, with its reason
            return one - two if word == "minus" else np.log(one / two)

    unlink = np.positive if word == "minus" else np.exp
    return replace(quantity, unlink=unlink, linear=word == "minus"), measure


def _estimated(regression: Regression, name: str) -> Quantity:
    """A coefficient or a parameter. A law with an effect has the family's parameters last."""
    if name in regression.fixed:
        raise ValueError(f"{name} was fixed, not estimated, so it has no interval")
    make = partial(Quantity, name, parameter=name, subject=subject_of(name))
    if name in regression.coef:
        return make(lambda _: np.nan, np.positive, linear=True)
    domain = specification(regression.family).domains[name]
    place = regression.family.parameter_names.index(name) - len(regression.params)

    def linked(law: Distribution) -> Values:
        point, value = coordinates_of(law)[..., place], list(law.params.values())[place]
        if estimate_of(regression).laws.carriers and type(law) is not regression.family:
            return point * np.nan  # so far out, the family could not absorb the effect
        # The coordinates of these two are relative to a time, which the effect may move.
        return np.log(value) if is_threshold(domain) else value if domain.time_power else point

    if domain.time_power:
        return make(linked, np.positive, linear=True)
    return make(linked, np.exp if is_threshold(domain) else domain.value)


def _of_estimates(regression: Regression, quantity: Quantity) -> list[tuple[Quantity, Measure]]:
    """A coefficient, a parameter where every term is 0, or a user's function of them all."""
    names, name = list(regression.se), quantity.parameter
    if "unidentified" in regression.conditions and (not name or regression.se[name] is None):
        raise ValueError(f"the {quantity.label} has no interval. {regression.message}")
    if name in regression.params:
        return [_at(quantity, np.zeros(len(regression.coef)))]
    if not name and "boundary" in regression.conditions:
        raise ValueError(f"a function of the estimates needs finite ones. {regression.message}")

    def measure(estimate: Estimate, points: Floats) -> Values:
        table = natural(estimate, points.reshape(-1, points.shape[-1]))
        if name:
            return table[:, names.index(name)].reshape(points.shape[:-1])
        function = cast(LinkedFunction, quantity.linked)
        values = [function.checked(dict(zip(names, line, strict=True))) for line in table.tolist()]
        return function.linked(np.reshape(values, points.shape[:-1]))

    return [(quantity, measure)]


def _lines_of(regression: Regression, name: str) -> Floats:
    """A coefficient's line; or for a parameter that absorbs effects, that of covariates of 0."""
    lines, own = np.eye(1 + len(regression.coef)), regression.family.parameter_names
    if name in regression.coef:
        return lines[[1 + list(regression.coef).index(name)]]
    return lines[: int(name in own and own.index(name) in estimate_of(regression).laws.carriers)]


def _require_identified(regression: Regression, quantity: Quantity) -> None:
    """Of a law whose parameters act only together, ask only what the law itself decides."""
    flags = estimate_of(regression).solution.entangled[0]
    entangled = [name for name, flag in zip(regression.params, flags, strict=False) if flag]
    is_function = isinstance(quantity.linked, LinkedFunction)
    if quantity.parameter in entangled or (entangled and is_function):
        raise ValueError(f"the {quantity.label} has no interval. {regression.message}")
