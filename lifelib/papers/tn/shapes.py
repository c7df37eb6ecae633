"""The paper's claims about the shapes of the hazard and the density."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.distributions.base import Distribution
from lifelib.papers.tn.formulas import mended
from lifelib.samples.columns import Floats
from lifelib.verdicts.evidence import Claim, Number, Unverifiable, absent, formula

WINDOW = 0.9999  # the quantile at which the paper stops looking
LEVEL_SKEWNESS = 0.01  # below this we let a density be called symmetric
EXAMPLES = {
    "decreasing": (0.85, 1),
    "increasing": (2, 1),
    "unimodal": (1, 1),
    "IDI": (1.1, 1),
    "DID": (0.95, 0.2),
}


def runs(values: Iterable[str], expected: list[str], where: str) -> Claim:
    """Whether words along a grid, with repeats merged, come in the expected order."""
    found = [str(word) for word, _ in groupby(values)]
    return Claim(found == expected, f"{', then '.join(found)} ({where})")


def _course(values: Floats) -> NDArray[np.str_]:
    return np.where(np.diff(values) > 0, "rises", "falls")


def _shape(alpha: ArrayLike, beta: ArrayLike, upto: float = WINDOW) -> str | NDArray[np.str_]:
    return lifelib.TN(alpha=alpha, beta=beta).hazard_shape(upto)


def _band_ends(band: str, beyond: list[tuple[float, float]]) -> Number | Claim:
    """A printed limit on beta is none if the band's shape is found at points ``beyond`` it."""
    places = [f"α = {alpha}, β = {beta}" for alpha, beta in beyond if _shape(alpha, beta) == band]
    if places:
        return absent(f"it is still {band} at {' and at '.join(places)}")
    return Claim(True, f"it is not {band} at the points tried beyond it")


@computes("hazard")
def hazard(run: Run) -> Findings:
    beta = np.geomspace(0.01, 100, 9)
    law, w = lifelib.N(beta=beta), lifelib.special.lambert_w(np.exp(-1) / beta)
    peaks = [
        optimize.minimize_scalar(lambda t, b=b: -lifelib.N(beta=b).hazard(t / b) / b, (0.5, 1.5))
        for b in beta
    ]
    height = formula(beta * (1 + 2 * w) / (1 + w), beta * [-peak.fun for peak in peaks])
    time = formula(1 + w, [peak.x for peak in peaks])
    found = [str(_shape(*example, upto=1)) for example in EXAMPLES.values()]
    beyond = f"over the whole axis the first is {_shape(1.1, 0.01, 1)} too"
    return {
        "unimodal": runs(law.hazard_shape(), ["unimodal"], "β from 0.01 to 100"),
        "limits": formula([beta, beta], law.hazard(np.c_[[1e-9, 100]] / beta)),
        "peak": mended(height, "with the real inverse, $W_0$, it"),
        "peak-time": mended(time, r"ours, $(1 + W_0) / \beta$,"),
        "five-shapes": Claim(found == list(EXAMPLES), ", ".join(found)),
        "below-one": runs(
            _shape(np.arange(0.1, 0.995, 0.01), 0.2), ["decreasing", "DID"], "α rising, β = 0.2"
        ),
        "did-limit": _band_ends("DID", [(0.95, 1), (0.999, 100)]),
        "above-one": runs(
            _shape(1.1, np.geomspace(0.01, 2, 30)),
            ["unimodal", "IDI"],
            f"α = 1.1, β from 0.01 to 2; {beyond}",
        ),
        "idi-limit": _band_ends("IDI", [(1.05, 4), (1.001, 100)]),
    }


def _tn(alpha: ArrayLike) -> Distribution:
    return lifelib.TN(alpha=alpha, beta=1)


