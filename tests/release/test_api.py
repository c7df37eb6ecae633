"""Programs written against a release's Python names keep working."""

import inspect
from functools import reduce

import pytest

import lifelib
from tests.release import pin
from tests.release.compatibility import each, missing, signature_breaks


@pytest.fixture(scope="module")
def results():
    return pin.results()


@each("api", "names")
def test_a_public_name_takes_the_released_calls(name, released):
    *path, last = name.split(".")
    home = reduce(getattr, path, lifelib)
    assert last in home.__all__
    thing = getattr(home, last)
    if released:
        assert signature_breaks(released, thing) == []


def test_the_version_is_the_one_that_the_command_prints():
    assert pin.run("--version")[1].split() == ["lifelib-book", lifelib.__version__]


@each("api", "families")
def test_a_family_is_the_model_of_its_name(name, released):
    family = getattr(lifelib, name)
    assert name in lifelib.__all__
    assert issubclass(family, lifelib.Distribution)
    assert family.name == released
    assert lifelib.model(released) is family


@each("api", "models")
def test_a_model_takes_its_parameters_by_name(name, released):
    family, params = lifelib.model(name), dict.fromkeys(released, 0.5)
    assert list(family.parameter_names) == released
    assert list(family(**params).params.items()) == list(params.items())


@each("api", "catalogues")
def test_a_catalogue_keeps_its_names(name, released):
    assert missing(released, pin.catalogues()[name]) == []


def member_breaks(released, thing):
    breaks = []
    for name, signature in released.items():
        if not hasattr(thing, name):
            breaks.append(f"{name} is gone")
        elif signature:
            breaks += [f"{name}: {b}" for b in signature_breaks(signature, getattr(thing, name))]
        elif name not in pin.PROTOCOLS and inspect.isroutine(getattr(thing, name)):
            breaks.append(f"{name} has become a method")
    return breaks


@each("api", "members")
def test_a_result_keeps_its_members(results, name, released):
    assert member_breaks(released, results[name]) == []
    if name in lifelib.__all__:
        assert isinstance(results[name], getattr(lifelib, name))


def test_every_model_has_the_members_of_a_distribution():
    pins = pin.load("api")
    for name, parameters in pins["models"].items():
        law = lifelib.model(name)(**dict.fromkeys(parameters, 0.5))
        assert member_breaks(pins["members"]["Distribution"], law) == [], name


@each("api", "keys")
def test_a_mapping_keeps_its_keys(results, name, released):
    assert missing(released, pin.result_keys(results)[name]) == []


@pytest.mark.parametrize(
    ("function", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, []),
        (lambda a=0, b=1, c=2, d=3, **more: 0, []),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b has moved"]),
        (lambda a, /, b=1, *, c=2: 0, ["a cannot be given by name"]),
        (lambda a, b, *, c=3: 0, ["b no longer defaults to 1", "c no longer defaults to 2"]),
        (lambda a, b=1, *, c=2, d: 0, ["d is new and required"]),
    ],
)
def test_a_signature_may_grow_but_not_change(function, breaks):
    assert signature_breaks("(a, b=1, *, c=2)", function) == breaks
