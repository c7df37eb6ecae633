"""The API page, as autodoc directives made from ``lifelib.__all__``."""

import inspect
import re
from collections.abc import Iterable
from types import FunctionType

import lifelib

_SECTIONS = {
    "distributions": "Distributions",
    "notation": "Distributions",
    "samples": "Samples",
    "io": "Samples",
    "fitting": "Fitting and testing",
    "inference": "Fitting and testing",
    "studies": "Simulation",
    "chapters": "Papers",
    "referee": "Papers",
    "surveys": "Papers",
}


def api_page() -> str:
    """Every public name, in MyST, under the part of the library that it belongs to."""
    sections: dict[str, list[str]] = {title: [] for title in [*_SECTIONS.values(), "Families"]}
    public = {name: getattr(lifelib, name) for name in lifelib.__all__}
    for name, thing in public.items():
        if inspect.ismodule(thing):
            listed = [_entry(thing.__name__, getattr(thing, member)) for member in thing.__all__]
            sections[f"`lifelib.{name}`"] = [f".. automodule:: lifelib.{name}", *listed]
        elif inspect.isclass(thing) and lifelib.Distribution in thing.__mro__[1:]:
            sections["Families"].append(f".. autoclass:: lifelib.{name}")
        else:
            sections[_SECTIONS[thing.__module__.split(".")[1]]].append(_entry("lifelib", thing))
    returned = sorted(_returned(public.values()), key=lambda kind: kind.__name__)
    sections["What the functions return"] = [_entry(kind.__module__, kind) for kind in returned]
    return "".join(
        f"\n## {title}\n\n" + "".join(f"```{{eval-rst}}\n{entry}\n```\n" for entry in entries)
        for title, entries in sections.items()
    )


def _entry(module: str, thing: type | FunctionType) -> str:
    name = f"{module}.{thing.__name__}"
    if not inspect.isclass(thing):
        return f".. autofunction:: {name}"
    if module != "lifelib":  # not for users to construct
        return f".. autoclass:: {name}()\n   :members:"
    return f".. autoclass:: {name}\n   :members:\n   :inherited-members: Mapping"


def _returned(public: Iterable[object]) -> set[type]:
    """The classes with public members that these, or what they return, are annotated to return."""
    seen = list(public)
    known = len(seen)
    for thing in seen:  # grows as classes are found
        members = [m for name, m in vars(thing).items() if not name.startswith("_")]
        for function in filter(inspect.isfunction, members if inspect.isclass(thing) else [thing]):
            for word in re.findall(r"\w+", str(function.__annotations__.get("return"))):
                kind = function.__globals__.get(word)
                if inspect.isclass(kind) and kind not in seen and _is_result(kind):
                    seen.append(kind)
    return set(filter(inspect.isclass, seen[known:]))


def _is_result(kind: type) -> bool:
    names = [*vars(kind), *inspect.get_annotations(kind)]
    return kind.__module__.startswith("lifelib.") and any(name[0] != "_" for name in names)
