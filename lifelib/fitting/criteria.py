"""Information criteria: each is minus twice the log-likelihood, plus a penalty."""

from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Values

CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC"}
# Journals print "CAIC" for two things: the corrected AIC ("aicc") and Bozdogan's consistent AIC.
ALL_CRITERIA = CRITERIA | {"caic": "CAIC"}
_Value = TypeVar("_Value", bound=Values)


class Criteria(Generic[_Value]):
    """The criteria of a result. Each is NaN where the log-likelihood is not finite."""

    def _criterion(self, name: str) -> _Value:
        raise NotImplementedError

    @property
    def aic(self) -> _Value:
        """Akaike's criterion."""
        return self._criterion("aic")

    @property
    def aicc(self) -> _Value:
        """Akaike's criterion, corrected for a small sample."""
        return self._criterion("aicc")

    @property
    def bic(self) -> _Value:
        """The Bayesian criterion of Schwarz, with n the number of units."""
        return self._criterion("bic")

    @property
    def hqic(self) -> _Value:
        """Hannan and Quinn's criterion."""
        return self._criterion("hqic")


def criterion(name: str, loglik: ArrayLike, parameters: ArrayLike, units: ArrayLike) -> np.ndarray:
    deviance = np.where(np.isfinite(loglik), -2 * np.asarray(loglik), np.nan)
    return deviance + penalty(name, parameters, units)


def penalty(criterion: str, parameters: ArrayLike, units: ArrayLike) -> np.ndarray:
    """What a criterion of `ALL_CRITERIA` adds.

    That of AICc is infinite unless ``units > parameters + 1``. That of Hannan and Quinn is NaN
    for fewer than three units, where ``log log n`` would reward a parameter.
    """
    k, n = np.asarray(parameters, dtype=float), np.asarray(units, dtype=float)
    spare = n - k - 1
    correction = np.where(spare > 0, 2 * k * (k + 1) / np.maximum(spare, 1), np.inf)
    return {
        "aic": 2 * k,
        "aicc": 2 * k + correction,
        "bic": k * np.log(n),
        "hqic": 2 * k * np.log(np.log(np.where(n > np.e, n, np.nan))),
        "caic": k * (np.log(n) + 1),
    }[criterion]
