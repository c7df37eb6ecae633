"""The verdict on a formula in which our copy may have misread one symbol."""

from lifelib.verdicts.evidence import Claim, Unverifiable


def if_mended(mending: str, check: Claim) -> Claim | Unverifiable:
    """Unverifiable if the mended formula passes its check; otherwise that check's failure."""
    finding = f"with {mending}, {'it ' * check.holds}{check.finding}"
    return Unverifiable(finding, check.value) if check.holds else Claim(False, finding, check.value)
