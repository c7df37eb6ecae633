"""Times the reading of a million rows in each layout, and prints a Markdown table.

Usage, on Linux: python benchmarks/reading.py
"""

import contextlib
import csv
import io
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import lifelib

ROWS = 1_000_000


def files():
    """The name and the text of each file. The last one times the reader's question."""
    rng = np.random.default_rng(0)
    ages = [f"{age:.2f}" for age in 1 + 1000 * rng.weibull(1.5, ROWS)]
    rows = list(zip(ages, (rng.random(ROWS) < 0.7).tolist(), strict=True))
    yield "list", "\n".join(ages)
    for name, header, failure, survivor in [
        ("time and status", "time,status", "{0},1", "{0},0"),
        ("two bounds", "lower,upper", "{0},{0}", "{0},"),
        ("other columns", "time,state,qty,site,load", "{0},F,1,north,7", "{0},S,2,south,9"),
        ("serial numbers", "time,status,Nr", "{0},1,{2}", "{0},0,{2}"),
        ("decimal commas", "time;status", "{1};F", "{1};S"),
        ("kinds", "lower,upper,event", "{0},{0},left", "{0},{0},right"),
        ("signs", "time", "<{0}", ">{0}"),
        ("asked about", "time,cens,n", "{0},1,2", "{0},0,3"),
    ]:
        lines = (
            (failure if failed else survivor).format(age, age.replace(".", ","), number)
            for number, (age, failed) in enumerate(rows, 1)
        )
        yield name, "\n".join([header, *lines])


def measured(text):
    """The CPU time to read a text and to split it with `csv`, and the peak memory in MiB."""
    start = time.process_time()
    with contextlib.suppress(ValueError):
        lifelib.read_sample(io.StringIO(text))
    middle, peak = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    list(csv.reader(io.StringIO(text)))
    return middle - start, time.process_time() - middle, peak >> 10


if __name__ == "__main__":
    print("| File | CPU seconds | Times `csv.reader` | Peak MiB |\n|---|--:|--:|--:|")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for name, text in files():
            spent, peer, peak = pool.submit(measured, text).result()
            print(f"| {name} | {spent:.1f} | {spent / peer:.1f} | {peak} |", flush=True)
