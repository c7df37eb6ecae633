import numpy as np
import pytest

from lifelib.inference.resampling import summaries
from lifelib.verdicts import digits, montecarlo

N = 300
KINDS = {
    "normal": lambda rng, n: summaries.mean(rng.normal(size=n)),
    "heavy": lambda rng, n: summaries.mean(rng.lognormal(sigma=2.5, size=n)),
    "no variance": lambda rng, n: summaries.mean(rng.pareto(1.2, size=n)),
    "heavy rmse": lambda rng, n: summaries.root_mean_square(rng.lognormal(0, 1.5, n), ""),
    "rare": lambda rng, n: summaries.proportion(rng.random(n) < 0.002),
    "sometimes infinite": lambda rng, n: summaries.mean(np.where(rng.random(n) < 3e-4, np.inf, 1)),
}


def pairs(kind, count):
    rng = np.random.default_rng(5)
    for _ in range(count):
        yield [montecarlo.summarise(KINDS[kind](rng, size)) for size in (N, 10 * N)]


@pytest.mark.parametrize("kind", KINDS)
def test_faultless_live_runs_raise_no_alarm(kind):
    assert all(montecarlo.agrees(live, reference, 100) for live, reference in pairs(kind, 1500))


def test_a_shifted_live_run_raises_the_alarm():
    rng = np.random.default_rng(6)
    reference = montecarlo.summarise(KINDS["normal"](rng, 10 * N))
    for terms in (rng.normal(8 / np.sqrt(N), size=N), np.full(N, np.nan)):
        assert not montecarlo.agrees(montecarlo.summarise(summaries.mean(terms)), reference, 100)


@pytest.mark.parametrize(("kind", "least"), [("normal", 0.003), ("rare", 0), ("heavy", 0)])
def test_faultless_printed_values_differ_at_about_the_stated_level(kind, least):
    verdicts = [
        montecarlo.judge(digits.number(f"{paper.value:.6f}"), reference, 1)
        for paper, reference in pairs(kind, 1500)
    ]
    within, borderline = np.transpose(verdicts)
    assert least <= np.mean(~within) < 5 * montecarlo.TABLE_LEVEL
    assert np.mean(~within & ~borderline) < montecarlo.TABLE_LEVEL


def test_the_threshold_allows_for_the_cells_and_is_flagged():
    reference = montecarlo.Simulated(0.0, 100.0, 0.0, 110_000)  # the gap has a standard error of 1
    assert montecarlo.judge(digits.number("1.50"), reference, 1) == (True, False)
    assert montecarlo.judge(digits.number("2.55"), reference, 1) == (True, True)
    assert montecarlo.judge(digits.number("2.60"), reference, 1) == (False, True)
    assert montecarlo.judge(digits.number("-3.85"), reference, 100) == (True, True)
    assert montecarlo.judge(digits.number("-4.60"), reference, 100) == (False, False)


def test_a_summary_that_does_not_exist_differs():
    reference = montecarlo.summarise(summaries.mean([1.0, np.inf, 2.0]))
    assert reference.value is None
    assert not montecarlo.judge(digits.number("1.5"), reference, 1)[0]
