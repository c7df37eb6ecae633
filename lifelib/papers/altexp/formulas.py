"""The paper's formulas, typed as printed, against the library and quadrature."""

from collections.abc import Callable
from math import factorial

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import integrate, optimize, stats

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.samples.columns import Floats
from lifelib.samples.sample import Sample
from lifelib.special import polylog
from lifelib.verdicts.evidence import Claim, Unverifiable, formula

ALPHA, BETA = np.array([[-0.99], [-0.7], [-0.3], [0.5], [2], [50]]), 2.0
X, U = np.array([0.05, 1, 4, 12]), np.array([0.01, 0.3, 0.9])
TOTAL, Z = np.log(1 + ALPHA), ALPHA / (1 + ALPHA)
_NEAR_ZERO = np.array([[-1e-8], [1e-8]])


def _law(alpha: ArrayLike = ALPHA, beta: ArrayLike = BETA) -> Distribution:
    return lifelib.AltExp(alpha=alpha, beta=beta)


def _cdf(x: Floats, alpha: Floats | float = ALPHA, beta: float = BETA) -> Floats:
    return np.log(1 + alpha * (1 - np.exp(-x / beta))) / np.log(1 + alpha)


def _pdf(x: Floats, alpha: Floats | float = ALPHA, beta: float = BETA) -> Floats:
    decay = np.exp(-x / beta)
    return alpha * decay / (beta * np.log(1 + alpha) * (1 + alpha * (1 - decay)))


def _slope(function: Callable[..., Floats], at: Floats | float) -> Floats:
    return (function(at + 1e-5) - function(at - 1e-5)) / 2e-5


def _is_cdf(values: Floats) -> Claim:
    """Whether each row rises from 0 to 1."""
    holds = np.allclose(values[:, [0, -1]], [0, 1]) and bool((np.diff(values) > 0).all())
    return Claim(holds, f"rises from 0 to 1 at each of {len(values)} values of α")


def _shapes(alphas: Floats, expected: str) -> Claim:
    shapes = set(_law(alphas).hazard_shape())
    finding = f"{', '.join(sorted(shapes))} for α from {alphas[0]:g} to {alphas[-1]:g}"
    return Claim(shapes == {expected}, finding.replace("-", "−"))


def _with_complex_logs(printed: NDArray[np.complex128], true: ArrayLike) -> Claim:
    claim = formula(np.real(printed), true)
    holds = claim.holds and np.allclose(np.imag(printed), 0)
    return Claim(holds, f"{claim.finding}; for α < 0 it needs complex logarithms", claim.value)


@computes("family")
def family(run: Run) -> Findings:
    baseline, positive = np.linspace(0, 1, 200), 1 + ALPHA
    weibull = stats.weibull_min(1.7, scale=3)
    general = lifelib.compose("alt", lifelib.Weibull)(alpha=ALPHA, shape=1.7, scale=3)
    density = ALPHA * weibull.pdf(X) / (TOTAL * (1 + ALPHA * weibull.cdf(X)))
    law, decay = _law(), np.exp(-X / BETA)
    inner = 1 + ALPHA - ALPHA * decay
    log_slope = (1 + ALPHA) / (BETA * -inner)
    falling = (np.diff(law.pdf(np.linspace(0, 80, 400))) < 0).all() and not np.any(law.mode())
    classical = [
        np.asarray(kind(shape=[0.5, 2], scale=1).hazard_shape()).tolist()
        for kind in (lifelib.Weibull, lifelib.Gamma)
    ]
    return {
        "exponentiated": _is_cdf(baseline**positive),
        "alpha-power": _is_cdf((positive**baseline - 1) / (positive - 1)),
        "alt-cdf": _is_cdf(np.log(1 + ALPHA * baseline) / TOTAL),
        "alt-pdf": formula(density, general.pdf(X), "a Weibull baseline"),
        "cdf": formula(_cdf(X), law.cdf(X)),
        "pdf": formula(_pdf(X), _slope(law.cdf, X)),
        "log-slope": formula(log_slope, _slope(law.logpdf, X)),
        "mode": Claim(bool(falling), "falls throughout from a mode at 0"),
        "modal-value": formula(ALPHA / (BETA * TOTAL), law.pdf(0)),
        "limit": formula([1 - decay] * 2, _law(_NEAR_ZERO).cdf(X), "α on both sides of 0"),
        "survival": formula((TOTAL - np.log(inner)) / TOTAL, law.sf(X)),
        "hazard": formula(ALPHA * decay / (BETA * inner * (TOTAL - np.log(inner))), law.hazard(X)),
        "increasing": _shapes(np.linspace(-0.999, -0.01, 12), "increasing"),
        "decreasing": _shapes(np.geomspace(0.01, 1000, 12), "decreasing"),
        "constant": formula(np.full((2, X.size), 1 / BETA), _law(_NEAR_ZERO).hazard(X)),
        "classical": Claim(
            classical == [["decreasing", "increasing"]] * 2,
            "each falls at shape 0.5 and rises at 2",
        ),
    }


