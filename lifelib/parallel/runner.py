"""Runs a seeded job in blocks, or a function on many items, in one process or in many.

The blocks and their random streams depend on the job alone, never on the workers, so a seed gives
the same numbers wherever the blocks run. A worker holds only one batch of blocks at a time.
"""

import os
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from contextlib import closing, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from numbers import Integral
from operator import itemgetter
from pathlib import Path
from typing import TypeVar, cast

import cloudpickle
import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from lifelib.parallel.progress import bar
from lifelib.parallel.seeds import Seed, streams
from lifelib.parallel.workers import ALLOWANCE, cores, pool

_Key = TypeVar("_Key", bound=Hashable)
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
Column = NDArray[np.generic]  # one entry a row, along the first axis
Task = Callable[[int, np.random.Generator], Mapping[_Key, Column]]
Jobs = int | Executor | None
_Block = tuple[int, np.random.SeedSequence]  # its rows and its stream
_Results = Generator[tuple[_Key, _Result], None, None]

_MOST_VALUES = 2**19  # in one block, unless one replicate is larger
_BATCH_VALUES = 2**21  # in a batch of several blocks
_FEWEST_BLOCKS = 4  # shares out a short job, unless its blocks are joined
_FEWEST_ROWS = 32  # below this, batching stops paying
_POOL_COST = 2.0  # seconds of work that justify starting worker processes

_seconds_alone = 0.0  # spent by this process on work that a pool could have shared
_default_jobs: ContextVar[Jobs] = ContextVar("jobs", default=None)


@contextmanager
def default_jobs(jobs: Jobs) -> Iterator[None]:
    """Within this context, run on ``jobs`` whatever is given no jobs of its own."""
    token = _default_jobs.set(jobs)
    try:
        yield
    finally:
        _default_jobs.reset(token)


def run_blocks(
    task: Task[_Key],
    total: int,
    width: int,
    *,
    seed: Seed,
    jobs: Jobs = None,
    label: str = "",
    most_rows: int | None = None,
) -> dict[_Key, Column]:
    """Join the arrays that ``task(rows, rng)`` gives, over blocks of ``total`` rows in all.

    ``width`` is the number of values that one row needs while it is worked on. ``most_rows``
    makes the blocks smaller, for a task whose rows are slow.
    """
    return run_batches(task, itemgetter(0), total, width, 1, seed, jobs, label, most_rows)


