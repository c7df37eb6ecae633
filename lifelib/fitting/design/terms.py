"""The functions that a formula may call, beyond those of formulaic."""

from collections.abc import Hashable, Iterable

import numpy as np
from formulaic.materializers.types import FactorValues
from formulaic.transforms import C, contrasts
from numpy.typing import ArrayLike
from scipy import constants

from lifelib.arrays import Floats

KELVIN_PER_EV = constants.electron_volt / constants.Boltzmann  # 11604.518


def arrhenius(celsius: ArrayLike) -> Floats:
    """``1 / kT``. In a model of log life, its coefficient is the activation energy in eV."""
    kelvin = np.asarray(celsius, dtype=float) + constants.zero_Celsius
    return KELVIN_PER_EV / np.where(kelvin > 0, kelvin, np.nan)


def inverse_power(stress: ArrayLike) -> Floats:
    """``-log(stress)``. Its coefficient is the ``n`` of a life proportional to ``stress ** -n``."""
    return -np.log(np.asarray(stress, dtype=float))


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


FUNCTIONS = {
    "C": categorical,
    "arrhenius": arrhenius,
    "inverse_power": inverse_power,
    "sqrt": np.sqrt,
}
