"""Times batches of fits beside another checkout of lifelib, and prints a Markdown table.

Usage: python benchmarks/release.py CHECKOUT
"""

import os
import subprocess
import sys
from pathlib import Path

ROUNDS = 8  # the fastest of each counts: on a shared machine, times vary by a third
SEARCHED = ("odd-burr-lindley", "kw-ete", "exponentiated(weibull)")
DIRECT = ("power-muth", "tn", "weibull", "loglogistic", "alt-exp")
# Answers each request with the CPU seconds a fit. Searched fits get Weibull samples.
TIMER = """
import sys, time, lifelib
own = {"alt-exp": lifelib.AltExp(alpha=0.5, beta=2)}
for line in sys.stdin:
    name, count, n = line.split()
    law = own.get(name, lifelib.Weibull(shape=1.5, scale=2))
    rows = law.rvs((int(count), int(n)), rng=1)
    start = time.process_time()
    lifelib.fit_many(name, rows)
    print((time.process_time() - start) / len(rows), flush=True)
"""


def timer(checkout):
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-c", TIMER],
        cwd=checkout,  # which puts its lifelib first on the path
        env=os.environ | threads,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def seconds(process, *request):
    print(*request, file=process.stdin, flush=True)
    return float(process.stdout.readline())


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "lifelib").is_dir():
        sys.exit(__doc__)
    cases = [(name, 1000, 66) for name in SEARCHED] + [(name, 20_000, 100) for name in DIRECT]
    print("| Law | Samples | n | This checkout, µs | The other, µs | Ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    with timer(Path(__file__).parents[1]) as ours, timer(sys.argv[1]) as theirs:
        for case in cases:  # in turns, so that both meet the same spells of a shared machine
            times = [(seconds(ours, *case), seconds(theirs, *case)) for _ in range(ROUNDS)]
            new, old = (1e6 * min(column) for column in zip(*times, strict=True))
            print("| {} | {:,} | {} |".format(*case), f"{new:.1f} | {old:.1f} | {new / old:.2f} |")
