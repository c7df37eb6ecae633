"""What it means for the present to be compatible with a pin."""

import inspect
import math

import pytest

from tests.release import pin

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def each(file, section):
    """Runs a test on each ``name`` and its ``released`` pin."""
    cases = [pytest.param(*case, id=case[0]) for case in pin.load(file)[section].items()]
    assert cases, f"{file}.json pins no {section}"
    return pytest.mark.parametrize(("name", "released"), cases)


def missing(released, present):
    return sorted(set(released) - set(present))


def signature_breaks(released, function):
    """How a call that fitted the ``released`` signature could now fail or mean something else."""
    before = inspect.signature(eval(f"lambda {released[1:-1]}: None", {"inf": math.inf})).parameters
    now = inspect.signature(function).parameters
    positions = [name for name, p in now.items() if p.kind in _POSITIONAL]
    breaks = []
    for position, (name, old) in enumerate(before.items()):
        new = now.get(name)
        if old.kind in _VARIADIC:
            if all(p.kind != old.kind for p in now.values()):
                breaks.append(f"{old} is gone")
        elif new is None or new.kind in _VARIADIC:
            breaks.append(f"{name} is gone")
        elif old.kind in _POSITIONAL and positions[position : position + 1] != [name]:
            breaks.append(f"{name} has moved")
        elif new.kind == new.POSITIONAL_ONLY != old.kind:
            breaks.append(f"{name} cannot be given by name")
        elif old.default is not old.empty and new.default != old.default:
            breaks.append(f"{name} no longer defaults to {old.default!r}")
    added = [p for name, p in now.items() if name not in before and p.kind not in _VARIADIC]
    return breaks + [f"{p.name} is new and required" for p in added if p.default is p.empty]


def shape_breaks(released, present):
    """The JSON paths or CSV columns that are gone, or have changed type."""
    return [
        path
        for path, kind in released.items()
        if path not in present or kind not in (None, present[path])
    ]


def content_breaks(released, present, path=""):
    """The values that are gone or changed, in nested dicts that may have gained keys."""
    if not (isinstance(released, dict) and isinstance(present, dict)):
        return [] if released == present else [f"{path}: {released!r} is now {present!r}"]
    return [
        found
        for key, value in released.items()
        for found in content_breaks(value, present.get(key, "<gone>"), f"{path}/{key}")
    ]
