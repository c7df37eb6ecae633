"""What the paper says of its simulation, with and without the bound on gamma."""

from collections.abc import Mapping, Sequence

import numpy as np

from lifelib.chapters.run import Findings, Run, computes
from lifelib.inference.resampling.replicates import Study
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, all_positive

BOUND, SAMPLES = 0.5, 10_000
SHAPES, SIZES = (0.5, 1, 3), (50, 100, 200, 500, 1000)
NOISE = 3  # standard errors that count as Monte Carlo noise in a claim


def _summaries(rows: Sequence[Sequence[Study]], summary: str) -> tuple[Floats, Floats]:
    """Values and standard errors, by parameter, then true shape, then sample size."""
    found = [[[getattr(s, summary)(p) for s in row] for row in rows] for p in ("beta", "gamma")]
    pairs = np.array([[[(e.value, e.se) for e in row] for row in part] for part in found], float)
    return pairs[..., 0], pairs[..., 1]


def _step_errors(errors: Floats) -> Floats:
    return np.hypot(errors[..., 1:], errors[..., :-1])


def _bound(run: Run, free: Sequence[Sequence[Study]], bounded: Sequence[Study]) -> Claim:
    printed = np.array([run.number("table-1", BOUND, n, "Var γ") for n in SIZES]) / 1000
    variance, error = (values[1, 0] for values in _summaries([bounded], "variance"))
    noise = error * np.sqrt(1 + len(bounded[0]) / SAMPLES)  # the paper's run has its own
    ratio = printed / variance
    elsewhere = sum(np.sum(s.estimates["gamma"] < BOUND) for row in free[1:] for s in row)
    return all_positive(
        NOISE * noise - np.abs(printed - variance),
        error,
        f"at γ = 0.5 the printed variances of γ are {ratio.min():.1f} to {ratio.max():.1f} "
        f"times those under the bound; at γ = 1 and 3 it binds in {elsewhere} samples",
        ratio.mean(),
    )


@computes("simulation")
def claims(
    run: Run, studies: Mapping[tuple[float, int], Study], bounded: Mapping[int, Study]
) -> Findings:
    free = [[studies[gamma, n] for n in SIZES] for gamma in SHAPES]
    regular = sum(s.counts.get("interior", 0) for row in free for s in row)
    total = sum(len(s) for row in free for s in row)
    bias, bias_error = _summaries(free, "bias")
    spread, spread_error = np.stack([_summaries(free, s) for s in ("variance", "mse")], axis=1)
    bias_share = (bias**2 / spread[1]).max()
    fall, noise = -np.diff(spread), _step_errors(bias_error)
    room = NOISE * noise - np.diff(np.abs(bias))
    return {
        "bound": _bound(run, free, [bounded[n] for n in SIZES]),
        "acceptable": Claim(
            regular == total and bias_share < 0.5,
            f"{regular:,} of {total:,} fits are regular maxima; the squared bias is at most "
            f"{bias_share:.0%} of the MSE",
        ),
        "variance": all_positive(
            fall,
            _step_errors(spread_error),
            f"they fall at {np.sum(fall > 0)} of {fall.size} steps",
        ),
        "bias": all_positive(
            room,
            noise,
            f"it grows by over {NOISE} standard errors at {np.sum(room <= 0)} of {room.size} steps",
        ),
    }
