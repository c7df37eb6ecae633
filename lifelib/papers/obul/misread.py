"""The verdict on a formula that one misread symbol in our copy would explain."""

from lifelib.verdicts.evidence import Claim, Unverifiable


def if_mended(change: str, mended: Claim) -> Claim | Unverifiable:
    """Unverifiable if the formula holds after the ``change``, and wrong if it fails even then."""
    finding = f"{change}: {mended.finding}"
    if mended.holds:
        return Unverifiable(finding, mended.value)
    return Claim(False, finding, mended.value)
