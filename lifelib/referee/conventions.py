"""The usual ways in which papers write a family's parameters."""

import itertools
import re
from collections.abc import Collection, Iterator

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.verdicts.forms import Change, Form

# For the laws that are functions of (x / scale)^power, the name of that power.
_POWERS = dict.fromkeys(("weibull", "frechet", "loglogistic", "generalised-half-normal"), "shape")
_POWERS |= {"burr-xii": "c", "dagum": "c"}
# Other parameters than "scale" that some papers turn upside down.
_INVERTED = {
    "alt-exp": "beta",
    "exponential-poisson": "theta",
    "gamma-exponentiated-exponential": "lam",
    "gamma-weibull": "lam",
    "generalised-gamma": "lam",
    "gompertz": "shape",
    "inverse-gaussian": "shape",
    "nadarajah-haghighi": "lam",
    "power-muth": "beta",
}

_Choice = tuple[Change, ...]


def forms(family: type[Distribution], fixed: Collection[str] = ()) -> list[Form]:
    """Every combination of the usual changes to the free parameters, with our own form first."""
    free = set(family.parameter_names) - set(fixed)
    groups = [
        [(), *(choice for choice in group if all(c.name in free for c in choice))]
        for group in _groups(family)
    ]
    found = (
        sorted(itertools.chain(*choices), key=lambda change: bool(change.other))
        for choices in itertools.product(*groups)
    )
    return sorted((Form(tuple(changes)) for changes in found), key=lambda form: len(form.changes))


def reciprocal(name: str) -> Change:
    """A rate in place of a scale, or the reverse."""
    return _power(name, f"1/{name}", -1)


def _groups(family: type[Distribution]) -> Iterator[list[_Choice]]:
    """Lists of choices that exclude each other."""
    parts, names = re.findall(r"[^(), ]+", family.name), family.parameter_names
    for name in names:
        if scale := re.fullmatch(r"scale([12]?)", name):
            baseline = parts[-2] if scale[1] == "1" and len(parts) > 1 else parts[-1]
            yield list(_scales(name, baseline, scale[1], names))
    baseline = parts[-1]
    if baseline in _INVERTED:
        yield [(reciprocal(_INVERTED[baseline]),)]
    if baseline == "lognormal":
        yield [(_power("sigma", "sigma^2", 2),)]
        yield [(Change("mu", "exp(mu)", lambda v, _: np.exp(v), lambda v, _: np.log(v)),)]
    if baseline in ("gompertz", "gompertz-makeham"):
        yield [(_ratio("rate", "shape"),)]
    if baseline == "generalised-gamma":
        yield [(_ratio("xi", "k"),)]
    if baseline == "linear-failure-rate":
        yield [(_power("b", "b/2", 1, 0.5),)]
    if parts[0] == "marshall-olkin":
        name = names[0]
        yield [(Change(name, f"1-{name}", lambda v, _: 1 - v, lambda v, _: 1 - v),)]


def _scales(name: str, baseline: str, suffix: str, names: Collection[str]) -> Iterator[_Choice]:
    yield (reciprocal(name),)
    if (power := _POWERS.get(baseline, "?") + suffix) in names:
        yield (_raised(name, power, -1),)  # as in exp(-λ x^β)
        yield (_raised(name, power, 1),)
        if baseline in ("weibull", "loglogistic") and len(names) == 2:  # as in R's survreg
            logarithm = Change(name, f"log({name})", lambda v, _: np.log(v), lambda v, _: np.exp(v))
            yield logarithm, reciprocal(power)
            yield (reciprocal(power),)
    if baseline == "gamma" and f"shape{suffix}" in names:
        shape = f"shape{suffix}"
        yield (Change(name, f"{shape}·{name}", np.multiply, np.divide, shape),)
    if baseline == "rayleigh":
        yield (_power(name, f"1/(√2 {name})", -1, 0.5**0.5),)
        yield (_power(name, f"1/(2 {name}^2)", -2, 0.5),)
        yield (_power(name, f"√2 {name}", 1, 2**0.5),)
        yield (_power(name, f"2 {name}^2", 2, 2),)
        yield (_power(name, f"{name}^2", 2),)
        yield (_power(name, f"1/{name}^2", -2),)


def _power(name: str, text: str, power: int, factor: float = 1) -> Change:
    return Change(
        name, text, lambda v, _: factor * v**power, lambda v, _: (v / factor) ** (1 / power)
    )


def _raised(name: str, other: str, sign: int) -> Change:
    text = f"{name}^{'-' * (sign < 0)}{other}"
    return Change(name, text, lambda v, p: v ** (sign * p), lambda v, p: v ** (sign / p), other)


def _ratio(name: str, other: str) -> Change:
    return Change(name, f"{name}/{other}", np.divide, np.multiply, other)
