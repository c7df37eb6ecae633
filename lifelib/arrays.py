"""The types of numbers and arrays.

A distribution is typed for parameters that are numbers. With arrays of them, what is declared a
float is an array.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Scalar = float | np.floating | np.integer
Values = float | Floats
