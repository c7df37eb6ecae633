"""What ``fit`` and ``compare`` say of the fit to a censored sample."""

import csv
import io
import json

import pytest

import lifelib
from lifelib.cli import main

TWO_MODES = (
    "time,status,count\n3,1,1\n5,1,2\n6,1,5\n7,1,6\n8,1,3\n9,1,1\n41,1,1\n47,1,2\n52,1,3\n"
    "55,1,4\n58,1,5\n60,1,4\n60,0,40\n"
)
COMPARE, FIT = "compare --models gamma", "fit --model weibull"


@pytest.fixture
def run(tmp_path, capsys):
    def run(line, data=TWO_MODES):
        (path := tmp_path / "data.csv").write_text(data)
        assert main([*line.split(), str(path)]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("form", ["text", "json", "latex", "html"])
def test_compare_says_that_the_leader_fits_badly(run, form):
    out = " ".join(run(f"{COMPARE} --format {form}").split())
    assert "Even the leader, exponential, fits badly" in out
    assert "mixture(weibull, weibull)" in out


def test_programs_get_the_verdict(run):
    found = json.loads(run(f"{COMPARE} --json"))["leader_test"]
    assert (found["poor_fit"], found["p"], found["resamples"]) == (True, 0.005, 199)
    rows = csv.DictReader(io.StringIO(run(f"{COMPARE} --format csv")))
    assert [row["poor_fit"] for row in rows] == ["True", "", ""]


def test_fit_gives_the_p_value_of_the_bootstrap(run):
    found = json.loads(run(f"{FIT} --json --resamples 99 --seed 3"))
    fit = lifelib.fit("weibull", lifelib.read_sample(io.StringIO(TWO_MODES)))
    expected = lifelib.bootstrap(fit, 99, seed=3)
    assert (found["ad"], found["ad_p"]) == (expected.observed["A2"], expected.p_value.value)
    assert found["ad_p"] == 0.01


def test_fit_says_when_a_test_has_no_power(run):
    out = run(f"{FIT} --resamples 9", "lower,upper,count\n0,1,5\n1,2,6\n2,inf,7\n")
    assert "no power with 2 inspection times" in " ".join(out.split())
    assert "p-value" not in out
