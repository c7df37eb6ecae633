"""The gallery in the manual lists whatever the library has, and can be read on a phone."""

import pytest

import lifelib
from lifelib.distributions.catalogue import GENERATORS
from tests.site.pages import DESKTOP, PHONE

ENTRIES = """[...document.querySelectorAll(".gallery > div")].map(entry => {
  const formula = entry.querySelector(".formula"), image = entry.querySelector("img");
  return {
    id: entry.id,
    typeset: !!formula.querySelector("mjx-container") && !formula.querySelector("mjx-merror"),
    cut: formula.scrollWidth > formula.clientWidth + 1,
    scale: image.clientWidth / image.getAttribute("width"),
  };
})"""
LEAST_SCALE = 0.8  # at which the plots' smallest type is 10 pixels high


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_every_family_and_generator_has_a_legible_entry(visit, viewport):
    entries = visit("book/manual/families.html", viewport).evaluate(ENTRIES)
    names = [f"family-{name}" for name in lifelib.models()]
    assert [e["id"] for e in entries] == names + [f"generator-{name}" for name in GENERATORS]
    assert [e for e in entries if not e["typeset"] or e["cut"] or e["scale"] < LEAST_SCALE] == []
