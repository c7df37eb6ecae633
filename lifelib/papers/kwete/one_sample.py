"""Whether Table 5, whose sample is not given, agrees with itself."""

import numpy as np

from lifelib.chapters.run import Findings, Run, computes
from lifelib.papers.kwete.rows import SYMBOLS, follows
from lifelib.verdicts.evidence import Claim, Unverifiable

# The smaller models that each model contains.
_NESTS = {
    "NGLED": ("EWD", "MWD", "EETE", "ETE"),
    "EWD": ("EETE", "ETE"),
    "MWD": ("ETE",),
    "EETE": ("ETE",),
    "Kw-ETE": ("EETE", "ETE"),
}


@computes("one-sample")
def one_sample(run: Run) -> Findings:
    def printed(model: str, column: str) -> float:
        return run.number("table-5", model, "estimate", column)

    loglik = {model: printed(model, "ℓ") for model in SYMBOLS}
    follow = [
        follows(run.printed("table-5", m, "estimate", "AIC"), 2 * len(s) - 2 * loglik[m], 0.01)
        for m, s in SYMBOLS.items()
    ]
    below = [m for m, inside in _NESTS.items() if any(loglik[m] < loglik[i] for i in inside)]
    # At its maximum an exponential fit has ℓ = n (log r - 1). Our copy blurs the column heads.
    pair = np.array([printed("ETE", "β"), printed("ETE", "λ")])
    implied = 30 * (np.log(-pair * np.expm1(-pair[::-1])) - 1)
    return {
        "maxima": Claim(
            not below,
            f"{', '.join(below)} have a lower ℓ than a special case of their own",
            len(below),
        ),
        "exponential": Claim(
            np.abs(implied - loglik["ETE"]).min() < 1,  # the estimates' rounding moves ℓ by 0.4
            f"its estimates imply ${implied[0]:.1f}$, or ${implied[1]:.1f}$ if they are swapped; "
            "we allow 1 for their rounding",
            implied[0],
        ),
        "best": Unverifiable("true of the printed table, but the rows are not all maxima"),
        "Do the printed AICs follow from the printed ℓ?": Claim(
            all(follow), f"{sum(follow)} of {len(follow)} do", sum(follow)
        ),
    }
