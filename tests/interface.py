"""Everything that the public interface offers, by its dotted name."""

import inspect

import lifelib


def public_names():
    """The names of ``lifelib`` and of its namespaces, such as ``plot.survival``."""
    found = {}
    for name in lifelib.__all__:
        thing = getattr(lifelib, name)
        if inspect.ismodule(thing):
            found |= {f"{name}.{member}": getattr(thing, member) for member in thing.__all__}
        else:
            found[name] = thing
    return found


def public_classes():
    """Without the families, whose members are those of ``Distribution``."""
    classes = {name: thing for name, thing in public_names().items() if inspect.isclass(thing)}
    return {name: c for name, c in classes.items() if lifelib.Distribution not in c.__mro__[1:]}


def public_callables():
    """Each function, and each method or property of a class as a plain function."""
    found = {name: thing for name, thing in public_names().items() if inspect.isroutine(thing)}
    for name, kind in public_classes().items():
        for member, thing in inspect.getmembers_static(kind):
            for wrapped in ("fget", "func", "__func__"):
                thing = getattr(thing, wrapped, thing)
            is_public = not member.startswith("_") or member in ("__getitem__", "__call__")
            if is_public and inspect.isfunction(thing) and thing.__module__.startswith("lifelib"):
                found[f"{name}.{member}"] = thing
    return {name: f for name, f in found.items() if ":meta private:" not in (f.__doc__ or "")}
