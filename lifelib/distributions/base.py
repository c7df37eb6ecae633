"""The base class of every family."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, cleandoc
from keyword import iskeyword
from typing import ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats, Scalar, Values
from lifelib.distributions.definition import Definition
from lifelib.distributions.domains import SHARE, Domain, is_threshold
from lifelib.distributions.expectation import expectation
from lifelib.distributions.law import Law, Shares, Shortcut
from lifelib.distributions.properties import Properties
from lifelib.distributions.structure import has_scale
from lifelib.distributions.summary import Coordinates, Rival, Summary
from lifelib.distributions.support import EVERY_TIME, Support
from lifelib.distributions.tabulated import WORTH_A_TABLE, from_table
from lifelib.distributions.tails import UNKNOWN, Tails
from lifelib.distributions.traced import Traced, traced
from lifelib.distributions.typed import Typed
from lifelib.distributions.validity import checks_of, integrates, require_law
from lifelib.formulas.graph import Node
from lifelib.parallel.seeds import Seed, generator


class _HasScale:
    def __get__(self, instance: object, family: type[Distribution]) -> bool:
        return bool(family._domains) and has_scale(family)


class _Parameters:
    """Shows `help` and notebooks a family's parameters, in place of ``**params``."""

    def __get__(self, instance: object, family: type[Distribution]) -> Signature | None:
        if not family.parameter_names or family.__init__ is not Distribution.__init__:
            return None
        names = ["lam" if name == "lambda" else name for name in family.parameter_names]
        if any(map(iskeyword, names)) or len(set(names)) < len(names):
            return None
        return Signature([Parameter(name, Parameter.KEYWORD_ONLY) for name in names])


def _result(value: np.ndarray) -> Values:
    return value[()]


def _exp(value: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):  # the answer itself is beyond the largest double
        return np.exp(value)


