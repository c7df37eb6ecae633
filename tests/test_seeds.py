"""Every public callable that draws random numbers takes the same things as its seed."""

import inspect

import numpy as np
import pytest

import lifelib
from tests.interface import public_callables

LAW = lifelib.Exponential(scale=2)
FIT = lifelib.fit("exponential", [0.3, 0.5, 0.9, 1.4, 2.2, 2.6, 3.1, 5.7])


def uniform(rows, rng):
    return {"u": rng.random(rows)}


# Each gives something that depends on the seed, and can be compared.
CALLS = {
    "Distribution.rvs": lambda seed: LAW.rvs(3, seed).tolist(),
    "ProgressiveScheme.sample": lambda seed: lifelib.ProgressiveScheme([1, 0]).sample(LAW, seed),
    "bootstrap": lambda seed: lifelib.bootstrap(FIT, 9, seed=seed, jobs=1).to_csv(),
    "compare_estimators": lambda seed: lifelib.compare_estimators(
        LAW, [5], 9, seed=seed, methods=["ml"], jobs=1
    ).to_csv(),
    "fit_table": lambda seed: lifelib.fit_table([FIT], 400, seed=seed, jobs=1).to_csv(),
    "interval": lambda seed: lifelib.interval(
        FIT, "scale", method="bootstrap", resamples=200, seed=seed, jobs=1
    ).to_csv(),
    "paper": lambda seed: lifelib.paper("muth", seed=seed).seed_for(1),
    "rematch": lambda seed: lifelib.rematch(seed=seed).seed,
    "simulate": lambda seed: lifelib.simulate(uniform, 3, seed=seed, jobs=1)["u"].tolist(),
    "study": lambda seed: lifelib.study(LAW, 5, 9, seed=seed, jobs=1).to_csv(),
}
KINDS = [
    int,
    np.int64,
    lambda n: (n, "table-4", 0.5),
    lambda n: [n, 7],
    np.random.SeedSequence,
    np.random.default_rng,
    np.random.PCG64,
    np.random.RandomState,
]
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def test_no_callable_with_a_seed_is_left_out():
    seeded = {
        name
        for name, function in public_callables().items()
        if {"seed", "rng"} & set(inspect.signature(function).parameters)
    }
    assert seeded == set(CALLS)


@each_call
def test_every_kind_of_seed_repeats_itself_and_differs_from_another(call):
    for kind in KINDS:
        assert call(kind(1)) == call(kind(1)) != call(kind(2))


@each_call
def test_a_generator_moves_on(call):
    rng = np.random.default_rng(1)
    assert call(rng) != call(rng)


@each_call
def test_anything_else_gets_one_message(call):
    for seed in (-1, 1.5, "1", (), [None]):
        with pytest.raises(ValueError, match="seed must be a whole number from 0 up, a tuple"):
            call(seed)


@pytest.mark.parametrize("seed", [7, (7, 1), np.array([7, 1])])
def test_whole_numbers_give_the_draws_that_numpy_gives(seed):
    expected = 2 * np.random.default_rng(seed).standard_exponential(4)
    assert LAW.rvs(4, seed) == pytest.approx(expected, rel=1e-12)
