"""The keywords of `read_sample`, which are also flags and settings of a check file.

It stands outside the reader so that the command line can show its help without loading NumPy.
"""

COLUMNS = {
    "time": "the times",
    "event": "the status, where 1, TRUE, yes or F is a failure",
    "censored": "the status, where 1, TRUE or yes is a survivor",
    "count": "the number of units in each row",
    "entry": "the age at which observation began",
    "lower": "the start of each interval",
    "upper": "the end of each interval",
    "cutoff": "the age by which a unit had to fail to be on record, or one such age for all",
    "left_censored": "a mark, where 1, TRUE or yes is a failure before the time",
    "failure_mode": "the mode of each failure, blank for a survivor",
    "failed": "the number of failures at each age",
    "inspected": "the number of units inspected, once each, at that age",
    "start": "the date on which each life began",
    "end": "the date on which it ended, or the unit was last seen",
}
REPEATABLE = ("ignore", "failure")
_OF_THE_FILE = ("encoding", "sheet", "delimiter", "decimal", "as_list")
KEYWORDS = (*COLUMNS, *REPEATABLE, *_OF_THE_FILE, "unit", "as_of", "drop_missing")


def flag(key: str) -> str:
    """The command-line form of a keyword."""
    return "--" + key.replace("_", "-")
