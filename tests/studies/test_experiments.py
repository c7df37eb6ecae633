"""A user's own experiment, against closed forms and SciPy."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import lifelib


def longest(rows, rng):
    lives = rng.exponential(size=(rows, 5))
    return {"life": lives.max(axis=1), ("all", "lives"): lives, "rows": [rows] * rows}


def test_the_longest_of_five_exponential_lives_has_its_known_law():
    found = lifelib.simulate(longest, 20_000, seed=1, jobs=1)
    assert found["all", "lives"].shape == (20_000, 5)
    assert np.array_equal(found["life"], found["all", "lives"].max(axis=1))
    assert len(set(found["life"])) == 20_000
    mean, share = lifelib.average(found["life"]), lifelib.average(found["life"] < 2)
    assert mean.value == pytest.approx(sum(1 / k for k in range(1, 6)), abs=5 * mean.se)
    assert share.value == pytest.approx((1 - np.exp(-2)) ** 5, abs=5 * share.se)


def test_the_numbers_depend_on_the_seed_and_not_on_the_workers():
    def run(seed, jobs):
        return lifelib.simulate(longest, 100, seed=seed, jobs=jobs)["life"]

    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(run((1, "a"), 1), run((1, "a"), pool))
    assert not np.array_equal(run((1, "a"), 1), run((1, "b"), 1))


def test_a_block_is_no_larger_than_asked_or_than_documented():
    assert lifelib.simulate(longest, 7, seed=1, jobs=1, block=3)["rows"].tolist() == [3] * 6 + [1]
    assert lifelib.simulate(longest, 20_000, seed=1, jobs=1, block=10**6)["rows"].max() == 4096


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"experiment": 3}, "a function of"),
        ({"experiment": lambda rows, rng: rng.random(rows)}, "dict of arrays, not ndarray"),
        ({"experiment": lambda rows, rng: {"x": rng.random()}}, "'x' for each row"),
        ({"experiment": lambda rows, rng: {"x": rng.random(3)}}, "a block of 10 gave 3"),
        ({"replicates": 0}, "replicates must be"),
        ({"block": 0}, "block must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_a_faulty_call_is_explained(change, message):
    with pytest.raises(ValueError, match=message):
        lifelib.simulate(**{"experiment": longest, "replicates": 10, "seed": 1, "jobs": 1} | change)


@pytest.mark.parametrize("values", [[1, 2, 3, 6], [0, 0.5, 1, 1]])
def test_a_mean_has_the_usual_standard_error(values):
    found = lifelib.average(values)
    assert (found.value, found.se) == pytest.approx((np.mean(values), stats.sem(values)))


@pytest.mark.parametrize("miss", [False, 0, 0.0])
def test_a_share_that_never_varied_still_has_an_error(miss):
    found = lifelib.average([miss] * 98)
    assert (found.value, found.se) == pytest.approx((0, np.sqrt(0.01 * 0.99 / 98)))


@pytest.mark.parametrize(
    ("values", "note"),
    [([1, np.inf], "infinite in 1 of 2"), ([0, 1, np.nan], "missing in 1 of 3"), ([], "no rep")],
)
def test_an_average_that_does_not_exist_says_why(values, note):
    found = lifelib.average(values)
    assert found.value is None
    assert note in found.note


@pytest.mark.parametrize("values", [1.5, np.ones((3, 2))])
def test_an_average_takes_one_number_a_replicate(values):
    with pytest.raises(ValueError, match="one number a replicate"):
        lifelib.average(values)
