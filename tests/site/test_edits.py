"""A reader's edits to a downloaded notebook: the results follow, and nothing raises."""

import nbformat
import pytest
from bs4 import BeautifulSoup

from tests.site.pages import as_a_reader

EDITS = [
    ("table-1", "[50, 100,", "[30, 50, 100,"),
    ("table-1", "beta=10", "beta=11"),
    ("table-1", "10_000", "1000"),
    ("figure-1", "[0.5, 0.75,", "[0.35, 0.75,"),
    ("data", 'dataset("kevlar")', 'dataset("glass")'),
    ("table-2", '    "BS":', '    "W": ("weibull", {"α": "shape"}),\n    "BS":'),
]


def tagged(notebook, tag):
    (cell,) = [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]
    return cell


def shown(notebook, tag):
    return BeautifulSoup(tagged(notebook, tag).outputs[-1].data["text/html"], "html.parser")


def rows(table):
    """The cells of a grid, by the heads of their row."""
    return {tuple(row.th.stripped_strings): row.select("td") for row in table.select("tbody tr")}


@pytest.fixture(scope="module")
def downloaded(site):
    return nbformat.read(site / "downloads" / "muth.ipynb", 4)


@pytest.fixture(scope="module")
def edited(site, tmp_path_factory):
    notebook = nbformat.read(site / "downloads" / "muth.ipynb", 4)
    for tag, old, new in EDITS:
        cell = tagged(notebook, tag)
        assert old in cell.source
        cell.source = cell.source.replace(old, new)
    return as_a_reader(notebook, tmp_path_factory.mktemp("reader"))


def test_a_new_size_or_model_adds_rows_with_no_verdict(edited):
    simulated, fits = rows(shown(edited, "table-1")), rows(shown(edited, "table-2"))
    assert [cell["class"] for cell in simulated["1", "30"]] == [["ll-added"]] * 8
    assert fits["W",][0]["class"] == ["ll-added"]
    assert fits["PM",][1]["class"] == ["ll-reproduced"]


def test_a_changed_parameter_changes_the_verdicts_that_depend_on_it(downloaded, edited):
    before, after = (rows(shown(each, "table-1"))["1", "100"] for each in (downloaded, edited))
    assert [before[0]["class"], after[0]["class"]] == [["ll-reproduced"], ["ll-differs"]]
    assert after[4]["class"] == ["ll-reproduced"]  # the shape's estimate ignores the scale
    assert shown(edited, "figure-1").img["src"] != shown(downloaded, "figure-1").img["src"]


def test_other_data_reach_the_table_its_claims_and_the_summary(downloaded, edited):
    assert not shown(edited, "table-4").select("td.ll-reproduced")
    assert shown(edited, "kevlar-claims").select("td.ll-differs")
    assert "not as the ledger expects" in shown(edited, "lead").text
    assert "not as the ledger expects" not in shown(downloaded, "lead").text
