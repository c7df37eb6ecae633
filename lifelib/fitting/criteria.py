"""Information criteria: each is minus twice the log-likelihood, plus a penalty."""

import numpy as np
from numpy.typing import ArrayLike

CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC"}  # those that every comparison shows
# Journals print "CAIC" for two things: the corrected AIC ("aicc") and Bozdogan's consistent AIC.
ALL_CRITERIA = CRITERIA | {"hqic": "HQIC", "caic": "CAIC"}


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
