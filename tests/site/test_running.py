"""The settings for the repository and the authors, and all that they turn on."""

import os
import shutil
import subprocess
import sys
from urllib.parse import parse_qs, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup

from lifelib import resources
from lifelib.chapters import citing
from lifelib.resources import ROOT
from lifelib.site import running
from tests.site.pages import as_a_reader

GITHUB = "https://github.com/OWNER/NAME"
PAGE = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# A page

```{code-cell} ipython3
from lifelib.chapters.citing import cite_papers

cite_papers("page", [])
```
"""
BUILD = """import pathlib, sys
from lifelib.cli import main
from lifelib.chapters import citing
from lifelib.site import staging
staging.ROOT = citing.ROOT = pathlib.Path.cwd()
sys.exit(main(["build", "--out", "site", "--jobs", "1"]))
"""


@pytest.fixture
def set_address(monkeypatch):
    return lambda url: monkeypatch.setitem(citing.settings(), "repository", {"url": url})


def test_with_no_address_a_reader_installs_from_a_copy(set_address):
    set_address("")
    assert "in a copy of its repository" in running.install_note()
    assert [cell.cell_type for cell in running.opening_cells()] == ["markdown"]
    assert running.links("book/muth.md") == {}
    assert citing.report_url("a", "b") == ""


@pytest.mark.parametrize(
    ("commit", "pinned", "source"),
    [("0123abc", "@0123abc", "0123abc"), ("0123abc-dirty", "", "HEAD"), ("unknown", "", "HEAD")],
)
def test_only_a_clean_commit_is_named(set_address, monkeypatch, commit, pinned, source):
    set_address(f"{GITHUB}.git/")
    monkeypatch.setattr(resources, "commit", lambda: commit)
    assert f'pip install "git+{GITHUB}{pinned}"' in running.install_note()
    assert running.links("book/muth.md")["Source"] == f"{GITHUB}/blob/{source}/book/muth.md"


def test_another_host_gets_no_link_that_needs_github(set_address):
    set_address(address := "https://example.org/group/book")
    assert running.links("book/muth.md") == {"Repository": address}
    assert f"git+{address}" in running.install_note()
    assert citing.report_url("a", "b") == ""


@pytest.mark.parametrize(
    "address", ["OWNER/NAME", "git@github.com:OWNER/NAME", f"{GITHUB}/tree/main", f'{GITHUB}"x']
)
def test_a_faulty_address_is_refused(set_address, address):
    set_address(address)
    with pytest.raises(ValueError, match=r"repository\.url"):
        citing.repository()


def test_a_report_keeps_its_text_and_cuts_a_long_one(set_address):
    set_address(GITHUB)
    title, body = "β & #1", "a=b\n+ 5%"
    address = urlsplit(citing.report_url(title, body))
    assert address.path == "/OWNER/NAME/issues/new"
    assert parse_qs(address.query) == {"title": [title], "body": [body]}
    assert len(citing.report_url(title, "β" * 10_000)) <= citing._LONGEST_URL


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A book of one page, with both settings."""
    folder = tmp_path_factory.mktemp("book")
    shutil.copytree(ROOT / "book/_static", folder / "book/_static")
    settings = citing.settings() | {"repository": {"url": GITHUB}, "authors": ["A <b> Ç", "D, E"]}
    (folder / "_config.yml").write_text(yaml.safe_dump(settings))
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    (folder / "book/page.md").write_text(PAGE)
    subprocess.run([sys.executable, "-c", BUILD], cwd=folder, check=True, timeout=300)
    return folder / "site"


def read_page(site):
    return BeautifulSoup((site / "book/page.html").read_text(encoding="utf-8"), "html.parser")


@pytest.mark.slow
def test_the_authors_reach_the_footer_and_scholar(built):
    page = read_page(built)
    tags = page.find_all("meta", attrs={"name": "citation_author"})
    assert [tag["content"] for tag in tags] == ["A <b> Ç", "D, E"]
    assert "A <b> Ç; D, E" in page.select_one(".component-author").text


@pytest.mark.slow
def test_the_first_cells_run_outside_colab_and_install_nothing(built):
    cell = as_a_reader(nbformat.read(built / "downloads/page.ipynb", 4), built).cells[1]
    assert "%pip install" in cell.source
    assert (cell.execution_count, cell.outputs) == (1, [])


@pytest.mark.skipif(os.name != "posix" or not shutil.which("git"), reason="needs bash and git")
@pytest.mark.slow
def test_colab_and_binder_lead_to_what_the_workflow_pushes(built, tmp_path):
    def show(name):
        return subprocess.check_output(["git", "-C", tmp_path, "show", name], text=True)

    subprocess.run(["git", "init", "--quiet", "--bare", tmp_path], check=True)
    for _ in range(2):  # the second replaces the first
        subprocess.run([ROOT / ".ci/push-notebooks", built, tmp_path], check=True)
    links = {a.text: urlsplit(a["href"]) for a in read_page(built).select("p.download a")}
    project, _, file = links["Colab"].path.partition("/blob/")
    assert project == "/github/OWNER/NAME"
    assert nbformat.reads(show(file.replace("/", ":")), 4).cells
    project, _, branch = links["Binder"].path.rpartition("/")
    assert project == "/v2/gh/OWNER/NAME"
    assert nbformat.reads(show(f"{branch}:{parse_qs(links['Binder'].query)['labpath'][0]}"), 4)
    pins, requirement = show(f"{branch}:requirements.txt").splitlines()
    assert requirement.startswith(f"git+{GITHUB}")
    assert "numpy==" in show(f"{branch}:{pins.removeprefix('-c ')}")
