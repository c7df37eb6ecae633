"""Each paper's checks can fail: a fault that is planted in its code turns an item red.

The edits are in ``mutations/``. Simulations run at a tenth of their size, at which the unchanged
code passes in test_ledgers.py. An edit that Monte Carlo error would hide sets ``scale = 1``: at the
book's size and seed, each value is also held to the one that this seed gave before.
"""

import tomllib
from pathlib import Path

import pytest

from lifelib.chapters import catalogue
from lifelib.chapters.chapter import Chapter
from lifelib.resources import ROOT

SIGNS = {  # what the problem must say, so that red for another reason does not count
    "formula": ("but the verdict is",),
    "claim": ("but the verdict is", "contradicts the reference"),
    "variance": ("the live run gives", "this seed gives", "but the verdict is"),
    "figure": ("not the stored curve",),
}


def mutated(key, edit, folder):
    """A chapter with one edit to its notebook."""
    source = (ROOT / f"book/{key}.md").read_text(encoding="utf-8")
    assert source.count(edit["old"]) == 1
    notebook = folder / f"{key}.md"
    notebook.write_text(source.replace(edit["old"], edit["new"]), encoding="utf-8")
    return Chapter(catalogue.ledger(key), notebook, scale=edit.get("scale", 0.1))


@pytest.mark.parametrize("kind", SIGNS)
@pytest.mark.parametrize("key", catalogue.paper_keys())
@pytest.mark.slow
def test_a_planted_fault_turns_its_item_red(key, kind, tmp_path):
    edits = tomllib.loads((Path(__file__).parent / f"mutations/{key}.toml").read_text("utf-8"))
    problems = mutated(key, edits[kind], tmp_path).problems(edits[kind]["item"])
    assert any(sign in problem for problem in problems for sign in SIGNS[kind])
