"""What a chapter's cell can hand to `Paper.judge`, besides numbers and simulated summaries."""

from lifelib.verdicts.evidence import (
    Claim,
    Unverifiable,
    absent,
    all_positive,
    at_printed,
    formula,
    from_rounded,
)

__all__ = [
    "Claim",
    "Unverifiable",
    "absent",
    "all_positive",
    "at_printed",
    "formula",
    "from_rounded",
]
