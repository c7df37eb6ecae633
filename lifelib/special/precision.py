"""Runs a formula in mpmath, which is imported only when digits are asked for."""

from collections.abc import Callable
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from mpmath import mpf

_GUARD_DIGITS = 15


def to_digits(digits: int, formula: Callable[..., "mpf"], **arguments: "ArrayLike | mpf") -> "mpf":
    """Return ``formula(mpmath, **arguments)`` as an mpmath number with that many digits."""
    import mpmath

    if isinstance(digits, bool) or not isinstance(digits, Integral) or digits < 1:
        raise ValueError(f"digits must be a positive whole number, not {digits!r}")
    with mpmath.workdps(int(digits) + _GUARD_DIGITS):
        for name, value in arguments.items():
            try:
                arguments[name] = mpmath.mpf(
                    value.item() if isinstance(value, np.generic) else value
                )
            except (TypeError, ValueError):
                raise ValueError(f"with digits, {name} must be one real number") from None
            if not mpmath.isfinite(arguments[name]):
                raise ValueError(f"with digits, {name} must be finite")
        result = formula(mpmath, **arguments)
    with mpmath.workdps(int(digits)):
        return +result
