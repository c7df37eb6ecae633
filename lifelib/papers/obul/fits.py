"""What the paper concludes from its fits to the two data sets."""

from collections.abc import Mapping

import numpy as np

from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.results import Fit
from lifelib.inference.resampling.bootstrap import Bootstrap
from lifelib.verdicts.evidence import Claim, Unverifiable, all_positive

_RIVALS = ("GG", "GW", "GEE", "GL", "KL", "OLL-L")
_CRITERIA = {"carbon": ("AIC", "BIC", "−ℓ"), "glass": ("AIC", "BIC")}  # those that it cites
_LEVEL = 0.05


def _scores(fit: Fit) -> dict[str, float]:
    return {"AIC": fit.aic, "BIC": fit.bic, "−ℓ": -fit.loglik}


def _lead(fits: Mapping[str, Fit], criterion: str) -> tuple[str, float]:
    """The best of the paper's rivals, and how far OBu-L is ahead of it."""
    scores = {row: _scores(fit)[criterion] for row, fit in fits.items()}
    rival = min(_RIVALS, key=scores.__getitem__)
    return rival, scores[rival] - scores["OBu-L"]


def _ranks_first(fits: Mapping[str, Fit], criteria: tuple[str, ...]) -> Claim:
    leads = {criterion: _lead(fits, criterion) for criterion in criteria}
    words = ", ".join(f"{gap:.2f} in {name} ({rival})" for name, (rival, gap) in leads.items())
    return Claim(all(gap > 0 for _, gap in leads.values()), f"it leads by {words}", leads["AIC"][1])


def _standard_errors(fit: Fit) -> Unverifiable:
    errors = {name: "none" if se is None else f"{se:.3g}" for name, se in fit.se.items()}
    words = ", ".join(f"`{name}` {fit.params[name]:.3g} ({se})" for name, se in errors.items())
    return Unverifiable(f"our OBu-L estimates, with standard errors in brackets: {words}")


@computes("ranking")
def ranking(run: Run, carbon: Mapping[str, Fit], glass: Mapping[str, Fit]) -> Findings:
    claims: Findings = {}
    for name, fits in {"carbon": carbon, "glass": glass}.items():
        claims[f"{name}-size"] = fits["OBu-L"].sample.n
        claims[f"{name}-first"] = _ranks_first(fits, _CRITERIA[name])
        claims[f"{name}-errors"] = _standard_errors(fits["OBu-L"])
    return claims


@computes("adequacy")
def adequacy(run: Run, tests: Mapping[str, Bootstrap]) -> Findings:
    estimate = tests["carbon"].p_values["A2"]
    p, error = np.array([estimate.value, estimate.se], dtype=float)
    finding = f"the Anderson–Darling test gives $p = {p:.2f}$"
    return {"carbon": all_positive(p - _LEVEL, error, finding, p)}