def _variety(law: Distribution) -> dict[str, set[str]]:
    """The kinds of each feature that an array of laws shows."""
    peaked = np.diff(law.pdf(law.ppf(np.c_[[1e-6, *np.arange(0.01, 1, 0.02)]])), axis=0) > 0
    kinds: dict[str, ArrayLike] = {
        "density": np.where(peaked.any(axis=0), "peaked", "falling"),
        "hazard": np.asarray(law.hazard_shape()),
        "skewness": np.where(law.skewness() > 0, "positive", "negative"),
        "kurtosis": np.where(law.kurtosis() > 3, "above 3", "below 3"),
    }
    return {feature: set(np.ravel(found)) for feature, found in kinds.items()}


def _more_varied(narrow: Distribution, wide: Distribution) -> Claim:
    few, many = _variety(narrow), _variety(wide)
    gains = [f"{name}: {', '.join(sorted(many[name] - few[name])) or 'none'}" for name in few]
    holds = all(many[name] > few[name] for name in few)
    return Claim(holds, f"shapes that TN has and N lacks, in {'; '.join(gains)}")


@computes("shape")
def shape(run: Run) -> Findings:
    n = lifelib.N(beta=np.geomspace(1e-3, 1e3, 61))
    n_skewness, n_kurtosis = np.asarray(n.skewness()), np.asarray(n.kurtosis())
    alpha, span = np.geomspace(0.2, 200, 100), "α from 0.2 to 200"
    law, level = _tn(alpha), _tn(3.535)
    skewness, centres = law.skewness(), [level.mean(), level.median(), level.mode()]
    means = np.asarray(law.mean())
    least = optimize.minimize_scalar(lambda a: _tn(a).mean(), (1, 1.5, 3))
    varied = lifelib.TN(alpha=[0.5, 0.95, 1, 1.1, 2, 3, 5], beta=1)

    def spread(beta: float) -> str:
        first, third = lifelib.TN(alpha=alpha, beta=beta).ppf([[0.25], [0.75]])
        return runs(_course(third - first), [], f"β = {beta}").finding

    return {
        "skewness-peak": runs(_course(n_skewness), ["rises", "falls"], "β from 0.001 to 1000"),
        "kurtosis-peak": runs(_course(n_kurtosis), ["rises", "falls"], "β from 0.001 to 1000"),
        "n-skewed": Claim(
            n_skewness.min() > 0 and n_kurtosis.min() > 3,
            f"at least {n_skewness.min():.2f} and {n_kurtosis.min():.2f}",
        ),
        "symmetric": Claim(
            abs(level.skewness()) < LEVEL_SKEWNESS,
            f"the skewness is {abs(level.skewness()):.4f} in size, and we ask for less than "
            f"{LEVEL_SKEWNESS}. The symmetry is not exact: "
            + "mean {:.3f}, median {:.3f}, mode {:.3f}".format(*centres),
        ),
        "sides": runs(np.where(skewness > 0, "right", "left"), ["left", "right"], span),
        "spread": Unverifiable(f"depends on the lost β: {spread(1)}, but {spread(3)}"),
        "mean-course": runs(_course(means), ["falls", "rises"], span),
        "least-mean": least.fun,
        "least-mean-at": least.x,
        "greatest-mean": (
            absent(f"the mean is {means[-1]:.4f} at α = 200, and still rising")
            if means[-1] > means[-2]
            else means[alpha > least.x].max()
        ),
        "variance": runs(_course(np.asarray(law.var())), ["falls"], span),
        "skew-sign": runs(
            np.where(skewness > 0, "positive", "negative"), ["positive", "negative"], span
        ),
        "zero-skewness": optimize.brentq(lambda a: _tn(a).skewness(), 2, 5),
        "kurtosis-course": runs(
            np.where(law.kurtosis() > 3, "above", "below"), ["above", "below", "above"], span
        ),
        "first-three": optimize.brentq(lambda a: _tn(a).kurtosis() - 3, 2, 3.5),
        "second-three": optimize.brentq(lambda a: _tn(a).kurtosis() - 3, 3.5, 6),
        "flexible": _more_varied(n, varied),
    }