def _moment_by_quadrature(r: int) -> Floats:
    return integrate.quad_vec(lambda x: x**r * _pdf(x), 0, np.inf, epsrel=1e-10)[0]


def _vanishes(name: str) -> Claim:
    values = getattr(_law(np.array([1e3, 1e30, 1e300]), 1), name)()
    rate = values[-1] * np.log(1e300) / (values[-2] * np.log(1e30))
    finding = f"but only like 1/log α: still {values[1]:.3f} at α = 1e30 and β = 1"
    return Claim(bool((np.diff(values) < 0).all()) and abs(rate - 1) < 0.05, f"yes, {finding}")


def _falls(name: str) -> Claim:
    alphas = np.geomspace(1e-3, 1e3, 40) - 1
    falls = bool((np.diff(getattr(_law(alphas), name)()) < 0).all())
    return Claim(falls, f"falls over {len(alphas)} values of α from −0.999 to 999")


@computes("moments")
def moments(run: Run) -> Findings:
    orders = range(1, 5)
    printed = [factorial(r) * BETA**r * polylog(r + 1, Z) / TOTAL for r in orders]
    true = [_moment_by_quadrature(r) for r in orders]
    mean = BETA * polylog(2, Z) / TOTAL
    variance = 2 * BETA**2 * polylog(3, Z) / TOTAL - mean**2

    t, last = 0.15, 20  # at alpha = 2
    series = sum(t**r * factorial(r) * BETA**r * polylog(r + 1, 2 / 3) for r in range(last + 1))

    def quantile(u: Floats | float) -> NDArray[np.complex128]:
        return -BETA * (np.log(ALPHA + 1 - (1 + ALPHA) ** u + 0j) - np.log(ALPHA + 0j))

    return {
        "raw": formula(printed, true, "orders 1 to 4"),
        "mean": formula(mean, true[0]),
        "variance": formula(variance, true[1] - true[0] ** 2),
        "mean-at-zero": formula([BETA] * 2, _law(_NEAR_ZERO).mean()),
        "variance-at-zero": formula([BETA**2] * 2, _law(_NEAR_ZERO).var()),
        "mean-at-infinity": _vanishes("mean"),
        "variance-at-infinity": _vanishes("var"),
        "mean-falls": _falls("mean"),
        "variance-falls": _falls("var"),
        "mgf": formula(
            series / np.log(3), _law(2).mgf(t), f"α = 2, β = 2, t = {t}, summed to r = {last}"
        ),
        "quantile": _with_complex_logs(quantile(U), _law().ppf(U)),
        "median": _with_complex_logs(quantile(0.5), _law().median()),
    }


