"""What the paper says of its fits to the appliances."""

from collections.abc import Mapping

import numpy as np
from scipy import special

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.results import Fit
from lifelib.inference.ratio import LikelihoodRatio
from lifelib.papers.kwete.mending import if_mended
from lifelib.papers.kwete.rows import SYMBOLS, follows
from lifelib.verdicts import digits
from lifelib.verdicts.evidence import Claim, Unverifiable

LEVEL, APPLIANCES = 0.05, 36
CRITERIA = {"AIC": "aic", "AICc": "aicc", "BIC": "bic"}
_Z = special.ndtri(1 - LEVEL / 2)


@computes("inference")
def inference(run: Run, fit: Fit, tests: Mapping[str, LikelihoodRatio]) -> Findings:
    test, agree, upper = tests["EETE"], [], []
    for symbol in SYMBOLS["Kw-ETE"]:
        error = np.sqrt(run.number("covariance", symbol, symbol))
        estimate = digits.number(run.printed("table-1", "Kw-ETE", symbol, "estimate"))
        printed = run.printed("table-1", "Kw-ETE", symbol, "standard error")
        agree.append(follows(printed, error, error / 4000))  # four digits in the matrix
        for end, z in (("lower", -_Z), ("upper", _Z)):
            printed = run.printed("intervals", symbol, end)
            agree.append(follows(printed, estimate.value + z * error, estimate.unit / 2))
        upper.append(agree[-1])
    point = [run.number("table-1", "Kw-ETE", symbol, "estimate") for symbol in SYMBOLS["Kw-ETE"]]
    law = lifelib.KwETE(**dict(zip(lifelib.KwETE.parameter_names, point, strict=True)))
    return {
        "loglik": Unverifiable(
            f"equation (4) gives ${lifelib.loglik(law, fit.sample):.3f}$ at the printed estimates"
        ),
        "scores": Unverifiable(),
        "information": Unverifiable(),
        "normal": Claim(
            fit.n_params == 4,
            f"the information has rank {fit.n_params}, and so no inverse",
            fit.n_params,
        ),
        "upper-end": if_mended(
            "a plus",
            Claim(all(upper), f"gives {sum(upper)} of the {len(upper)} printed upper ends"),
        ),
        "ratio": Claim(
            test.df == 1 and not test.nominal,
            f"the two models differ by {test.df} identified parameter",
        ),
        "Do the errors and intervals follow from the printed matrix?": Claim(
            all(agree), f"{sum(agree)} of {len(agree)} do", sum(agree)
        ),
    }
