"""From what users give as a seed to independent random streams."""

import hashlib
import json
from numbers import Integral, Real

import numpy as np

Seed = int | np.random.SeedSequence | tuple[int | float | str, ...]


def streams(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """``count`` independent streams. Unlike ``spawn``, asking again gives the same ones."""
    root = _root(seed)
    return [
        np.random.SeedSequence(root.entropy, spawn_key=(*root.spawn_key, index))
        for index in range(count)
    ]


def branch(seed: Seed, part: int) -> Seed:
    """The seed of one setting in a larger study: ``(1, 50)`` from 1 and 50."""
    _root(seed)  # so that a bad seed is refused as it was given
    if isinstance(seed, np.random.SeedSequence):
        return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, part))
    return (*seed, part) if isinstance(seed, tuple) else (seed, part)


def _root(seed: object) -> np.random.SeedSequence:
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if isinstance(seed, Integral) and int(seed) >= 0:
        return np.random.SeedSequence(int(seed))
    if isinstance(seed, tuple) and seed and all(isinstance(part, Real | str) for part in seed):
        # Hashed, because NumPy takes no text and gives (1,) and (1, 0) the same stream.
        digest = hashlib.sha256(json.dumps([_plain(part) for part in seed]).encode()).digest()
        return np.random.SeedSequence(int.from_bytes(digest))
    raise ValueError(
        "seed must be a whole number from 0 up, a SeedSequence, or a tuple of numbers and text "
        f"such as (1, 'table-4', 50), not {seed!r}"
    )


def _plain(part: float | str) -> int | float | str:
    if isinstance(part, str):
        return part
    return int(part) if float(part).is_integer() else float(part)
