"""What the paper concludes from its bootstrap tests of fit."""

import numpy as np

from lifelib.chapters.run import Findings, Run, computes
from lifelib.inference.resampling.bootstrap import Bootstrap
from lifelib.verdicts.evidence import all_positive

LEVEL = 0.05
STATISTICS = ("W2", "U2", "A2", "D", "FC1", "FC2")


@computes("tests-of-fit")
def claims(run: Run, carbon: Bootstrap, kevlar: Bootstrap) -> Findings:
    tests = carbon, kevlar
    found = [[test.p_values[name] for name in STATISTICS] for test in tests]
    p = np.array([[float(each) for each in row] for row in found])
    error = np.array([[each.se for each in row] for row in found], dtype=float)
    regular = sum(test.counts.get("interior", 0) for test in tests)
    return {
        "adequate": all_positive(
            p - LEVEL,
            error,
            f"the smallest p-value is {p.min():.2f}; {regular:,} of "
            f"{sum(map(len, tests)):,} refits are regular maxima",
            p.min(),
        ),
    }
