"""The likelihood and what the paper derives from it, beside the library's own values."""

from collections.abc import Callable, Mapping
from itertools import product

import numpy as np
from scipy import optimize

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.fitting.results import Fit
from lifelib.papers.tn.fits import DATA
from lifelib.papers.tn.formulas import mended
from lifelib.samples.columns import Floats
from lifelib.verdicts import digits
from lifelib.verdicts.evidence import Claim, Unverifiable, formula
from lifelib.verdicts.fits import PrintedFit

ENTRIES = {"alpha": "cov(alpha, alpha)", "both": "cov(alpha, beta)", "beta": "cov(beta, beta)"}
LOST_POWER = " × 10^?"
Derivatives = Callable[[Floats, float, float], tuple[Floats, Floats]]
"""The score (27) and the information (31), from the lifetimes, alpha and beta."""


def variances(information: Floats) -> Floats:
    """Equation (33)."""
    (aa, ab), (_, bb) = information
    return np.array([bb, aa]) / (aa * bb - ab**2)


@computes("likelihood")
def likelihood(run: Run, fits: Mapping[tuple[str, str], Fit], derivatives: Derivatives) -> Findings:
    fit = fits["Repair", "TN"]
    x, n, alpha, beta = fit.sample.times, fit.sample.n, fit.params["alpha"], fit.params["beta"]
    z = beta * x**alpha
    a = beta + (1 + 2 * z) * np.exp(-z)
    whole = np.prod(alpha * beta / (1 + beta) * x ** (alpha - 1) * np.exp(-z) * a)
    total = n * np.log(alpha * beta / (1 + beta)) + np.sum((alpha - 1) * np.log(x) - z + np.log(a))
    slope = optimize.approx_fprime(
        [1.5, 0.7], lambda p: lifelib.loglik(lifelib.TN(alpha=p[0], beta=p[1]), x)
    )
    information = derivatives(x, alpha, beta)[1]
    return {
        "likelihood": formula(whole, np.exp(fit.loglik)),
        "loglik": formula(total, fit.loglik),
        "score": formula(derivatives(x, 1.5, 0.7)[0], slope, "away from the maximum"),
        "information": formula(information, np.linalg.inv(fit.cov)),
        "variances": formula(variances(information), np.diag(fit.cov)),
        "aic": mended(formula(-2 * fit.loglik + 4, fit.aic), r"with $-2\ell$, as in Table 1, it"),
    }


def at_any_power(fit: Fit, quantity: str, mantissa: str) -> Claim | Unverifiable:
    """Digits whose power of ten is lost differ only if even the kindest power leaves them wrong."""
    ours = PrintedFit(fit, {}, {"": quantity}).cells()[""].value
    if not ours:
        return Unverifiable("the fit gives no covariance")
    text = f"{mantissa}e{round(np.log10(abs(ours / digits.number(mantissa).value)))}"
    rules = PrintedFit(fit, {"": text}, {"": quantity}).cells()[""].close
    printed, shown = digits.number(text), digits.show(ours, digits.number(text))
    if printed.allows(ours) or any(printed.allows(low, high) for _, low, high in rules):
        return Unverifiable(f"{shown}; read as {text.replace('-', '−')}, it would be close", ours)
    return Claim(False, f"{shown}; no power of ten makes the printed digits close", ours)


@computes("covariances")
def covariances(run: Run, fits: Mapping[tuple[str, str], Fit]) -> Findings:
    found: Findings = {}
    for data, (entry, quantity) in product(DATA, ENTRIES.items()):
        name, fit = f"{data.lower()}-{entry}", fits[data, "TN"]
        text = run.printed("covariances", name)
        if text.endswith(LOST_POWER):
            found[name] = at_any_power(fit, quantity, text.removesuffix(LOST_POWER))
        else:
            found[name] = PrintedFit(fit, {name: text}, {name: quantity}).cells()[name]
    return found
