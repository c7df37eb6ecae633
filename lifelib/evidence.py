"""What a chapter's cell can hand to `Paper.judge`, besides numbers and simulated summaries."""

from lifelib.verdicts.equations import Equation
from lifelib.verdicts.evidence import (
    Claim,
    Unverifiable,
    absent,
    all_positive,
    at_printed,
    formula,
    from_rounded,
)
from lifelib.verdicts.grid import Grid, derivative, score

__all__ = [
    "Claim",
    "Equation",
    "Grid",
    "Unverifiable",
    "absent",
    "all_positive",
    "at_printed",
    "derivative",
    "formula",
    "from_rounded",
    "score",
]
