"""What our copy has lost, and what can be checked all the same."""

import lifelib
from lifelib.chapters.run import Findings, Run, computes
from lifelib.verdicts.evidence import Unverifiable


@computes("gaps")
def gaps(run: Run) -> Findings:
    a, b, lam = (run.number("table-5", "OBu-L", f"estimate {i}") for i in (1, 2, 3))
    law = lifelib.OddBurrLindley(a=a, b=b, lam=lam)
    at_estimates = -lifelib.loglik(law, lifelib.dataset("carbon"))
    same_law = Unverifiable(
        f"our density gives $-\\ell = {at_estimates:.4f}$ at the estimates of Table 5, where "
        f"{run.printed('table-5', 'OBu-L', '−ℓ')} is printed"
    )
    passed = "passes" if lifelib.self_check(law) else "fails"
    chosen, redrawn = "drawn at settings of our choice", "redrawn from the true maxima"
    return {
        "definitions": same_law,
        "hazard": Unverifiable(f"our law {passed} `lifelib.self_check` at those estimates"),
        "slope": Unverifiable("we count the turns of the density numerically"),
        "integrals": Unverifiable("we evaluate the integrals (2.10) and (2.13) by quadrature"),
        "information": Unverifiable("we use minus the exact Hessian, and its inverse"),
        **{f"figure-{i}": Unverifiable(chosen if i < 4 else redrawn) for i in range(1, 8)},
    }
