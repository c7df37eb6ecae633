"""What a type checker makes of a user's script, and that the types cost no imports."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lifelib

SCRIPT = """
from typing import assert_type
import numpy as np
from numpy.typing import NDArray
import lifelib

Floats = NDArray[np.float64]
law = lifelib.Weibull(shape=2, scale=10)
assert_type(law.sf(3), float)
assert_type(law.sf([3, 4]), Floats)
assert_type(law.ppf(p=0.1) + law.mean() + law.moment(2), float)
assert_type(law.rvs(30, rng=1), Floats)
fit = lifelib.fit("weibull", law.rvs(30, rng=1))
assert_type(fit.params["shape"], float)
assert_type(lifelib.fit_many("weibull", law.rvs((5, 30))).aic, Floats)
assert_type(lifelib.interval(fit, "quantile", 0.1).lower, float)
assert_type(lifelib.interval(fit, "survival", [1, 2]).lower, Floats)
assert_type(lifelib.goodness_of_fit(fit)["A2"], float)
assert_type(lifelib.compare(fit.sample).best, lifelib.Fit)
assert_type(lifelib.special.lambert_w(1), float)
lifelib.rematch().table("aicc").to_latex()
lifelib.rematch().values("aicc")["a", "b"] + 1
[row[key] + 1 for row in lifelib.compare(fit.sample).table for key in ["aic", "bic"]]
lifelib.simulate(lambda rows, rng: {"u": rng.random(rows)}, 9, seed=1)["u"] * 2
lifelib.study(law, 30, 100, seed=1, estimator=lambda block: {"scale": block.mean(axis=1)})
lifelib.plot.figure(1, 2)[1][0].set_title("left")
lifelib.plot.survival(fit).set_title(lifelib.__version__)
lifelib.fitt("weibull", [1, 2])  # attr-defined
lifelib.Weibull(shap=2, scale=10)  # call-arg
lifelib.fit(2, [1, 2])  # arg-type
fit.distribution.survival(3)  # attr-defined
lifelib.study(law, 30, 100, sead=1)  # call-overload
lifelib.plot.figure()[1].plott()  # attr-defined
"""


@pytest.mark.slow
def test_mypy_accepts_a_sound_script_and_finds_each_mistake(tmp_path, pytestconfig):
    lines = [*SCRIPT.splitlines(), *(f"lifelib.{name}" for name in lifelib.__all__)]
    (tmp_path / "script.py").write_text("\n".join(lines))
    # On the path it counts as installed, so mypy reads it only if it has py.typed.
    env = os.environ | {"PYTHONPATH": str(Path(lifelib.__file__).parents[1])}
    cache = pytestconfig.cache.mkdir("mypy")
    command = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", cache, "script.py"]
    report = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stdout
    found = re.findall(r"^script\.py:(\d+): error: .*\[([\w-]+)\]$", report, re.MULTILINE)
    marked = [(str(i), line.split("# ")[1]) for i, line in enumerate(lines, 1) if "# " in line]
    assert set(found) == set(marked), report


def test_importing_the_package_loads_none_of_it():
    code = "import sys, lifelib; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.startswith(("lifelib", "numpy"))] == ["lifelib"]
