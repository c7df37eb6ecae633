"""Pickles for the families that `define` and `compose` make.

``pickle`` stores a class as the place to import it from, and these have none. Each is stored as
the call that makes it again.
"""

import copyreg
import pickle
from collections.abc import Callable
from uuid import uuid4
from weakref import WeakValueDictionary

from lifelib.distributions.definition import Latex

_defined: WeakValueDictionary[str, type] = WeakValueDictionary()


class Made(type):
    """The type of a class that is made at run time. One from `compose` has a ``_recipe``."""

    def _repr_latex_(cls) -> str | None:
        formula = vars(cls).get("formula")
        return formula._repr_latex_() if isinstance(formula, Latex) else None


def keep_definition(family: type, make: Callable[[], type], key: str | None = None) -> None:
    """Let a defined family pickle as ``make()``. Within a process, one key is one class."""
    key = key or uuid4().hex
    family._definition = key, make  # type: ignore[attr-defined]
    _defined[key] = family


def _reduce(family: type) -> str | tuple[Callable[..., type], tuple[object, ...]]:
    import cloudpickle  # it can store a formula that is a lambda, or was typed at the prompt

    own = vars(family)
    if "_definition" in own:
        key, make = own["_definition"]
        return _define_again, (key, cloudpickle.dumps(make))
    return own.get("_recipe", family.__qualname__)  # a user's subclass goes by its name


def _define_again(key: str, pickled: bytes) -> type:
    if (family := _defined.get(key)) is None:
        make = pickle.loads(pickled)
        keep_definition(family := make(), make, key)
    return family


copyreg.dispatch_table[Made] = _reduce
