"""Holds a live run at the stored seed to the values that this seed gave before.

Two runs of one seed share their samples, so this sees errors that Monte Carlo noise would hide.
"""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from lifelib.verdicts.ledger import Key
from lifelib.verdicts.records import Record

MOVED = 0.01  # relative change that counts
NOISE_SHARE = 0.1  # of the Monte Carlo error: a smaller change does not count, as in a bias near 0


@cache
def streams() -> str:
    """A checksum of NumPy's random streams, which a new release of NumPy may change."""
    rng = np.random.default_rng(np.random.SeedSequence(1))
    draws = [rng.random(4), rng.standard_exponential(4), rng.normal(size=4), rng.gamma(2, size=4)]
    return hashlib.sha256(np.round(draws, 9).astype("<f8").tobytes()).hexdigest()[:12]


def against_earlier(records: Sequence[Record], earlier: Mapping[Key, float]) -> list[Record]:
    """Mark the columns in which most values have moved.

    A few may move where one sample's fit ends differently on another processor.
    """
    moved: dict[str, list[bool]] = defaultdict(list)
    changed = set()
    for record in records:
        if record.key in earlier and record.computed is not None:
            limit = max(MOVED * abs(earlier[record.key]), NOISE_SHARE * (record.error or 0))
            moved[record.key[-1]].append(abs(record.computed - earlier[record.key]) > limit)
            if moved[record.key[-1]][-1] and not record.problem:
                changed.add(record.key)
    columns = {column for column, flags in moved.items() if sum(flags) > len(flags) / 2}
    return [
        replace(r, problem=f"this seed gives {r.computed:.6g}; it gave {earlier[r.key]:.6g}")
        if r.key in changed and r.key[-1] in columns
        else r
        for r in records
    ]
