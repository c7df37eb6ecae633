"""The book's data sets, each a CSV file whose comment lines hold its record as TOML."""

import html
import tomllib
from functools import cache

from lifelib.resources import data_path
from lifelib.samples.sample import Sample

_NAMES = (
    "carbon",
    "kevlar",
    "glass",
    "appliances",
    "leukaemia",
    "recidivism",
    "repair",
    "maintenance",
    "tensile",
)
_VARIANTS = ("leukaemia-public", "repair46")
_CLASSICS = ("aarset", "aircon", "bank", "bearings", "bladder", "guinea-pigs", "relief")


class Dataset(Sample):
    """A bundled `Sample` that carries its provenance; ``print`` it to read all of that.

    Attributes
    ----------
    name, title, unit : str
    origin : str
        "printed" (in a paper), "public copy", "reconstructed" or "model-recalled".
    credit, source : str
        Who collected the data, and where our values came from.
    evidence : str
        For values that a paper used without printing them, why we believe that they are the same.
    caveats : tuple of str
    papers : tuple of str
        The keys of the papers that fit these values.
    """

    name: str
    title: str
    unit: str
    origin: str
    credit: str
    source: str
    evidence: str
    caveats: tuple[str, ...]
    papers: tuple[str, ...]

    def _facts(self) -> list[tuple[str, str]]:
        facts = [
            ("Values", f"{self.n}, from {self.lower.min():g} to {self.lower.max():g}"),
            ("Unit", self.unit),
            ("Origin", self.origin),
            ("Credit", self.credit),
            ("Source", self.source),
            ("Evidence", self.evidence),
            *(("Caveat", caveat) for caveat in self.caveats),
        ]
        return [(label, text) for label, text in facts if text]

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r} ({self.origin}): {self.title}; {self.n} values>"

    def __str__(self) -> str:
        return "\n".join([self.title, *(f"{label}: {text}" for label, text in self._facts())])

    def _repr_html_(self) -> str:
        facts = "".join(f"<li><b>{k}:</b> {html.escape(text)}</li>" for k, text in self._facts())
        return f"<div><p><b>{html.escape(self.title)}</b></p><ul>{facts}</ul></div>"


def datasets() -> tuple[str, ...]:
    """The names of the nine data sets that the five papers fit. `dataset` offers more."""
    return _NAMES


def dataset(name: str) -> Dataset:
    """One of the book's data sets, as a `Sample` that also carries its provenance.

    Parameters
    ----------
    name : str
        A name from `datasets`; "leukaemia-public" or "repair46", the public versions of two
        sets that the papers use in another form; or a classic that many other papers fit:
        "aarset", "aircon", "bank", "bearings", "bladder", "guinea-pigs" or "relief". Two sets
        have no confirmed source: "recidivism" is model-recalled and "repair" is reconstructed.

    Returns
    -------
    Sample
        With the further attributes ``name``, ``title``, ``unit``, ``origin``, ``credit``,
        ``source``, ``evidence``, ``caveats`` and ``papers``. ``print`` shows them.
    """
    known = _NAMES + _VARIANTS + _CLASSICS
    if name not in known:
        raise ValueError(f"unknown data set {name!r}; choose from {', '.join(known)}")
    return _load(name)


@cache
def _load(name: str) -> Dataset:
    lines = data_path("sets", f"{name}.csv").read_text(encoding="utf-8").splitlines()
    record = tomllib.loads("\n".join(line[1:] for line in lines if line.startswith("#")))
    _header, *values = (line for line in lines if not line.startswith("#"))
    prose = ("title", "unit", "origin", "credit", "source", "evidence")
    result = object.__new__(Dataset)
    result._adopt(
        Sample([float(value) for value in values]),
        name=name,
        papers=tuple(record["papers"]),
        caveats=tuple(" ".join(caveat.split()) for caveat in record["caveats"]),
        **{key: " ".join(record.get(key, "").split()) for key in prose},
    )
    return result
