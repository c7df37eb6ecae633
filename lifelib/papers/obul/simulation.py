"""What Section 4 says of its simulation, beside a study at parameters of our choice."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import stats

from lifelib.chapters.run import Findings, Run, computes
from lifelib.inference.resampling.replicates import Study
from lifelib.inference.resampling.summaries import Estimate
from lifelib.papers.obul.misread import if_mended
from lifelib.verdicts.evidence import Claim, Unverifiable


def _falls(studies: Mapping[int, Study], summary: Callable[[Study, str], Estimate]) -> Unverifiable:
    """How often a parameter's summary falls from one sample size to the next."""
    interior = [studies[n].where("interior") for n in sorted(studies)]
    values = [[summary(study, name).value for name in study.estimates] for study in interior]
    steps = np.diff(np.array(values, dtype=float), axis=0) < 0
    return Unverifiable(
        f"in our interior fits it falls at {steps.sum()} of {steps.size} steps in n"
    )


def _coverage(studies: Mapping[int, Study], n: int) -> str:
    shares = [float(studies[n].coverage(name)) for name in studies[n].estimates]
    return f"{min(shares):.3f} to {max(shares):.3f} at $n = {n}$"


def _covers(study: Study, z: float) -> Claim:
    """Whether the interval from z standard errors below an estimate to z above it has level 95%."""
    estimate, se, truth = study.estimates["lam"], study.se["lam"], study.truth["lam"]
    share = float(np.mean((estimate - z * se <= truth) & (truth <= estimate + z * se)))
    allowed = 0.02 + 5 * np.sqrt(0.95 * 0.05 / len(study))  # for a finite sample, and for noise
    return Claim(
        abs(share - 0.95) < allowed,
        rf"it covers $\lambda$ in {share:.1%} of our largest samples, where we ask for 95% to "
        f"within {100 * allowed:.1f} points",
        share,
    )


@computes("study")
def statements(run: Run, studies: Mapping[int, Study]) -> Findings:
    small, large, z = min(studies), max(studies), stats.norm.ppf(0.975)
    return {
        "table": Unverifiable("ours, above, has the same sizes and number of samples"),
        "stable": Unverifiable(
            f"in ours, {studies[small].share('boundary').value:.1%} of the samples of {small} "
            "have no maximum at finite, positive parameters"
        ),
        "mse": _falls(studies, Study.mse),
        "length": _falls(studies, Study.width),
        "coverage": Unverifiable(
            f"ours is {_coverage(studies, small)}, and {_coverage(studies, large)}"
        ),
        "width": 2 * z,
        "z": z,
        "upper-end": if_mended("with a plus", _covers(studies[large], run.number("study", "z"))),
    }
