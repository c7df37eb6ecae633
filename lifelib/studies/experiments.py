"""A user's own Monte Carlo experiment: repeating it, and averaging what it gives."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.inference.resampling.summaries import Estimate, mean, proportion
from lifelib.parallel.runner import Column, Jobs, positive_count, run_blocks
from lifelib.parallel.seeds import Seed

_Name = TypeVar("_Name", bound=Hashable)
_ASSUMED_WIDTH = 128  # values in a replicate, which keeps a block to 4,096 rows


def simulate(
    experiment: Callable[[int, np.random.Generator], Mapping[_Name, ArrayLike]],
    replicates: int,
    *,
    seed: Seed,
    jobs: Jobs = None,
    block: int | None = None,
) -> dict[_Name, NDArray[Any]]:
    """Repeat an experiment of your own, in seeded blocks on all cores.

    Parameters
    ----------
    experiment : callable
        ``experiment(rows, rng)`` makes ``rows`` replicates, drawing only from the generator
        ``rng``. It returns a dict of arrays, each with one entry a replicate along its first
        axis. It may run in another process, so it should change nothing outside itself.
    replicates : int
        The number of replicates in all.
    seed, jobs
        As for ``study``. The numbers do not depend on ``jobs``.
    block : int, optional
        The most rows in one call, which are never more than 4,096. Lower it if a replicate is
        slow or large. Each block has its own random stream, so this changes the draws.

    Returns
    -------
    dict of numpy.ndarray
        The experiment's arrays, each joined over the blocks.

    Examples
    --------
    >>> def longest(rows, rng):
    ...     return {"life": rng.exponential(size=(rows, 5)).max(axis=1)}
    >>> lifelib.simulate(longest, 1000, seed=1)["life"].shape
    (1000,)
    """
    if not callable(experiment):
        raise ValueError(f"experiment must be a function of (rows, rng), not {experiment!r}")
    total = positive_count(replicates, "replicates")
    most_rows = None if block is None else positive_count(block, "block")

    def task(rows: int, rng: np.random.Generator) -> dict[_Name, Column]:
        return _as_columns(experiment(rows, rng))

    return run_blocks(
        task, total, _ASSUMED_WIDTH, seed=seed, jobs=jobs, label="simulation", most_rows=most_rows
    )


def _as_columns(found: Mapping[_Name, ArrayLike]) -> dict[_Name, Column]:
    if not isinstance(found, Mapping):
        raise ValueError(f"the experiment must return a dict of arrays, not {type(found).__name__}")
    columns = {name: np.asarray(values) for name, values in found.items()}
    for name, values in columns.items():
        if not values.ndim:
            raise ValueError(f"the experiment must give {name!r} for each row, not once a block")
    return columns


def average(values: ArrayLike) -> Estimate:
    """The mean of independent replicates, or a share of them, with its Monte Carlo error.

    Parameters
    ----------
    values : array_like
        One number a replicate. If all are true or false (1 or 0), the mean is a share, and its
        error counts one more hit and one more miss, so that it is not 0 when all agree.

    Returns
    -------
    Estimate
        With ``value`` and ``se``. Nothing is dropped: if any value is infinite or NaN then the
        mean does not exist, and ``note`` says why.

    Examples
    --------
    >>> lifelib.average([1, 2, 3, 6])
    3.0 ± 1.1
    >>> lifelib.average([True] * 30 + [False] * 70)
    0.300 ± 0.046
    """
    terms = np.asarray(values, dtype=float)
    if terms.ndim != 1:
        raise ValueError(f"average takes one number a replicate, not the shape {terms.shape}")
    return proportion(terms == 1) if np.isin(terms, (0, 1)).all() else mean(terms)
