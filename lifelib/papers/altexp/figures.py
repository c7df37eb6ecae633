"""The paper's five figures, which our copy lacks."""

from lifelib.chapters.run import Findings, Run, computes
from lifelib.verdicts.evidence import Unverifiable


@computes("figures")
def lost_figures(run: Run) -> Findings:
    checked = ["the density", "the hazard", "the mean", "the variance", "the fit"]
    return {
        f"figure-{number}": Unverifiable(f"redrawn; {what} is checked in this chapter")
        for number, what in enumerate(checked, 1)
    }