def _information(x: Floats, at: Floats) -> Floats:
    """Minus the Hessian of (4.1). Differences in doubles would lose too many digits."""

    def loglik(alpha: mp.mpf, beta: mp.mpf) -> mp.mpf:
        terms = (t / beta + mp.log(1 + alpha * (1 - mp.exp(-t / beta))) for t in x.tolist())
        return len(x) * mp.log(alpha / beta / mp.log(1 + alpha)) - mp.fsum(terms)

    orders = [[(2, 0), (1, 1)], [(1, 1), (0, 2)]]
    return -np.array([[float(mp.diff(loglik, at.tolist(), k)) for k in row] for row in orders])


@computes("estimation")
def estimation(run: Run) -> Findings:
    x = np.sort(lifelib.dataset("leukaemia").times)
    n, alpha, beta, at = len(x), 1.0, 20.0, "the leukaemia data, α = 1, β = 20"

    def loglik(alpha: ArrayLike, beta: float, sample: Floats | Sample = x) -> Floats:
        return np.asarray(lifelib.loglik(_law(alpha, beta), sample))

    printed_loglik = (
        n * (np.log(ALPHA + 0j) - np.log(beta) - np.log(TOTAL + 0j))[:, 0]
        - x.sum() / beta
        - np.log(1 + ALPHA * (1 - np.exp(-x / beta))).sum(axis=1)
    )
    decay = np.exp(-x / beta)
    by_alpha = n / alpha - n / ((1 + alpha) * np.log(1 + alpha))
    by_alpha -= np.sum((1 - decay) / (1 + alpha * (1 - decay)))  # our copy has a log below the bar
    mended = formula(by_alpha, _slope(lambda a: loglik(a, beta), alpha), at)
    stray_log = Unverifiable(f"without the last logarithm it {mended.finding}", mended.value)
    by_beta = -n / beta + x.sum() / beta**2 + np.sum(alpha * x * decay) / beta**2

    squares = optimize.least_squares(
        lambda p: np.arange(1, n + 1) / n - _cdf(x, *p),
        [alpha, beta],
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    removals = np.arange(n) % 3
    censored = np.log(_pdf(x, ALPHA, beta)) + removals * np.log(1 - _cdf(x, ALPHA, beta))
    plain, last = (lifelib.ProgressiveScheme([0] * (n - 1) + [r]).observe(x) for r in (0, 4))
    type_two = lifelib.Sample([*x, *[x[-1]] * 4], event=[1] * n + [0] * 4)

    fit = lifelib.fit("alt-exp", x)
    best = np.array(list(fit.params.values()))
    errors = np.sqrt(np.diag(np.linalg.inv(_information(x, best))))
    intervals = [lifelib.interval(fit, name, method="plain") for name in fit.params]

    return {
        "likelihood": formula(_pdf(x, ALPHA, beta).prod(axis=1), np.exp(loglik(ALPHA[:, 0], beta))),
        "loglik": _with_complex_logs(printed_loglik, loglik(ALPHA[:, 0], beta)),
        "score-alpha": stray_log if mended.holds else mended,
        "score-beta": formula(by_beta, _slope(lambda b: loglik(alpha, b), beta), at),
        "squares": formula(
            squares.x,
            list(lifelib.fit("alt-exp", x, method="ls").params.values()),
            "its minimiser on the leukaemia data",
        ),
        "schemes": formula(
            [loglik(alpha, beta, plain), loglik(alpha, beta, last)],
            [loglik(alpha, beta), loglik(alpha, beta, type_two)],
            "equal log-likelihoods",
        ),
        "censored": formula(
            censored.sum(axis=1),
            loglik(ALPHA[:, 0], beta, lifelib.ProgressiveScheme(removals).observe(x)),
        ),
        "intervals": formula(
            best[:, None] + np.outer(errors, stats.norm.ppf([0.025, 0.975])),
            [(interval.lower, interval.upper) for interval in intervals],
            "the leukaemia data",
        ),
    }
