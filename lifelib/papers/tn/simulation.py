"""What the paper concludes from the simulation of Table 4."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.inference.resampling.replicates import Study
from lifelib.inference.resampling.summaries import Estimate
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, all_positive

SETTINGS = [
    (0.5, 1), (1, 1), (2, 1), (1.3, 0.5), (0.5, 1.2), (1, 1.2), (2, 1.2), (1.3, 1.5), (0.9, 1.2),
]  # fmt: skip
SIZES = (25, 50, 75, 100)
PARAMETERS = ("alpha", "beta")
Grid = Sequence[Sequence[Study]]
"""A row of studies for each setting, along which n grows."""


def _series(grid: Grid, summary: Callable[[Study, str], Estimate]) -> tuple[Floats, Floats]:
    """Values and standard errors, with a row for each setting and parameter."""
    found = [[summary(study, name) for study in row] for row in grid for name in PARAMETERS]
    pairs = np.array([[(each.value, each.se) for each in row] for row in found], dtype=float)
    return pairs[..., 0], pairs[..., 1]


def _falls(values: Floats, errors: Floats, finding: str = "") -> Claim:
    """That independent estimates fall along the last axis."""
    fall = -np.diff(values)
    finding = finding or f"fall at {np.sum(fall > 0)} of {fall.size} steps"
    return all_positive(fall, np.hypot(errors[..., 1:], errors[..., :-1]), finding)


def variance_ratio(study: Study) -> tuple[float, float]:
    """MSE over mean estimated variance, averaged over the parameters, and its standard error.

    All four means come from the same samples, so the delta method works on their terms together.
    """
    squares = np.array([(study.estimates[name] - study.truth[name]) ** 2 for name in PARAMETERS])
    estimated = np.array([study.se[name] ** 2 for name in PARAMETERS])
    unit = estimated.mean(axis=1, keepdims=True)
    ratio = squares.mean(axis=1, keepdims=True) / unit
    influence = np.mean((squares - ratio * estimated) / unit, axis=0)
    return ratio.mean(), influence.std(ddof=1) / np.sqrt(len(study))


def _tends_to_information(grid: Grid) -> Claim:
    found = np.array([[variance_ratio(study) for study in row] for row in grid])
    ratio, error = found[..., 0].mean(axis=0), np.linalg.norm(found[..., 1], axis=0) / len(grid)
    listed = ", ".join(f"{each:.2f}" for each in ratio)
    return _falls(np.abs(ratio - 1), error, f"MSE over estimated variance, as n grows: {listed}")


@computes("simulation")
def conclusions(run: Run, studies: Mapping[tuple[float, float, int], Study]) -> Findings:
    grid = [[studies[alpha, beta, n] for n in SIZES] for alpha, beta in SETTINGS]
    coverage, error = _series(grid, Study.coverage)
    shapes = {lifelib.TN(**row[0].truth).hazard_shape() for row in grid}
    return {
        "mse": _falls(*_series(grid, Study.mse)),
        "coverage": all_positive(
            0.03 - np.abs(coverage - 0.95), error, f"{coverage.min():.1%} to {coverage.max():.1%}"
        ),
        "widths": _falls(*_series(grid, Study.width)),
        "normal": _tends_to_information(grid),
        "shapes": Claim(
            shapes >= {"decreasing", "unimodal", "increasing", "IDI"},
            ", ".join(sorted(shapes, key=str.lower)),
        ),
    }
