"""The names that a cell takes from the cells above it, and those that it leaves."""

import ast
import dis
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import CodeType

_CHANGING_METHODS = {
    *("add", "append", "clear", "discard", "extend", "insert"),
    *("pop", "remove", "reverse", "setdefault", "sort", "update"),
}


@dataclass
class Names:
    """What a cell does with global names.

    ``reads`` are used before the cell assigns them, and ``writes`` are assigned or changed.
    ``changes`` are objects from above that it alters in place. ``late`` gives, for each function
    that it defines, the names which that looks up when it is called.
    """

    reads: set[str] = field(default_factory=set)
    writes: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    late: dict[str, set[str]] = field(default_factory=dict)


def names_in(cell: ast.Module, filename: str) -> Names:
    """Follow a cell's statements in order. The compiler has worked out the scopes."""
    names = Names()
    for statement in cell.body:
        code = compile(ast.Module([statement], []), filename, "exec")
        before, stored = set(names.writes), set()
        for name, is_store in _accesses(code):
            if is_store:
                stored.add(name)
            elif name not in before and name not in stored:
                names.reads.add(name)
        if isinstance(statement, ast.If):  # a branch that is not taken leaves the old value
            names.reads |= stored - before
        names.changes |= (set(_changed(statement)) & names.reads) - before
        names.writes |= stored | names.changes
        if any(isinstance(node, ast.FunctionDef | ast.Lambda) for node in ast.walk(statement)):
            looked_up = {name for name, is_store in _accesses(code) if not is_store}
            names.late |= dict.fromkeys(stored, looked_up)
    return names


def _accesses(code: CodeType) -> Iterator[tuple[str, bool]]:
    """Each global name that is touched, in nested functions too, and whether it is assigned."""
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            yield from _accesses(step.argval)
        elif step.opname in ("LOAD_NAME", "LOAD_GLOBAL", "DELETE_NAME"):
            yield step.argval, False
        elif step.opname == "STORE_NAME" and code.co_name == "<module>":
            yield step.argval, True


def _changed(statement: ast.stmt) -> Iterator[str]:
    """The names in ``name[key] = ...``, ``name += ...``, ``name.append(...)`` and their like."""
    for node in ast.walk(statement):
        match node:
            case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store()):
                target = node.value
            case ast.AugAssign():
                target = node.target
            case ast.Expr(ast.Call(ast.Attribute(target, method))) if method in _CHANGING_METHODS:
                pass
            case _:
                continue
        while isinstance(target, ast.Subscript | ast.Attribute):
            target = target.value
        if isinstance(target, ast.Name):
            yield target.id
