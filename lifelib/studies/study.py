"""Monte Carlo studies of any estimator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Required, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import as_family
from lifelib.fitting.api import fit_many
from lifelib.fitting.solver import batch_rows
from lifelib.inference.resampling.replicates import Study, from_columns, to_columns
from lifelib.parallel.runner import Column, Jobs, positive_count, run_batches
from lifelib.parallel.seeds import Seed
from lifelib.samples.progressive import ProgressiveScheme

# Given an array, or a `Batch` under a scheme. A user's function need take only one of the two.
Estimator = str | Callable[[Any], object]
Sampler = Callable[[tuple[int, int], np.random.Generator], ArrayLike]


class _Options(TypedDict, total=False):
    seed: Required[Seed]
    family: type[Distribution] | str | None
    method: str
    fixed: Mapping[str, float] | None
    sampler: Sampler | None
    truth: Mapping[str, float] | None
    jobs: Jobs


@overload
def study(
    dist: Distribution,
    size: int | ProgressiveScheme,
    replicates: int,
    *,
    estimator: Mapping[str, Estimator],
    **options: Unpack[_Options],
) -> dict[str, Study]: ...
@overload
def study(
    dist: Distribution,
    size: int | ProgressiveScheme,
    replicates: int,
    *,
    estimator: Estimator | None = ...,
    **options: Unpack[_Options],
) -> Study: ...
def study(
    dist: Distribution,
    size: int | ProgressiveScheme,
    replicates: int,
    *,
    seed: Seed,
    family: type[Distribution] | str | None = None,
    method: str = "ml",
    fixed: Mapping[str, float] | None = None,
    estimator: Estimator | Mapping[str, Estimator] | None = None,
    sampler: Sampler | None = None,
    truth: Mapping[str, float] | None = None,
    jobs: Jobs = None,
) -> Study | dict[str, Study]:
    """Draw many samples from a distribution, and estimate its parameters from each.

    Parameters
    ----------
    dist : Distribution
        The true distribution.
    size : int or ProgressiveScheme
        The size of each complete sample, or a scheme that censors it.
    replicates : int
        The number of samples.
    seed : int, tuple, SeedSequence or Generator
        One seed gives the same numbers for any ``jobs``. A tuple such as ``(1, "table-4", n)``
        gives each setting of a larger study a stream of its own.
    family, method, fixed : optional
        Passed to ``fit_many``. The family is by default that of ``dist``.
    estimator : callable or dict, optional
        A function of a block of samples, to use in place of ``fit_many``. The block is a 2-D
        array with one sample a row, or under a scheme an object that ``fit_many`` accepts, whose
        ``failures`` is such an array of the failure times, each row in rising order. The
        function returns what ``fit_many`` does, or a dict of arrays by name, or an object with
        ``params`` and, if it has them, ``se`` and ``status``. A dict of such functions, or of
        names of methods, runs them all on the same samples. So do separate studies with the same
        ``dist``, ``size``, ``replicates`` and ``seed``.
    sampler : callable, optional
        ``sampler(shape, rng)`` draws complete samples in place of ``dist.rvs``.
    truth : dict, optional
        True values for quantities that are not parameters of ``dist``, or for another ``family``.
    jobs : int or concurrent.futures.Executor, optional
        The number of processes, or where to run. By default the environment variable
        ``LIFELIB_JOBS``, or else every core. Short jobs stay in this process.

    Returns
    -------
    Study, or a dict of them for a dict of estimators

    Examples
    --------
    >>> result = lifelib.study(lifelib.Exponential(scale=10), 25, 4000, seed=1)
    >>> round(result.rmse("scale").value, 1)  # 10 / sqrt(25)
    2.0
    """
    if not isinstance(dist, Distribution) or any(map(np.ndim, dist.params.values())):
        raise ValueError("dist must be one distribution, such as Weibull(shape=2, scale=10)")
    replicates = positive_count(replicates, "replicates", least=2)
    draw, width, design = _design(dist, size, sampler)
    given = estimator if isinstance(estimator, Mapping) else {"": estimator or method}
    if not given or not all(isinstance(e, str) or callable(e) for e in given.values()):
        raise ValueError("estimator must be the name of a method, a function, or a dict of these")
    fitter = partial(fit_many, family or type(dist), fixed=fixed)
    estimators = {
        key: partial(fitter, method=e) if isinstance(e, str) else e for key, e in given.items()
    }

    by_method = all(isinstance(e, str) for e in given.values())  # a user's function may be slow
    rows = batch_rows(as_family(family or type(dist))) if by_method else 1
    work = partial(_estimate, size, estimators)
    columns = run_batches(draw, work, replicates, width, rows, seed, jobs, dist.name)
    own = dist.params if family in (None, type(dist), dist.name) else {}
    true = {name: float(value) for name, value in {**own, **(truth or {})}.items()}
    studies = {}
    for key in estimators:
        its = {column: values for (owner, column), values in columns.items() if owner == key}
        label = f"{f'{key}: ' if key else ''}{replicates} samples {design} from {dist!r}"
        studies[key] = Study(*from_columns(its), true, label)
    return studies if isinstance(estimator, Mapping) else studies[""]


def _design(
    dist: Distribution, size: int | ProgressiveScheme, sampler: Sampler | None
) -> tuple[Callable[[int, np.random.Generator], Floats], int, str]:
    """How to draw a block, the values in one sample, and a few words on it."""
    if isinstance(size, ProgressiveScheme):
        if sampler is not None:
            raise ValueError("a sampler draws complete samples, so it cannot go with a scheme")
        words = f"of {size.n}, progressively censored to {size.m} failures,"
        return partial(size._failures, dist), size.m, words
    n = positive_count(size, "size")
    if sampler is None and dist.sf(np.inf):
        raise ValueError(
            f"under {dist!r} some units never fail, so no sample is sure to be complete"
        )
    return partial(_complete, sampler or dist.rvs, n), n, f"of {n}"


def _complete(sampler: Sampler, n: int, rows: int, rng: np.random.Generator) -> Floats:
    block = np.array(sampler((rows, n), rng), dtype=float)  # the sampler may use its own again
    if block.shape != (rows, n):
        raise ValueError(f"the sampler was asked for shape {(rows, n)} and gave {block.shape}")
    return block


def _estimate(
    size: int | ProgressiveScheme,
    estimators: Mapping[str, Callable[..., object]],
    blocks: list[Floats],
) -> dict[tuple[str, tuple[str, str]], Column]:
    times = np.concatenate(blocks) if len(blocks) > 1 else blocks[0]
    times.flags.writeable = False  # one estimator must not change what the next one sees
    samples = size._batch(times) if isinstance(size, ProgressiveScheme) else times
    return {
        (key, column): values
        for key, estimator in estimators.items()
        for column, values in to_columns(estimator(samples), len(times)).items()
    }
