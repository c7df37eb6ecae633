"""The library's checks of a paper: how they are marked, given and answered."""

import hashlib
from collections.abc import Callable
from typing import TypeVar

from lifelib.verdicts import digits
from lifelib.verdicts.ledger import Ledger, as_key
from lifelib.verdicts.records import Result

Findings = dict[str | tuple[str | float, ...], Result]
"""What a check returns: its result for each claim, by name, or for each row and column."""
_Check = TypeVar("_Check", bound=Callable[..., Findings])


def computes(name: str) -> Callable[[_Check], _Check]:
    """Mark the function that checks a sheet of formulas or claims.

    It takes a `Run`, and as keywords whatever the sheet's cell passes to ``paper.check``.
    """

    def mark(function: _Check) -> _Check:
        vars(function)["computes"] = name
        return function

    return mark


class Run:
    """The seed, the sizes and the printed values of one run: live, or at a larger ``scale``."""

    def __init__(self, ledger: Ledger, seed: int, scale: float = 1) -> None:
        self._ledger, self._seed, self._scale = ledger, seed, scale

    def seed(self, *setting: str | float) -> int:
        """A seed of its own for each named setting, independent of the reference run's."""
        text = repr((self._ledger.key, self._seed, as_key((self._scale, *setting))))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")

    def replicates(self, papers: int) -> int:
        """How many replicates to draw where the paper drew ``papers``."""
        return round(papers * self._scale)

    def printed(self, sheet: str, *key: str | float) -> str:
        """A cell as printed."""
        cells = self._ledger.sheets[sheet].cells
        if as_key(key) not in cells:
            raise ValueError(f"{sheet} has no printed cell {key}")
        return cells[as_key(key)].printed

    def number(self, sheet: str, *key: str | float) -> float:
        """A printed cell as a number."""
        return digits.number(self.printed(sheet, *key)).value
