"""What `help`, an editor and a type checker show of a family agrees with the family."""

import ast
import inspect

import pytest

import lifelib

FAMILIES = [lifelib.model(name) for name in lifelib.models()]


@pytest.mark.parametrize("family", FAMILIES, ids=lifelib.models())
def test_a_family_shows_its_formula_its_parameters_and_an_example(family):
    text = "".join(family.__doc__.split())
    assert "".join(vars(family)["formula"].text.split()) in text
    assert f">>>law=lifelib.{family.__name__}(" in text
    nodes = ast.walk(ast.parse(inspect.getsource(family)))
    (declared,) = (n for n in nodes if isinstance(n, ast.FunctionDef) and n.name == "__init__")
    assert tuple(each.arg for each in declared.args.kwonlyargs) == family.parameter_names


def test_every_kind_of_family_has_a_signature():
    own = lifelib.define("own", cumhazard=lambda x, rate: rate * x)
    assert str(inspect.signature(lifelib.Weibull)) == "(*, shape, scale)"
    assert str(inspect.signature(own)) == "(*, rate)"
    assert str(inspect.signature(lifelib.compose("beta", own))) == "(*, a, b, rate)"
