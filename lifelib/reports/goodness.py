"""Bootstrap tests of fit, as a report has them."""

from lifelib.fitting.results import Fit
from lifelib.inference.ranking import STATISTICS, Record, is_testable
from lifelib.inference.resampling.bootstrap import p_values_of
from lifelib.reports.quantities import Resampling

HEADLINE = (
    "Judge a fit by the p-value of A-D; by that of C-vM if it is at a boundary or A-D is infinite."
)


def add_p_values(record: Record, result: Fit, test: Resampling | None) -> list[str]:
    """Put the p-values in the fit's record, if they were asked for. Returns notes on them."""
    if not test or not is_testable(result):
        return []
    keys = {name: key for key, (name, _) in STATISTICS.items()}
    found, remarks = p_values_of(result, keys, test.resamples, seed=test.seed, jobs=test.jobs)
    for name, p in found.items():
        record |= {f"{keys[name]}_p": p.value, f"{keys[name]}_p_se": p.se}
    return [f"For {record['model']}, {remark}." for remark in remarks]


def p_value_cell(record: Record, key: str) -> str:
    value, se = record.get(f"{key}_p"), record.get(f"{key}_p_se")
    return "-" if value is None else f"{value:.3g} ({se:.1g})"


def resampled(test: Resampling | None) -> str:
    """The end of a table's title."""
    if not test:
        return ""
    return f" ({test.resamples} refitted resamples, seed {test.seed}; Monte Carlo s.e. in brackets)"
