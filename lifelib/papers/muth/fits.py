"""The likelihood, and what the paper says of its fits to the two data sets."""

from collections.abc import Mapping

import numpy as np
from scipy import optimize, stats

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.results import Fit
from lifelib.papers.muth import stated
from lifelib.papers.muth.grid import slope
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, Unverifiable, formula

UNLISTED = ("inverse-gaussian", "lomax", "paralogistic", "exponentiated(exponential)")


def _scipy_aic(family: stats.rv_continuous, x: Floats) -> float:
    """The AIC of a law on the whole line, which is no lifetime family."""
    params = family.fit(x)
    return float(2 * len(params) - 2 * family.logpdf(x, *params).sum())


def climb(x: Floats) -> Floats:
    """Section 3.2: BFGS from the quartile start, with the printed likelihood and scores."""
    start = np.array(list(stated.quartile_start(x).params.values()))
    best = optimize.minimize(
        lambda t: -stated.loglik(x, *start * np.exp(t)),
        np.zeros(2),
        jac=lambda t: -stated.scores(x, *start * np.exp(t)) * start * np.exp(t),
        method="BFGS",
    )
    return start * np.exp(best.x)


@computes("likelihood")
def likelihood(run: Run) -> Findings:
    x, beta, gamma = lifelib.dataset("carbon").times, np.array([2.5, 3, 4]), np.array([1, 2, 0.6])

    def true(beta: Floats, gamma: Floats) -> Floats:
        return np.asarray(lifelib.loglik(lifelib.PowerMuth(beta=beta, gamma=gamma), x))

    samples = [lifelib.dataset(name) for name in ("carbon", "kevlar")]
    points = list(zip(beta, gamma, strict=True))
    in_beta, in_gamma = np.transpose([stated.scores(x, *point) for point in points])
    return {
        "loglik": formula([stated.loglik(x, *point) for point in points], true(beta, gamma)),
        "beta": formula(in_beta, slope(true, beta, gamma)),
        "gamma": formula(in_gamma, slope(lambda g, b: true(b, g), gamma, beta)),
        "start": formula(
            [climb(sample.times) for sample in samples],
            [list(lifelib.fit("power-muth", sample).params.values()) for sample in samples],
            "both estimates, on both data sets",
        ),
    }


def _correlation(fit: Fit) -> float:
    x = np.sort(fit.sample.times)
    return float(np.corrcoef(fit.distribution.cdf(x), np.arange(1, x.size + 1) / x.size)[0, 1])


def _ranks_first(fits: Mapping[str, Fit]) -> Claim:
    ours, rivals = fits["PM"], [fit for row, fit in fits.items() if row != "PM"]
    gaps = np.reshape([(fit.aic - ours.aic, fit.bic - ours.bic) for fit in rivals], (-1, 2))
    aic, bic = gaps.min(axis=0, initial=np.inf)
    return Claim(min(aic, bic) > 0, f"it leads by {aic:.2f} in AIC and {bic:.2f} in BIC", aic)


@computes("carbon-claims")
def carbon_claims(run: Run, fits: Mapping[str, Fit]) -> Findings:
    fit = fits["PM"]
    return {"size": fit.sample.n, "correlation": _correlation(fit), "best": _ranks_first(fits)}


@computes("kevlar-claims")
def kevlar_claims(run: Run, fits: Mapping[str, Fit]) -> Findings:
    fit, shape = fits["PM"], fits["BS"].params["shape"]

    def behind(aic: float, remark: str = "") -> Claim:
        return Claim(aic > fit.aic, f"its AIC is higher by {aic - fit.aic:.2f}{remark}", aic)

    rivals = {model: lifelib.fit(model, fit.sample) for model in UNLISTED}
    gumbel = min(_scipy_aic(law, fit.sample.times) for law in (stats.gumbel_r, stats.gumbel_l))
    return {
        "size": fit.sample.n,
        "correlation": _correlation(fit),
        "labels": formula(run.number("table-4", "BS", "α"), shape, "the fitted shape"),
        "best": _ranks_first(fits),
        **{m: behind(rival.aic, f" ({rival.status} fit)") for m, rival in rivals.items()},
        "gumbel": behind(gumbel, ", in the better of its two forms"),
        "quoted": Unverifiable("not checked"),
    }
