"""The one rule for what a seed may be, and the random streams that come from it."""

import hashlib
import json
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np
from numpy.random import BitGenerator, Generator, RandomState, SeedSequence

Seed = int | Sequence[int | float | str] | SeedSequence | Generator | BitGenerator | RandomState


def generator(seed: Seed | None) -> Generator | RandomState:
    """A source of random numbers: the one that was given, or a new one. None is no seed."""
    if isinstance(seed, Generator | RandomState):
        return seed
    if seed is None or isinstance(seed, BitGenerator):
        return np.random.default_rng(seed)
    if (parts := _parts(seed)) and all(map(_is_whole, parts)):  # as NumPy itself reads them
        return np.random.default_rng(list(map(int, parts)))
    return np.random.default_rng(_root(seed))


def streams(seed: Seed, count: int) -> list[SeedSequence]:
    """``count`` independent streams. Only a generator gives other ones when it is asked again."""
    root = _root(seed)
    return [_child(root, index) for index in range(count)]


def branch(seed: Seed, part: int) -> Seed:
    """The seed of one setting in a larger study: ``(1, 50)`` from 1 and 50."""
    root = _root(seed)
    if _is_whole(seed):
        return whole_seed(seed), part
    return (*parts, part) if (parts := _parts(seed)) else _child(root, part)


def whole_seed(seed: Seed) -> int:
    """A seed as a whole number, for a run that shows or stores its seed."""
    root = _root(seed)
    return int(seed) if isinstance(seed, Integral) else int(root.generate_state(1)[0])


def _root(seed: Seed) -> SeedSequence:
    if isinstance(seed, SeedSequence):
        return seed
    if isinstance(seed, Generator | BitGenerator | RandomState):
        return SeedSequence(int.from_bytes(generator(seed).bytes(16)))
    if isinstance(seed, Integral) and _is_whole(seed):
        return SeedSequence(int(seed))
    if parts := _parts(seed):
        # Hashed, because NumPy takes no text and gives (1,) and (1, 0) the same stream.
        digest = hashlib.sha256(json.dumps([_plain(part) for part in parts]).encode()).digest()
        return SeedSequence(int.from_bytes(digest))
    raise ValueError(
        "seed must be a whole number from 0 up, a tuple of numbers and text such as "
        f"(1, 'table-4', 50), or a NumPy SeedSequence or Generator, not {seed!r}"
    )


def _child(root: SeedSequence, index: int) -> SeedSequence:
    """As ``spawn`` gives, but with no count kept in the parent."""
    return SeedSequence(root.entropy, spawn_key=(*root.spawn_key, index))


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and int(value) >= 0


def _parts(seed: object) -> tuple[float | str, ...]:
    """The numbers and text of a seed that is a sequence of them; else nothing."""
    parts = seed.tolist() if isinstance(seed, np.ndarray) else seed
    if isinstance(parts, tuple | list | range) and all(isinstance(p, Real | str) for p in parts):
        return tuple(parts)
    return ()


def _plain(part: float | str) -> int | float | str:
    if isinstance(part, str):
        return part
    return int(part) if float(part).is_integer() else float(part)
