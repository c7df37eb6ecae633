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
from lifelib.verdicts.fits import penalty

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


@computes("ranking")
def ranking(run: Run, fits: Mapping[str, Fit], tests: Mapping[str, LikelihoodRatio]) -> Findings:
    claims: Findings = {"size": fits["Kw-ETE"].sample.n}
    for title, name in CRITERIA.items():
        score = {model: getattr(fit, name) for model, fit in fits.items()}
        order = sorted(score, key=score.__getitem__)
        gap, place = score["Kw-ETE"] - score[order[0]], order.index("Kw-ETE") + 1
        finding = f"it ranks {place} of {len(order)} by {title}, {gap:.2f} behind {order[0]}"
        claims[name] = Claim(place == 1, finding, gap)
    best = max(fits, key=lambda model: fits[model].loglik)
    gap = 2 * (fits[best].loglik - fits["Kw-ETE"].loglik)
    place = 1 + sum(fit.loglik > fits["Kw-ETE"].loglik for fit in fits.values())
    finding = f"it ranks {place} of {len(fits)}, {gap:.2f} behind {best}"
    claims["deviance"] = Claim(place == 1, finding, gap)
    p = [tests[model].p_value for model in ("ETE", "EETE")]
    finding = f"$p = {p[0]:.2f}$ against ETE and ${p[1]:.2f}$ against EETE; we ask for {LEVEL}"
    claims["submodels"] = Claim(max(p) < LEVEL, finding, max(p))

    faults = []
    for model, symbols in SYMBOLS.items():
        for criterion, name in CRITERIA.items():
            value = run.number("table-2", model, "−2ℓ") + penalty(name, len(symbols), APPLIANCES)
            if not follows(run.printed("table-2", model, criterion), value, 0.0005):
                faults.append(f"the {criterion} of {model} would be {value:.3f}")
    claims["Do the printed criteria follow from the printed −2ℓ?"] = Claim(
        not faults, "; ".join([*faults, "all others do"]), len(faults)
    )
    return claims
