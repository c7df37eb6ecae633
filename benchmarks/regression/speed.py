"""Times `regress` against R's survreg and lifelines, and its growth with the rows.

Usage: python -m benchmarks.regression.speed

The data have ten covariates and about 30% right censoring. Each time is CPU time from a data frame
to estimates with standard errors, the least of several runs. A peer that is missing is named.
"""

import shutil
import subprocess
import tempfile
import time
import tracemalloc
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import lifelib

ROWS, WIDTH, REPEATS = 100_000, 10, 3
FITTERS = {
    "weibull": "WeibullAFTFitter",
    "lognormal": "LogNormalAFTFitter",
    "loglogistic": "LogLogisticAFTFitter",
}
FORMULA = " + ".join(f"x{j}" for j in range(WIDTH))


def made(rows):
    rng = np.random.default_rng(1)
    x = np.c_[rng.normal(size=(rows, WIDTH - 3)), rng.random((rows, 3)) < 0.3]
    life = 100 * np.exp(x @ np.linspace(-0.4, 0.4, WIDTH)) * rng.weibull(1.5, rows)
    end = rng.exponential(350, rows)
    frame = pd.DataFrame(x).add_prefix("x")
    return frame.assign(time=np.minimum(life, end), event=1 * (life < end))


def ours(family, frame):
    return lifelib.regress(family, lifelib.Sample(frame.time, frame.event), FORMULA, frame).loglik


def lifelines(family, frame):
    import lifelines

    return getattr(lifelines, FITTERS[family])().fit(frame, "time", "event").log_likelihood_


def timed(fit, repeats=REPEATS):
    best = np.inf
    for _ in range(repeats):
        start = time.process_time()
        loglik = fit()
        best = min(best, time.process_time() - start)
    return best, loglik


def survreg(family, frame):
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(file := Path(folder, "data.csv"), index=False)
        command = ["Rscript", Path(__file__).with_name("survreg.R"), file, family, str(REPEATS)]
        return tuple(map(float, subprocess.check_output(command, text=True).split()))


def main():
    frame, peers = made(ROWS), {}
    if shutil.which("Rscript"):
        peers["survreg"] = survreg
    if find_spec("lifelines"):
        peers["lifelines"] = lambda *arguments: timed(partial(lifelines, *arguments), 2)
    for name in {"survreg", "lifelines"} - set(peers):
        print(f"Skipped, because it is not installed: {name}")
    print("| Family | lifelib | Peer | Its time | Ratio | Its log-likelihood, less ours |")
    print("|---|--:|---|--:|--:|--:|")
    for family in FITTERS:
        seconds, loglik = timed(partial(ours, family, frame))
        for name, peer in peers.items():
            theirs, reached = peer(family, frame)
            cells = f"{name} | {theirs:.2f} s | {theirs / seconds:.1f} | {reached - loglik:.0e}"
            print(f"| {family} | {seconds:.2f} s | {cells} |", flush=True)
    print("\n| Rows | Weibull | Its peak memory | exponentiated(weibull) |\n|--:|--:|--:|--:|")
    for rows in ROWS // 10, ROWS, 10 * ROWS:
        frame = made(rows)
        direct, searched = (partial(ours, f, frame) for f in ("weibull", "exponentiated(weibull)"))
        tracemalloc.start()
        direct()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        times = timed(direct, 2)[0], timed(searched, 1)[0]
        print(f"| {rows:,} | {times[0]:.2g} s | {peak:.0f} MB | {times[1]:.2g} s |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
