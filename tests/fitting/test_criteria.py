"""The penalties of the information criteria, against their definitions."""

from math import log

import numpy as np
import pytest

from lifelib.fitting.criteria import ALL_CRITERIA, penalty

FOR_3_PARAMETERS_AND_50_UNITS = {
    "aic": 6,
    "aicc": 6 * 50 / 46,
    "bic": 3 * log(50),
    "hqic": 6 * log(log(50)),
    "caic": 3 * log(50) + 3,
}


@pytest.mark.parametrize("name", ALL_CRITERIA)
def test_each_penalty_is_as_defined(name):
    assert penalty(name, 3, 50) == pytest.approx(FOR_3_PARAMETERS_AND_50_UNITS[name])


def test_hannan_and_quinn_need_three_units():
    assert np.isnan(penalty("hqic", 1, [1, 2, 3])).tolist() == [True, True, False]
