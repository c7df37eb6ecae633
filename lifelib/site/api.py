"""The API page, as autodoc directives made from ``lifelib.__all__``."""

import inspect
import re

from sphinx.application import Sphinx

import lifelib
from lifelib.distributions.definition import Definition
from lifelib.tables import Exportable

PAGE = "book/manual/api"
_SECTIONS = {
    "distributions": "Distributions",
    "notation": "Distributions",
    "samples": "Samples",
    "io": "Samples",
    "fitting": "Fitting and testing",
    "inference": "Fitting and testing",
    "studies": "Simulation",
    "formulas": "Simulation",
    "chapters": "Papers",
    "referee": "Papers",
    "surveys": "Papers",
}
_MADE_BY_USERS = {"Distribution", "Formula", "ProgressiveScheme", "Sample"}
_MADE_BY_USERS |= {"Claim", "Grid", "Law", "Unverifiable"}  # in lifelib.evidence
_MEMBERS = "\n   :members:\n   :inherited-members: Mapping, dict, tuple, BaseException"
_EXPORTS = "to_latex, to_csv, to_pandas"  # described once, under Listing


def _add_entries(app: Sphinx, page: str, source: list[str]) -> None:
    """Add every public name to the page, under the part of the library that it belongs to."""
    if page != PAGE:
        return
    titles = [*_SECTIONS.values(), "Families", "What the functions return"]
    sections: dict[str, list[str]] = {title: [] for title in titles}
    for name in lifelib.__all__:
        thing = getattr(lifelib, name)
        if inspect.ismodule(thing):
            listed = [_entry(f"{name}.{each}", getattr(thing, each)) for each in thing.__all__]
            sections[f"`lifelib.{name}`"] = [f".. automodule:: lifelib.{name}", *listed]
        elif not inspect.isclass(thing) or name in _MADE_BY_USERS:
            sections[_SECTIONS[thing.__module__.split(".")[1]]].append(_entry(name, thing))
        elif issubclass(thing, lifelib.Distribution):
            sections["Families"].append(f".. autoclass:: lifelib.{name}")
        else:
            sections["What the functions return"].append(_result(name, thing))
    for title, entries in sections.items():
        source[0] += f"\n## {title}\n\n" + "".join(f"```{{eval-rst}}\n{e}\n```\n" for e in entries)


def _entry(name: str, thing: object) -> str:
    if not inspect.isclass(thing):
        return f".. autofunction:: lifelib.{name}"
    if thing.__name__ in _MADE_BY_USERS:
        return f".. autoclass:: lifelib.{name}{_MEMBERS}"
    return _result(name, thing)


def _result(name: str, kind: type) -> str:
    """A class that users do not construct, with links to what it shares with others."""
    entry = f".. autoclass:: lifelib.{name}(){_MEMBERS}"
    if issubclass(kind, Exportable) and kind is not lifelib.Listing:
        links = ", ".join(f"`~lifelib.Listing.{each}`" for each in _EXPORTS.split(", "))
        entry += f"\n   :exclude-members: {_EXPORTS}\n\n   Exports: {links}."
    for base in kind.__bases__:
        fields = [f"``{each}``" for each in inspect.get_annotations(base) if each[0] != "_"]
        if base.__name__ in lifelib.__all__ and fields:
            entry += f"\n\n   From `{base.__name__}` it also has {', '.join(fields)}."
    return entry


def _link_result(
    app: Sphinx, what: str, name: str, thing: object, options: object, call: str, result: str
) -> tuple[str, str] | None:
    """End a signature with its result, if that is one of our types, which Sphinx then links."""
    if not inspect.isfunction(thing):
        return None
    returned = inspect.signature(thing).return_annotation
    text = returned if isinstance(returned, str) else inspect.formatannotation(returned)
    text = re.sub(r"""(\w+\.)+|['"]""", "", text)
    types = "|".join(name for name in lifelib.__all__ if name[0].isupper())
    linked, count = re.subn(rf"\b({types})\b", r"~lifelib.\1", text)
    return (call, linked) if count else None


def _typeset_definition(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """Put a family's formula in place of the text that `help` shows."""
    definition = vars(thing).get("formula") if what == "class" else None
    if isinstance(definition, Definition) and f"``{definition}``" in lines:
        lines[lines.index(f"``{definition}``")] = f".. math:: {definition.latex}"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_entries)
    app.connect("autodoc-process-docstring", _typeset_definition)
    app.connect("autodoc-process-signature", _link_result)