class Distribution(Properties):
    """A lifetime distribution. Each family is a subclass, and its instances are immutable.

    Parameters are given by name, and may be arrays that broadcast against the arguments of the
    methods, as in SciPy. To make a family of your own, use `lifelib.define`.

    Attributes
    ----------
    name, title : str
        The family's name for `lifelib.model`, and its name in a sentence.
    formula : str
        Its definition in LaTeX, which a notebook shows typeset.
    parameter_names : tuple of str
    has_scale : bool
        Whether the family fits equally well in any unit of time.
    """

    name: ClassVar[str] = ""
    title: ClassVar[str] = ""
    formula: ClassVar[Definition | str] = ""
    parameter_names: ClassVar[tuple[str, ...]] = ()
    has_scale = _HasScale()
    __signature__ = _Parameters()  # a built-in family declares the same for type checkers

    # A family declares its domains and `_law(x, *parameters)`. `specification` describes
    # these hooks and the optional ones.
    _domains: ClassVar[Mapping[str, Domain]] = {}
    _support: ClassVar[Support] = EVERY_TIME
    _law: ClassVar[Callable[..., Law]]
    _log_quantile: ClassVar[Callable[..., Node | None]] = staticmethod(lambda *arguments: None)
    _shortcut: ClassVar[Callable[..., Shortcut] | None] = None
    _shares: ClassVar[Callable[..., Shares]] = staticmethod(lambda x, *parameters: Shares(x))
    _start: Callable[[Summary], Coordinates] | None = None
    _rivals: Callable[[Summary], list[Rival]] | None = None
    _one_peak: ClassVar[bool] = False
    _tails: ClassVar[Tails] = UNKNOWN
    _safe_within: ClassVar[float] = 8.0  # coordinates up to which rounding error needs no check
    _typed: ClassVar[Typed | None] = None  # a user's formula

    _unchecked = False  # it was made by a user, and may prove not to be a distribution
    _point: np.ndarray
    _reference_time: Values
    _params: dict[str, float]  # or arrays, as `lifelib.arrays` explains

    def __init_subclass__(cls) -> None:
        cls.parameter_names = tuple(cls._domains)
        if isinstance(definition := vars(cls).get("formula"), Definition) and cls.__doc__:
            summary, _, rest = cleandoc(cls.__doc__).partition("\n\n")
            cls.__doc__ = f"{summary}\n\n``{definition}``\n\n{rest}"  # for `help`

    def __init__(self, /, **params: ArrayLike) -> None:
        if not self._domains:
            raise TypeError("Distribution is a base class: see lifelib.model and lifelib.define")
        unnamed = self._domains.keys() - params.keys()
        if "lambda" in unnamed and "lam" in params.keys() - self._domains.keys():
            params["lambda"] = params.pop("lam")  # which Python cannot spell as a keyword
        values = {name: self._checked(name, value) for name, value in params.items()}
        if missing := [name for name in self._domains if name not in values]:
            raise ValueError(f"{self.name} needs a value for {', '.join(missing)}")
        try:
            np.broadcast_shapes(*(value.shape for value in values.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {value.shape}" for name, value in values.items())
            raise ValueError(f"the shapes of the parameters do not match: {shapes}") from None
        lower, upper = self._support.ends(values)
        if not np.all(lower < upper):
            raise ValueError(f"{self._support.lower} must be below {self._support.upper}")
        reference_time: Values = 1.0
        for name, domain in self._domains.items():
            if is_threshold(domain):
                reference_time = np.where(values[name] > 0, values[name], 1.0)
        point = [
            domain.coordinate(values[name], reference_time)
            for name, domain in self._domains.items()
        ]
        self._set(np.stack(np.broadcast_arrays(*point), axis=-1), reference_time, values)
        self.__dict__["_unchecked"] = bool(checks_of(type(self)))

    def _inner(self) -> list[Distribution]:
        """The distributions of which this one is made."""
        return []

    def _require_law(self) -> None:
        if self._unchecked:
            require_law(self)
            self.__dict__["_unchecked"] = False

    @classmethod
    def _checked(cls, name: str, value: ArrayLike) -> np.ndarray:
        if name not in cls._domains:
            known = ", ".join(cls._domains)
            raise ValueError(f"{cls.name} has no parameter {name!r}; its parameters are {known}")
        if np.asarray(value).dtype.kind not in "iuf" and not hasattr(value, "__float__"):
            raise ValueError(f"{name} must be a real number, not {value!r}")
        number, domain = np.array(value, dtype=float), cls._domains[name]
        if not (inside := domain.contains(number)).all():
            raise ValueError(f"{name} must be {domain.describe()}, not {number[~inside][0]:g}")
        return number

    def _set(self, point: np.ndarray, reference_time: Values, values: Mapping[str, Values]) -> None:
        arrays = {name: np.array(values[name]) for name in self._domains}
        for array in (point, *arrays.values()):
            array.flags.writeable = False
        params = {name: v if v.ndim else float(v) for name, v in arrays.items()}
        self.__dict__.update(_point=point, _reference_time=reference_time, _params=params)

    @classmethod
    def _from_point(cls, point: ArrayLike, reference_time: Values = 1.0) -> Self:
        """The member at solver coordinates, whose parameters may lie beyond any double."""
        dist, point = object.__new__(cls), np.array(point, dtype=float)
        pairs = zip(cls._domains.items(), np.moveaxis(point, -1, 0), strict=True)
        dist._set(
            point,
            reference_time,
            {name: domain.value(u, reference_time) for (name, domain), u in pairs},
        )
        return dist

    def _at(self, point: ArrayLike) -> Self:
        return self._from_point(point, self._reference_time)

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return dict(self._params)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a distribution cannot be changed; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a distribution cannot be changed; make a new one")

    def _key(self) -> tuple[object, ...]:
        return (
            self.name,
            self._point.shape,
            (self._point + 0.0).tobytes(),
            np.array(self._reference_time).tobytes(),
        )

    def __eq__(self, other: object) -> bool:
        same_family = isinstance(other, Distribution) and type(other) is type(self)
        return same_family and self._key() == other._key()  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        shown = (f"{k}={v if np.ndim(v) else format(v, '.6g')}" for k, v in self._params.items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def _formulas(self) -> Traced:
        return traced(type(self))

    def _origin(self) -> Values:
        """The start of the support."""
        own = [self._params[name] for name, d in self._domains.items() if is_threshold(d)]
        return sum(own) if own else self._support.ends(self._params)[0]

    def _end(self) -> Values:
        """The end of the support."""
        return np.inf if SHARE in self._domains.values() else self._support.ends(self._params)[1]

    def _evaluate(self, what: str, x: ArrayLike, before: float = -np.inf) -> np.ndarray:
        """A logarithmic quantity at any time; ``before`` is its value ahead of the support."""
        if np.asarray(x).dtype.kind in "mM":  # NumPy would count them in nanoseconds, or whatever
            raise ValueError("x holds dates or durations: convert them to numbers first")
        x, formulas = np.asarray(x, dtype=float), self._formulas()
        # A fitted threshold may round to the reference time, though it lies below it.
        exact = np.isinf(self._point[..., formulas.threshold]).any(axis=-1)
        origin = np.where(exact, self._origin(), 0.0)
        inside = (x > origin) & (x < np.inf)
        if inside.all():
            return formulas.evaluate(what, x, self._point, self._reference_time)
        result = formulas.evaluate(
            what, np.where(inside, x, origin + 1), self._point, self._reference_time
        )
        result = np.where(inside, result, np.where(np.isnan(x), np.nan, before))
        if (x == origin).any() and what in ("logpdf", "log_hazard"):
            result = np.where(x == origin, self._limit(what, origin, early=True), result)
        if (x == np.inf).any():
            far = -np.inf if what == "logpdf" else self._limit(what, origin, early=False)
            result = np.where(x == np.inf, far, result)
        return result

    def _limit(self, what: str, origin: np.ndarray, *, early: bool) -> np.ndarray:
        """The limit at an end of the support: finite if the value has settled there."""
        formulas, values = self._formulas(), []
        for depth in (300.0, 600.0):
            point, x = self._point, np.exp(-depth if early else depth)
            if early:
                point = np.where(formulas.threshold & (point == np.inf), depth, point)
                x = np.where(origin > 0, origin, x)
            values.append(formulas.evaluate(what, x, point, self._reference_time))
        with np.errstate(invalid="ignore"):
            change = values[1] - values[0]
            limit = np.where(np.abs(change) < 1e-9, values[1], change * np.inf)
            if not early and what != "log_hazard":  # a slow tail settles later still
                near, far = (
                    formulas.evaluate(what, np.inf, point, self._reference_time, t)
                    for t in (1e7, 2e7)
                )
                limit = np.where(np.abs(far - near) < 1e-12, far, limit)
        # A formula that has overflowed by then is past any finite limit.
        lost = -np.inf if early or what == "log_reverse" else np.inf
        return np.where(np.isinf(values[1]), values[1], np.where(np.isnan(limit), lost, limit))

    def _log_cumhazard(self, x: ArrayLike) -> np.ndarray:
        return self._evaluate("log_cumhazard", x)

    def _log_hazard(self, x: ArrayLike) -> np.ndarray:
        return self._evaluate("log_hazard", x)

    def _inverse(self, log_cumhazard: ArrayLike) -> np.ndarray:
        """The time at which the log cumulative hazard is reached, or infinity if it never is."""
        self._require_law()
        level, formulas = np.asarray(log_cumhazard, dtype=float), self._formulas()
        if (finite := np.isfinite(level)).all():
            if level.size > WORTH_A_TABLE and self._point.ndim == 1 and integrates(type(self)):
                return from_table(self, level)
            return formulas.invert(level, self._point, self._reference_time)
        result = formulas.invert(np.where(finite, level, 0.0), self._point, self._reference_time)
        ends = np.select([level == -np.inf, level == np.inf], [self._origin(), self._end()], np.nan)
        return np.where(finite, result, ends)

    @overload
    def logpdf(self, x: Scalar) -> float: ...
    @overload
    def logpdf(self, x: ArrayLike) -> Floats: ...
    def logpdf(self, x: ArrayLike) -> Values:
        """The log of the density."""
        value = self._evaluate("logpdf", x)
        if (lost := np.isnan(value)).any():  # inf - inf, where no probability is left on one side
            level = self._log_cumhazard(x)
            value = np.where(lost & ((level > 700) | (level == -np.inf)), -np.inf, value)
        return _result(value)

    @overload
    def pdf(self, x: Scalar) -> float: ...
    @overload
    def pdf(self, x: ArrayLike) -> Floats: ...
    def pdf(self, x: ArrayLike) -> Values:
        """The density."""
        return _exp(self.logpdf(x))

    @overload
    def logcdf(self, x: Scalar) -> float: ...
    @overload
    def logcdf(self, x: ArrayLike) -> Floats: ...
    def logcdf(self, x: ArrayLike) -> Values:
        """The log of the probability of failure by time ``x``."""
        return 0.0 - _exp(self._evaluate("log_reverse", x, np.inf))

    @overload
    def cdf(self, x: Scalar) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Floats: ...
    def cdf(self, x: ArrayLike) -> Values:
        """The probability of failure by time ``x``."""
        return -np.expm1(-self.cumhazard(x))

    @overload
    def logsf(self, x: Scalar) -> float: ...
    @overload
    def logsf(self, x: ArrayLike) -> Floats: ...
    def logsf(self, x: ArrayLike) -> Values:
        """The log of the probability of survival beyond time ``x``."""
        return 0.0 - self.cumhazard(x)

    @overload
    def sf(self, x: Scalar) -> float: ...
    @overload
    def sf(self, x: ArrayLike) -> Floats: ...
    def sf(self, x: ArrayLike) -> Values:
        """The probability of survival beyond time ``x``."""
        return np.exp(self.logsf(x))

    @overload
    def hazard(self, x: Scalar) -> float: ...
    @overload
    def hazard(self, x: ArrayLike) -> Floats: ...
    def hazard(self, x: ArrayLike) -> Values:
        """The failure rate among the survivors."""
        return _exp(self._log_hazard(x))

    @overload
    def cumhazard(self, x: Scalar) -> float: ...
    @overload
    def cumhazard(self, x: ArrayLike) -> Floats: ...
    def cumhazard(self, x: ArrayLike) -> Values:
        """The cumulative hazard, ``-log(sf(x))``."""
        return _exp(self._log_cumhazard(x))

    @overload
    def ppf(self, p: Scalar) -> float: ...
    @overload
    def ppf(self, p: ArrayLike) -> Floats: ...
    def ppf(self, p: ArrayLike) -> Values:
        """The time by which a fraction ``p`` has failed; NaN outside [0, 1], as in SciPy."""
        with np.errstate(divide="ignore", invalid="ignore"):
            level = np.log(-np.log1p(-np.asarray(p, dtype=float)))
        return _result(self._inverse(level))

    @overload
    def isf(self, p: Scalar) -> float: ...
    @overload
    def isf(self, p: ArrayLike) -> Floats: ...
    def isf(self, p: ArrayLike) -> Values:
        """The time that a fraction ``p`` survives; NaN outside [0, 1], as in SciPy."""
        with np.errstate(divide="ignore", invalid="ignore"):
            level = np.log(-np.log(np.asarray(p, dtype=float)))
        return _result(self._inverse(level))

    def support(self) -> tuple[Values, Values]:
        """The earliest lifetime and the latest: for most families, 0 and infinity."""
        return self.ppf(0.0), self.ppf(1.0)

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        """The range that holds this share of the lifetimes, with equal tails on each side.

        For the uncertainty of an estimate, see `lifelib.interval`.
        """
        tail = (1 - np.asarray(confidence, dtype=float)) / 2
        if ((tail < 0) | (tail > 0.5)).any():
            raise ValueError(f"confidence must be between 0 and 1, not {confidence!r}")
        return self.ppf(tail), self.isf(tail)

    def expect(
        self,
        func: Callable[[float], float] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **options: float,
    ) -> float:
        """The mean of ``func(X)``, by default of ``X``, at scalar parameters.

        As in SciPy, only lifetimes from ``lb`` to ``ub`` count, ``conditional`` divides by their
        probability, and ``options`` go to ``scipy.integrate.quad``. A unit that never fails counts
        as ``func(inf)``.

        Examples
        --------
        >>> print(f"{lifelib.Exponential(scale=10).expect(lb=5, conditional=True):.4f}")
        15.0000
        """
        if self._point.ndim != 1:
            raise ValueError("expect needs scalar parameters")
        if func is None and lb is None and ub is None:
            return self.mean()
        lb, ub = -np.inf if lb is None else lb, np.inf if ub is None else ub
        return expectation(self, func or float, lb, ub, conditional, options)

    @overload
    def rvs(
        self, size: None = None, rng: Seed | None = None, *, random_state: Seed | None = None
    ) -> float: ...
    @overload
    def rvs(
        self,
        size: int | tuple[int, ...],
        rng: Seed | None = None,
        *,
        random_state: Seed | None = None,
    ) -> Floats: ...
    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        rng: Seed | None = None,
        *,
        random_state: Seed | None = None,
    ) -> Values:
        """Random lifetimes, by inversion.

        ``rng`` is a seed or a generator, and ``random_state`` is SciPy's name for it.
        """
        if rng is not None and random_state is not None:
            raise ValueError("give rng or random_state, not both")
        source, shape = generator(random_state if rng is None else rng), self._point.shape[:-1]
        hazard = np.asarray(source.standard_exponential(shape if size is None else size))
        if np.broadcast_shapes(shape, hazard.shape) != hazard.shape:
            raise ValueError(f"size {size} does not match parameters of shape {shape}")
        return _result(self._variates(hazard))

    def _variates(self, hazard: np.ndarray) -> np.ndarray:
        """The times at which the cumulative hazard reaches these values."""
        self._require_law()
        if self._point.ndim > 1 or hazard.size <= _BLOCK:
            time = self._formulas().variates(hazard, self._point, self._reference_time)
            return self._inverse(np.log(hazard)) if time is None else time
        blocks = np.array_split(hazard.ravel(), -(-hazard.size // _BLOCK))
        return np.concatenate([self._variates(block) for block in blocks]).reshape(hazard.shape)


_BLOCK = 50_000  # variates a pass, which bounds the working memory
