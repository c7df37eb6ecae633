"""Whatever the public interface hands out has a public name."""

import ast
import inspect
import re
import sys
import typing
from pathlib import Path

import lifelib
from tests.interface import public_callables, public_classes, public_names

OUR_CLASSES = {
    node.name
    for path in Path(lifelib.__file__).parent.rglob("*.py")
    for node in ast.parse(path.read_bytes()).body
    if isinstance(node, ast.ClassDef)
}
PUBLIC = {thing.__name__: thing for thing in public_names().values() if inspect.isclass(thing)}


def homeless(annotation, scope):
    """The classes of ours in an annotation that have no public name. Aliases are looked into."""
    if isinstance(annotation, typing.ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        words = re.findall(r"\w+", annotation)
        unseen = {word for word in words if word not in scope}  # imported for type checkers alone
        found = (homeless(scope[word], scope) for word in words if word in scope)
        return (unseen & OUR_CLASSES - PUBLIC.keys()).union(*found)
    if origin := typing.get_origin(annotation):
        parts = () if origin is typing.Literal else (origin, *typing.get_args(annotation))
        return set().union(*(homeless(part, scope) for part in parts))
    is_ours = inspect.isclass(annotation) and annotation.__module__.startswith("lifelib")
    is_handed_out = is_ours and not hasattr(annotation, "__get__")  # a descriptor never is
    return {annotation.__name__} if is_handed_out and annotation not in PUBLIC.values() else set()


def test_no_function_or_member_gives_a_type_of_ours_with_no_public_name():
    found = {
        name: homeless(function.__annotations__.get("return"), inspect.unwrap(function).__globals__)
        for name, function in public_callables().items()
    }
    for name, kind in public_classes().items():
        for base in kind.__mro__:
            documented = re.findall(r"\w+", (base.__doc__ or "").partition("Attributes\n")[2])
            for field, annotation in inspect.get_annotations(base).items():
                if field in documented:
                    scope = vars(sys.modules[base.__module__])
                    found[f"{name}.{field}"] = homeless(annotation, scope)
    assert {name: types for name, types in found.items() if types} == {}


def test_an_internal_type_is_noticed_however_it_is_written():
    from lifelib.tables import Table

    for annotation in (Table, dict[str, Table | None], "list[Table]", list["Table"], "Tables"):
        assert homeless(annotation, {"Tables": list[Table]}) == {"Table"}
    assert homeless(list[lifelib.Fit], {}) == set()


def test_a_signature_names_array_like_and_seed_without_spelling_them_out():
    """As ``help`` shows it. The cure is ``from __future__ import annotations`` in its module."""
    constructors = {name: kind.__init__ for name, kind in public_classes().items()}
    spelt_out = {
        function.__module__
        for function in (public_callables() | constructors).values()
        if re.search("_SupportsArray|SeedSequence", str(inspect.signature(function)))
    }
    assert spelt_out == set()
    assert "ArrayLike" in str(inspect.signature(lifelib.fit))
