"""Families by name."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import cast

from lifelib.distributions import families
from lifelib.distributions.base import Distribution
from lifelib.distributions.composition import Composition
from lifelib.distributions.definition import Definition
from lifelib.distributions.generators import GENERATORS, INVERSE
from lifelib.distributions.inverse import inverse_hooks
from lifelib.distributions.names import (
    GENERATOR_SYNONYMS,
    NOT_PREFIXES,
    SYNONYMS,
    plain,
    split,
    suggestion,
)
from lifelib.distributions.pairs import PAIRINGS, pair_hooks
from lifelib.distributions.recipes import Made
from lifelib.distributions.support import EVERY_TIME

Family = type[Distribution]

MAX_NESTING = 5
_LONGEST_NAME = 300
_FAMILIES = {family.name: family for family in map(vars(families).get, families.__all__) if family}
# These are looked up by the plain spelling.
_SPELT = {plain(name): family for name, family in _FAMILIES.items()}
_SYNONYMS = {plain(name): meaning for name, meaning in SYNONYMS.items()}
_GENERATORS = {
    plain(name): GENERATOR_SYNONYMS.get(name, name)
    for name in (*GENERATORS, *PAIRINGS, *GENERATOR_SYNONYMS)
}
_PREFIXES = sorted(_GENERATORS.keys() - {*PAIRINGS, *NOT_PREFIXES}, key=len, reverse=True)

_own: ContextVar[tuple[Family, ...]] = ContextVar("own_families", default=())


@contextmanager
def including(own: Iterable[Family]) -> Iterator[None]:
    """Within the block, `model` knows these families too, ahead of the built-in ones."""
    token = _own.set(tuple(own))
    try:
        yield
    finally:
        _own.reset(token)


def own_families() -> tuple[Family, ...]:
    """The families that `including` has added."""
    return _own.get()


def models() -> tuple[str, ...]:
    """The names of the built-in families."""
    return tuple(sorted(_FAMILIES))


def model(name: str) -> type[Distribution]:
    """The family with this name, such as ``"weibull"`` or ``"kumaraswamy(lindley)"``.

    Generators, ``mixture(A, B)`` and ``series(A, B)`` nest up to five deep. Letter case, accents,
    spaces and hyphens do not matter, and the usual synonyms are known.

    Examples
    --------
    >>> [lifelib.model(name).name for name in ("Log-Logistic", "exponentiated Weibull", "weibull3")]
    ['loglogistic', 'exponentiated(weibull)', 'shifted(weibull)']
    """
    if not isinstance(name, str):
        raise ValueError(f"a model is named by a string, such as 'weibull', not {name!r}")
    if len(name) > _LONGEST_NAME or name.count("(") > MAX_NESTING:
        raise ValueError(
            f"a model's name may have at most {_LONGEST_NAME} characters "
            f"and {MAX_NESTING} nested generators"
        )
    if family := _find(plain(name)):
        return family
    if call := re.fullmatch(r"([^()]*)\((.*)\)", name.strip(), re.DOTALL):
        return compose(call[1].strip(), *split(call[2]))
    known = [*(family.name for family in own_families()), *models()]
    prefixed = [f"{g}-{each}" for g in GENERATORS if g not in NOT_PREFIXES for each in known]
    near = suggestion(name, [*SYNONYMS, *known], prefixed)
    raise ValueError(
        f"unknown model {name!r}. {near}The models are {', '.join(known)}. A generator "
        f"({', '.join(GENERATORS)}) applies to any of them, as in kumaraswamy(weibull), "
        f"and {' and '.join(PAIRINGS)} to any two"
    )


def _find(spelling: str) -> Family | None:
    """A family by its name or a synonym, which may follow generators without brackets."""
    known = _SPELT | {plain(family.name): family for family in own_families()}
    if spelling in known:
        return known[spelling]
    if spelling in _SYNONYMS:
        with including(()):  # a synonym stands for built-in families
            return model(_SYNONYMS[spelling])
    for prefix in _PREFIXES:
        if spelling.startswith(prefix) and (baseline := _find(spelling.removeprefix(prefix))):
            return compose(prefix, baseline)
    return None


def as_family(family: type[Distribution] | str) -> type[Distribution]:
    """``family`` itself, or the family that it names."""
    if isinstance(family, str):
        return model(family)
    if not (isinstance(family, type) and issubclass(family, Distribution) and family._domains):
        raise ValueError(f"expected a family or its name, such as 'weibull', not {family!r}")
    return family


def compose(
    generator: str, baseline: type[Distribution] | str, *others: type[Distribution] | str
) -> type[Distribution]:
    """The family that a generator makes from a baseline, which may be one of your own.

    The generator's parameters come first. The baseline's keep their names, and a generator's
    name that is taken gets 2, 3, ... added: ``alt(tn)`` has ``alpha2``, ``alpha``, ``beta``.
    ``"mixture"`` and ``"series"`` take two families, whose parameters get 1 and 2 added.

    Examples
    --------
    >>> lifelib.compose("kumaraswamy", lifelib.Weibull).parameter_names
    ('a', 'b', 'shape', 'scale')
    >>> lifelib.compose("mixture", "exponential", "weibull").parameter_names
    ('p', 'scale1', 'shape2', 'scale2')
    """
    if (name := _GENERATORS.get(plain(str(generator)))) is None:
        known = [*GENERATORS, *PAIRINGS]
        raise ValueError(
            f"unknown generator {generator!r}. {suggestion(str(generator), known)}"
            f"The generators are {', '.join(known)}"
        )
    if len(others) != (name in PAIRINGS):
        wanted = "two families" if name in PAIRINGS else "one family"
        example = "weibull, weibull" if name in PAIRINGS else "weibull"
        raise ValueError(f"{name} takes {wanted}, as in {name}({example})")
    return _compose(name, *map(as_family, (baseline, *others)))  # type: ignore[arg-type]


@cache
def _compose(generator: str, *parts: Family) -> Family:
    name = f"{generator}({', '.join(part.name for part in parts)})"
    if name.count("(") > MAX_NESTING:
        raise ValueError(f"a model may have {MAX_NESTING} nested generators")
    bounded = [part.name for part in parts if part._support != EVERY_TIME]
    if bounded and generator in (*PAIRINGS, "power", "shifted", "inverse"):
        raise ValueError(
            f"{generator} cannot be applied to {bounded[0]}, which has its own support"
        )
    body: dict[str, object] = {
        "name": name,
        "title": name,
        "formula": Definition("cdf", (PAIRINGS.get(generator) or GENERATORS[generator]).cdf),
        "_recipe": (compose, (generator, *parts)),
    }
    if generator in PAIRINGS:
        made = Made(name, (Distribution,), body | pair_hooks(PAIRINGS[generator], *parts))
    elif generator == INVERSE.name:
        made = Made(name, (Distribution,), body | inverse_hooks(*parts))
    else:
        made = Made(name, (Composition,), body, generator=GENERATORS[generator], baseline=parts[0])
    return cast(Family, made)
