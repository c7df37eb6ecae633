"""What an evaluation may spend, and the precision at which it works.

Everything works at mpmath's current precision, and aims to be right to `GUARD` bits fewer.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeAlias

from mpmath import mp, mpc, mpf

from lifelib.notation.errors import TooMuchWork

Number: TypeAlias = int | mpf | mpc

MAX_STEPS = 5_000_000  # for one value. A step is about one multiplication
GUARD = 48
MAX_EXTRA_BITS = 1200  # terms that cancel to more bits than this are taken to cancel exactly
_STEPS_A_SECOND = 1e6
_ROUNDING = 24  # of the guard bits, those that plain arithmetic may spoil


class Estimate(NamedTuple):
    """A value, with an estimate of its absolute error."""

    value: mpf | mpc
    error: mpf


@dataclass
class Allowance:
    steps: int
    left: float

    def exceeded(self) -> TooMuchWork:
        return TooMuchWork(f"it needs more work than the limit of {self.steps:,} steps")


_allowance: ContextVar[Allowance] = ContextVar("allowance")


@contextmanager
def allowance(steps: int) -> Iterator[Allowance]:
    """Limit the work of all that is evaluated within. It also counts against an outer limit."""
    outer = _allowance.get(Allowance(steps, steps))
    own = Allowance(steps, steps) if steps <= outer.left else Allowance(outer.steps, outer.left)
    start, token = own.left, _allowance.set(own)
    try:
        yield own
    finally:
        _allowance.reset(token)
        outer.left -= start - own.left


def steps_left() -> float:
    return _allowance.get().left


def spend(steps: float, and_later: float = 0) -> None:
    """Count steps, and refuse at once if those that are sure to follow would pass the limit."""
    own = _allowance.get()
    own.left -= steps * (1 + (mp.prec / 500) ** 2)
    if own.left < and_later:
        raise own.exceeded()


def metered(compute: Callable[..., Number], *args: Number) -> Number:
    """Call a special function, whose cost no rule foretells, and count its time as steps.

    Python's hook for profilers lets us stop it at the limit, in any thread.
    """
    own, started, events = _allowance.get(), time.thread_time(), count(1)

    def steps() -> float:
        return (time.thread_time() - started) * _STEPS_A_SECOND

    def watch(*event: object) -> None:
        if not next(events) % 64 and steps() > own.left:
            raise own.exceeded()

    if sys.getprofile():  # a real profiler has the hook
        return compute(*args)
    try:
        sys.setprofile(watch)
        return compute(*args)
    finally:
        sys.setprofile(None)
        own.left -= steps()


def tolerance() -> mpf:
    """The relative error to aim for."""
    return mp.ldexp(1, GUARD - mp.prec)


def rounded(value: Number) -> Estimate:
    """The result of plain arithmetic."""
    if isinstance(value, mpf) and (parts := value._mpf_)[1]:  # neither 0 nor infinite
        _, mantissa, exponent, bits = parts
        return Estimate(value, mp.make_mpf((0, mantissa, exponent + _ROUNDING - mp.prec, bits)))
    return Estimate(value, mp.ldexp(abs(value), _ROUNDING - mp.prec))


def magnitude(value: Number) -> float:
    """`mp.mag`, but sooner: the bits before the point. It is not finite for 0, nor for infinity."""
    if isinstance(value, mpf) and (parts := value._mpf_)[1]:
        return parts[2] + parts[3]
    return mp.mag(value)


def log_size(value: Number) -> float:
    """The binary logarithm of its size, which may lie far outside the range of a double."""
    if not value:
        return -math.inf
    fraction, exponent = mp.frexp(abs(value))
    return exponent + math.log2(fraction)


def more_bits(extra: int, missing: float) -> int:
    """The next extra precision to try. Few distinct ones let more values be reused."""
    return 32 * math.ceil((extra + missing + 8) / 32)


def despite_cancellation(compute: Callable[[], Estimate], most: int = MAX_EXTRA_BITS) -> Estimate:
    """Repeat at higher precision until the error is within the present tolerance."""
    aim, extra, found = tolerance(), 0, compute()
    while found.error > aim * abs(found.value) and extra < most:
        lost = found.error >= abs(found.value)
        missing = 2 * extra + mp.prec if lost else log_size(found.error / (aim * found.value))
        extra, before = more_bits(extra, min(missing, most - extra)), found
        with mp.extraprec(extra):
            found = compute()
        if found.error > before.error / 16:  # precision is not what it lacks
            return min(found, before, key=lambda each: each.error)
    return Estimate(mp.zero, found.error) if found.error >= abs(found.value) and extra else found
