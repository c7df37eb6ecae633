"""The functions that a formula may call, beyond those of formulaic."""

import re
from collections.abc import Callable, Hashable, Iterable
from unicodedata import normalize

import numpy as np
from formulaic import transforms
from formulaic.materializers.types import FactorValues
from formulaic.transforms import C, contrasts
from formulaic.utils.stateful_transforms import stateful_transform
from numpy.typing import ArrayLike
from scipy import constants

from lifelib.arrays import Floats

KELVIN_PER_EV = constants.electron_volt / constants.Boltzmann  # 11604.518
ABSOLUTE_ZERO = {unit: float(constants.convert_temperature(0, "K", unit)) for unit in "CKF"}
_MAY_BE_KELVIN = 200  # as the lowest temperature of a test


def arrhenius(temperature: ArrayLike, unit: str = "C") -> Floats:
    """``1 / kT``. In a model of log life, its coefficient is the activation energy in eV."""
    if unit not in ABSOLUTE_ZERO:
        raise ValueError(f'the unit of arrhenius is "C", "K" or "F", not {unit!r}')
    kelvin = constants.convert_temperature(np.asarray(temperature, dtype=float), unit, "K")
    return KELVIN_PER_EV / np.where(kelvin > 0, kelvin, np.nan)


def require_celsius(name: str, values: ArrayLike, header: str) -> None:
    """Ask for the unit of an Arrhenius term that has none, if it may not be Celsius."""
    words = " ".join(re.findall("[A-Z]?[a-z]+|[A-Z]+", normalize("NFKC", header))).casefold()
    if re.search(r"\b(?:(?:deg)?[kf]|kelvins?|fahrenheit)\b", words):
        cause = f"the name {header!r} suggests another unit"
    elif re.search(r"\b(?:(?:deg)?c|celsius|centigrade)\b", words):
        return
    elif (least := np.min(values)) >= _MAY_BE_KELVIN:
        cause = f"values of {least:g} and more may be kelvin"
    else:
        return
    raise ValueError(
        f'arrhenius takes Celsius unless it is told, and {cause}: write arrhenius({name}, "K"), '
        'or with "C" or "F"'
    )


def inverse_power(stress: ArrayLike) -> Floats:
    """``-log(stress)``. Its coefficient is the ``n`` of a life proportional to ``stress ** -n``."""
    return -np.log(np.asarray(stress, dtype=float))


def offset(effect: ArrayLike) -> Floats:
    """A term whose coefficient is 1, and is not estimated."""
    return np.asarray(effect, dtype=float)


def categorical(
    data: ArrayLike,
    coding: contrasts.Contrasts | None = None,
    *,
    base: Hashable = None,
    levels: Iterable[str] | None = None,
) -> FactorValues:
    """Formulaic's ``C``, with ``base`` for the level against which the others are compared."""
    if base is not None:
        coding = contrasts.TreatmentContrasts(base=base)
    return C(data, coding, levels=levels)


def by_units(count: Floats) -> dict[str, Callable[..., Floats]]:
    """Formulaic's ``center`` and ``scale``, with each row weighed by its count.

    They leave the mean and the deviation in the state that formulaic keeps for predictions.
    """

    @stateful_transform
    def weighted_scale(
        data: ArrayLike,
        center: float = True,
        scale: float = True,
        ddof: float = 1,
        _state: dict[str, object] | None = None,
    ) -> Floats:
        values = np.asarray(data, dtype=float)
        middle = np.average(values, axis=0, weights=count) if center is True else center
        squares = count @ (values - middle) ** 2
        deviation = np.sqrt(squares / (count.sum() - ddof)) if scale is True else scale
        return transforms.scale(values, middle, deviation, ddof, _state=_state)

    @stateful_transform
    def weighted_center(data: ArrayLike, _state: dict[str, object] | None = None) -> Floats:
        return weighted_scale(data, scale=False, _state=_state)

    return {"scale": weighted_scale, "center": weighted_center}


FUNCTIONS = {
    "C": categorical,
    "arrhenius": arrhenius,
    "inverse_power": inverse_power,
    "offset": offset,
    "sqrt": np.sqrt,
}
