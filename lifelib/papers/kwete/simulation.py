"""What the paper draws from the study of Table 4."""

from collections.abc import Mapping

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.inference.resampling.replicates import Study
from lifelib.inference.resampling.summaries import Estimate
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, all_positive

SIZES = (100, 200, 300, 400, 500)
TRUTH = {"alpha": 1.0, "theta": 0.5, "beta": 1.5, "lam": 0.8}
_SYMBOLS = {"α": "alpha", "θ": "theta", "β": "beta", "λ": "lam"}
_FACTOR = 2  # an estimate of α is far from the truth beyond this ratio, either way


def _values_and_errors(estimates: list[Estimate]) -> Floats:
    return np.array([(each.value, each.se) for each in estimates], dtype=float).T


@computes("convergence")
def convergence(run: Run, studies: Mapping[int, Study]) -> Findings:
    printed = [studies[n] for n in SIZES]
    rmse, error = _values_and_errors([study.rmse("theta") for study in printed])
    bias, _ = _values_and_errors([study.bias("theta") for study in printed])
    ratios = [study.estimates["alpha"] / TRUTH["alpha"] for study in printed]
    misses = [~((ratio >= 1 / _FACTOR) & (ratio <= _FACTOR)) for ratio in ratios]
    far, noise = _values_and_errors([s.average(m) for s, m in zip(printed, misses, strict=True)])
    return {
        "theta": all_positive(
            -np.diff(rmse),
            np.hypot(error[1:], error[:-1]),
            f"its RMSE goes from {rmse[0]:.3f} to {rmse[-1]:.3f}, and its AE is never more than "
            f"{np.abs(bias).max():.3f} from the truth",
            rmse[-1],
        ),
        "alpha": all_positive(
            -np.diff(far),
            np.hypot(noise[1:], noise[:-1]),
            "it has no AE or RMSE, so we use a measure of our own: the share of estimates off by "
            f"more than a factor of {_FACTOR} goes from {far[0]:.0%} to {far[-1]:.0%}",
            far[-1],
        ),
    }


@computes("possible")
def possible(run: Run) -> Findings:
    faults = []
    for symbol, name in _SYMBOLS.items():
        for n in SIZES:
            bias = abs(run.number("table-4", symbol, n, "AE") - TRUTH[name])
            error = run.number("table-4", symbol, n, "RMSE")
            if error < bias - 0.001:  # each is rounded to three places
                faults.append(f"{symbol} at $n = {n}$ has RMSE {error:.3f} but bias {bias:.3f}")
    law = lifelib.KwETE(**TRUTH)
    twin = lifelib.KwETE(**TRUTH | {"beta": -TRUTH["beta"] * np.expm1(-TRUTH["lam"]), "lam": 50})
    x = law.ppf(np.linspace(0.01, 0.99, 99))
    return {
        "apart": Claim(
            not np.allclose(twin.cdf(x), law.cdf(x), rtol=1e-12, atol=0),
            f"β = {twin.params['beta']:.3f} and λ = 50 give the same law, so no sample tells them "
            "from the true values",
        ),
        "Is each printed RMSE at least its bias?": Claim(
            not faults, "; ".join([*faults, "all others are"]), len(faults)
        ),
    }
