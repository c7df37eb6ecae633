"""What the paper says of its four data sets, and of the fits to them."""

from collections.abc import Mapping, Sequence

import numpy as np

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.results import Fit
from lifelib.inference.ratio import LikelihoodRatio
from lifelib.papers.tn.shapes import runs
from lifelib.samples.sample import Sample
from lifelib.verdicts.evidence import Claim

DATA = ("Failure", "Repair", "Maintenance", "Tensile")
MODELS = ("L", "PL", "N", "TN")
DISTANCES = ("D", "W*", "A*")  # the paper's K-S, C-M and A-D


@computes("samples")
def descriptions(run: Run, samples: Mapping[str, Sample]) -> Findings:
    deciles = np.arange(1, 10) / 10
    found: Findings = {}
    for data in DATA:
        sample, size = samples[data], f"{data.lower()}-size"
        curve = lifelib.plot.ttt(sample, ax=lifelib.plot.figure()[1]).lines[-1]
        sides = np.where(
            np.interp(deciles, *np.asarray(curve.get_data())) > deciles, "above", "below"
        )
        expected = ["above", "below"] if data == "Repair" else ["above"]
        found[size] = Claim(sample.n == run.number("samples", size), f"{sample.n:g}", sample.n)
        found[f"{data.lower()}-ttt"] = runs(
            sides, expected, "where the curve lies against the diagonal"
        )
    return found


def _names(sets: Sequence[str], found: list[str], expected: list[str], remark: str = "") -> Claim:
    """``found`` has a model for each data set and criterion, in that order."""
    each = len(found) // len(sets)
    named = [
        f"{data.lower()}: {' and '.join(dict.fromkeys(found[each * i : each * (i + 1)]))}"
        for i, data in enumerate(sets)
    ]
    return Claim(found == expected, "; ".join(named) + remark)


@computes("rankings")
def rankings(
    run: Run, fits: Mapping[tuple[str, str], Fit], tests: Mapping[str, LikelihoodRatio]
) -> Findings:
    scores = {
        (data, model): {**lifelib.goodness_of_fit(fits[data, model]), "AIC": fits[data, model].aic}
        for data in DATA
        for model in MODELS
    }

    def best(sets: Sequence[str], by: Sequence[str], among: Sequence[str] = MODELS) -> list[str]:
        """The best model on each data set by each criterion."""
        return [min((scores[d, m][c], m) for m in among)[1] for d in sets for c in by]

    against_n = best(DATA, [*DISTANCES, "AIC"], ["N", "TN"])
    early = best(DATA[:2], DISTANCES, ["L", "PL", "N"])
    aside = f". By Table 2, N leads in only {early.count('N')} of {len(early)} comparisons"
    worst = [max((fits[data, model].aic, model) for model in MODELS)[1] for data in DATA[2:]]
    rejected = [data.lower() for data in DATA if tests[data].p_value < 0.05]
    return {
        "ks": _names(DATA[:3], best(DATA[:3], ["D"]), ["TN"] * 3),
        "cm-ad": _names(DATA[:3], best(DATA[:3], ["W*", "A*"]), ["TN"] * 6),
        "tensile": _names(DATA[3:], best(DATA[3:], DISTANCES), ["PL"] * 3),
        "aic": _names(DATA, best(DATA, ["AIC"]), ["TN", "TN", "TN", "PL"]),
        "tn-over-n": Claim(
            "N" not in against_n,
            f"better in {against_n.count('TN')} of {len(against_n)} comparisons",
        ),
        "n-early": _names(DATA[:2], best(DATA[:2], ["AIC"], ["L", "PL", "N"]), ["N", "N"], aside),
        "n-late": _names(DATA[2:], worst, ["N", "N"]),
        "ratio": Claim(
            rejected == ["failure", "maintenance", "tensile"],
            f"at 5%, N is rejected on these data: {', '.join(rejected) or 'none'}",
        ),
    }
