"""The six models that the paper prints, for checks of a table against itself."""

from lifelib.verdicts import digits

# The symbols of each model's parameters, in Tables 1, 2 and 5.
SYMBOLS = {
    "NGLED": "αλβγ",
    "EWD": "αβγ",
    "MWD": "λβγ",
    "ETE": "βλ",
    "EETE": "θβλ",
    "Kw-ETE": "αθβλ",
}


def follows(printed: str, value: float, slack: float) -> bool:
    """Whether a value, give or take the rounding of its inputs, gives the printed digits."""
    return digits.number(printed).allows(value - slack, value + slack)