def run_batches(
    draw: Callable[[int, np.random.Generator], _Item],
    work: Callable[[list[_Item]], Mapping[_Key, Column]],
    total: int,
    width: int,
    batch_rows: int,
    seed: Seed,
    jobs: Jobs,
    label: str,
    most_rows: int | None = None,
) -> dict[_Key, Column]:
    """As `run_blocks`, for ``work`` that gains by having several drawn blocks at once.

    It gets as many as fit in ``batch_rows``, and at least one. That changes no draw.
    """
    size = max(-(-total // _FEWEST_BLOCKS), _FEWEST_ROWS)
    size = max(1, min(size, _MOST_VALUES // width, most_rows or size))
    sizes = [min(size, total - start) for start in range(0, total, size)]
    blocks = list(zip(sizes, streams(seed, len(sizes)), strict=True))
    count = max(1, min(batch_rows, _BATCH_VALUES // width) // size)
    batches = {first * size: blocks[first : first + count] for first in range(0, len(sizes), count)}
    results = _as_finished(partial(_run_batch, draw, work), batches, jobs)
    joined: dict[_Key, Column] = {}
    with closing(results), bar(total, label) as shown:
        for start, columns in results:
            rows = min(count * size, total - start)
            _store(joined, columns, slice(start, start + rows), total)
            shown.update(rows)
    return joined


def run_each(
    function: Callable[[_Item], _Result], items: Mapping[_Key, _Item], jobs: Jobs = None
) -> dict[_Key, _Result]:
    """``function(item)`` under each item's key, in the order of ``items``."""
    with closing(_as_finished(function, items, jobs)) as results:
        found = dict(results)
    return {key: found[key] for key in items}


def positive_count(value: object, name: str, least: int = 1) -> int:
    """``value`` as an int, or ValueError."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def worker_count(jobs: int | None = None) -> int:
    """The number of processes that ``jobs`` stands for at this moment."""
    return _asked_for(jobs) or cores()


def _asked_for(jobs: int | None) -> int | None:
    """The number of processes that the caller or the environment sets, if either does."""
    if jobs is not None:
        return positive_count(jobs, "jobs")
    if allowance := os.environ.get(ALLOWANCE):
        return int(Path(allowance).read_text(encoding="utf-8"))
    if setting := os.environ.get("LIFELIB_JOBS", "").strip():
        return positive_count(int(setting) if setting.isdecimal() else setting, "LIFELIB_JOBS")
    return None


def _store(
    joined: dict[_Key, Column], columns: Mapping[_Key, Column], rows: slice, total: int
) -> None:
    if joined and joined.keys() != columns.keys():
        raise ValueError("every block of a simulation must give the same quantities")
    for key, values in columns.items():
        if len(values) != rows.stop - rows.start:
            raise ValueError(f"a block of {rows.stop - rows.start} gave {len(values)} of {key!r}")
        if key not in joined:
            joined[key] = np.zeros((total, *values.shape[1:]), values.dtype)
        # Text is as wide as its longest entry, which may come in a later block.
        joined[key] = joined[key].astype(np.result_type(joined[key], values), copy=False)
        joined[key][rows] = values


def _run_batch(
    draw: Callable[[int, np.random.Generator], _Item],
    work: Callable[[list[_Item]], _Result],
    blocks: list[_Block],
) -> _Result:
    return work([draw(rows, np.random.default_rng(stream)) for rows, stream in blocks])


def _as_finished(
    function: Callable[[_Item], _Result], items: Mapping[_Key, _Item], jobs: Jobs
) -> _Results[_Key, _Result]:
    jobs = _default_jobs.get() if jobs is None else jobs
    if isinstance(jobs, Executor):
        return _on_executor(function, items, jobs, cancel=True)
    return _on_this_machine(function, items, jobs)


def _on_this_machine(
    function: Callable[[_Item], _Result], items: Mapping[_Key, _Item], jobs: int | None
) -> _Results[_Key, _Result]:
    """Work alone until the time spent and foreseen would pay for a pool; then use the pool."""
    global _seconds_alone
    waiting, foreseen = dict(items), 0.0
    for key, item in items.items():
        shareable = _asked_for(jobs) != 1 and len(waiting) > 1
        pays = shareable and _seconds_alone + foreseen > _POOL_COST
        if pays and (workers := worker_count(jobs)) > 1:
            _seconds_alone += foreseen
            with pool(workers) as executor:
                yield from _on_executor(function, waiting, executor, cancel=False)
            return
        began = time.perf_counter()
        with _thread_pools().limit(limits=1):  # as in a worker: threads can reorder sums
            result = function(item)
        del waiting[key]
        if shareable:
            took = time.perf_counter() - began
            _seconds_alone, foreseen = _seconds_alone + took, took * len(waiting)
        yield key, result


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _on_executor(
    function: Callable[[_Item], _Result],
    items: Mapping[_Key, _Item],
    executor: Executor,
    *,
    cancel: bool,
) -> _Results[_Key, _Result]:
    pickled = cloudpickle.dumps(function)  # so that lambdas and users' families reach any executor
    futures: dict[Future[_Result], _Key] = {}
    try:
        for key, item in items.items():
            submitted = executor.submit(_run_pickled, pickled, cloudpickle.dumps(item))
            futures[cast(Future[_Result], submitted)] = key
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise RuntimeError(
            "a worker stopped before it finished its share, so there is no result. It may have "
            "run out of memory or been killed: try fewer jobs, or jobs=1 to work in this process"
        ) from error
    finally:
        if cancel:  # the executor is the caller's: withdraw our work and leave it running
            for future in futures:
                future.cancel()


def _run_pickled(function: bytes, item: bytes) -> object:
    return cloudpickle.loads(function)(cloudpickle.loads(item))
