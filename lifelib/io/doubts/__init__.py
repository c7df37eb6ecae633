"""Stops at any column that could change the fit, and is about to be passed over."""

from lifelib.io.doubts import ages, censoring, counts
from lifelib.io.doubts.scene import Scene

_CHECKS = [  # in this order, since each relies on the roles that those before it settle
    Scene.joined_columns,
    counts.risk_table,
    ages.dates,
    ages.start_and_end,
    ages.no_time,
    counts.tallies,
    Scene.clashes,
    ages.truncation,
    ages.entry_or_cutoff,
    censoring.detection_limit,
    censoring.second_status,
    censoring.no_status,
    counts.other_units,
    counts.no_count,
]
# Stata keeps the columns from which it made its time, status and entry, but applies no weights.
_AFTER_STATA = [Scene.joined_columns, Scene.clashes, counts.no_count]


def check(scene: Scene, from_stata: bool) -> None:
    """Raise for the first doubt."""
    for raise_doubt in _AFTER_STATA if from_stata else _CHECKS:
        raise_doubt(scene)
