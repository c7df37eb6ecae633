"""The last release's links still land, and the programs of its tutorials and manual still run.

These tests go with those of the built book, and skip unless LIFELIB_SITE names it.
"""

import re
import subprocess
import sys

import pytest

from tests.release import pin
from tests.release.compatibility import each, missing, shape_breaks


def test_every_page_is_there(site):
    assert [p for p in pin.load("book")["pages"] if not (site / f"{p}.html").exists()] == []


@each("book", "items")
def test_a_chapter_keeps_the_anchors_of_its_tables_and_figures(site, name, released):
    page = (site / f"book/{name}.html").read_text(encoding="utf-8")
    assert missing(released, re.findall(rf' id="{name}-([^"]+)"', page)) == []


@pytest.mark.parametrize("name", ["ledger.json", "ledger.csv"])
def test_the_ledger_keeps_its_fields(site, name):
    pins = pin.load("command-line")
    released = (
        pins["outputs"][pin.RECORDS] if "json" in name else pins["writes"]["muth/table-4.csv"]
    )
    present = pin.shape((site / "downloads" / name).read_text(encoding="utf-8-sig"))
    assert shape_breaks(released, present) == []


@pytest.mark.usefixtures("site")  # not read, but these are too slow for the library's tests
@pytest.mark.parametrize("path", sorted(pin.PINS.glob("programs/*")), ids=lambda path: path.stem)
def test_a_released_program_runs_in_an_empty_folder(tmp_path, monkeypatch, path):
    monkeypatch.setenv("MPLBACKEND", "agg")
    subprocess.run([sys.executable, "-P", path], cwd=tmp_path, check=True)
