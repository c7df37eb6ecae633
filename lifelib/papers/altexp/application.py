"""What the paper says of the leukaemia data, and of the six fits in Table 6."""

from collections.abc import Mapping

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.samples.sample import Sample
from lifelib.verdicts.evidence import Claim, Number

RIVALS = ("BGHN", "GHN", "GE", "EP", "BP")
Table = Mapping[tuple[str, str], Number]


def _same_as_public(data: Sample) -> Claim:
    public = lifelib.dataset("leukaemia-public").times
    if len(public) != len(data.times):
        return Claim(False, f"public copies have {len(public)} times, not {len(data.times)}")
    pairs = zip(data.times, public, strict=True)
    changes = [f"{theirs:g} for the printed {ours:g}" for ours, theirs in pairs if ours != theirs]
    return Claim(not changes, f"public copies have {', '.join(changes) or 'the same'}")


def _best(table: Table, column: str) -> Claim:
    """Whether ALT-Exp beats every rival that has a value in a column."""
    ours, sign = table["ALT-Exp", column].value, -1 if column == "ℓ" else 1
    values = {row: value for row in RIVALS if (value := table[row, column].value) is not None}
    if ours is None or not values:
        return Claim(False, "there are no two values to compare")
    rival = min(values, key=lambda row: sign * values[row])
    finding = f"{ours:.3f}, against {values[rival]:.3f} for {rival}"
    return Claim(sign * ours < sign * values[rival], finding.replace("-", "−"), ours)


@computes("application")
def claims(run: Run, data: Sample, table: Table) -> Findings:
    return {
        "data": _same_as_public(data),
        "aic": _best(table, "AIC"),
        "bic": _best(table, "BIC"),
        "ks": _best(table, "K-S"),
        "loglik": _best(table, "ℓ"),
    }
