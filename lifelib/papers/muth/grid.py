"""The points at which the paper's formulas are checked, and slopes there."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import lifelib
from lifelib.distributions.base import Distribution
from lifelib.samples.columns import Floats

Values = Floats | float
"""One number, or an array of them that broadcasts with the other arguments."""

BETA = 2.0  # not 1, which would hide a wrong power of the scale
GAMMA = np.array([[0.5], [0.75], [1], [2], [5]])
U = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
LAW = lifelib.PowerMuth(beta=BETA, gamma=GAMMA)
X = LAW.ppf(U)


def unit(gamma: ArrayLike) -> Distribution:
    """The law with scale 1."""
    return lifelib.PowerMuth(beta=1, gamma=gamma)


def slope(function: Callable[..., Values], x: Floats, *args: Values) -> Floats:
    """The derivative of ``function(x, *args)`` at positive ``x``, by a five-point difference."""
    step = 1e-4 * x
    near, far = (function(x + h, *args) - function(x - h, *args) for h in (step, 2 * step))
    return (8 * near - far) / (12 * step)
