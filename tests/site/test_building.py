"""Real builds of small books, each in its own process, as Sphinx keeps global state."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup

from lifelib import dataset
from lifelib.cli import main
from lifelib.resources import ROOT
from tests.chapters.conftest import rewrite

pytestmark = pytest.mark.slow
PAGE = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# A page

```{code-cell} ipython3
answer = CODE
```

The answer is {eval}`answer`. PROSE
"""
BUILD = """import pathlib, sys
from lifelib.cli import main
from lifelib.site import staging
staging.ROOT = pathlib.Path.cwd()
sys.exit(main(["build", "--out", "site", *sys.argv[1:]]))
"""


def build(folder, code="6 * 7", prose="", *, others=None, jobs=2):
    """Build a book whose first page has this code and prose; ``others`` gives more pages' code."""
    shutil.copytree(ROOT / "book" / "_static", folder / "book" / "_static")
    shutil.copy(ROOT / "_config.yml", folder)
    chapters = ", ".join(f"file: book/{name}" for name in others or {})
    contents = "format: jb-book\nroot: book/page\n" + f"chapters: [{chapters}]" * bool(others)
    (folder / "_toc.yml").write_text(contents)
    for name, cell in {"page": code, **(others or {})}.items():
        (folder / f"book/{name}.md").write_text(PAGE.replace("CODE", cell).replace("PROSE", prose))
    command = [sys.executable, "-c", BUILD, "--jobs", str(jobs)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"code": "1 / 0"}, "ZeroDivisionError"),
        ({"code": "1; type('A', (), {'_repr_html_': lambda _: {}['unshown']})()"}, "unshown"),
        ({"code": "__import__('numpy').log(0)"}, "stderr"),
        ({"prose": "[gone](#nowhere)"}, "nowhere"),
    ],
)
def test_a_failing_cell_or_a_warning_fails_the_build(tmp_path, fault, message):
    result = build(tmp_path, **fault)
    assert result.returncode == 1
    assert message in result.stderr
    assert not (tmp_path / "site").exists()


# Signs a page in, waits for a condition, and gives the page's workers and who had signed in.
MEETING = """None
import pathlib, time
from lifelib.parallel.runner import worker_count
room = pathlib.Path({room!r})
(room / {name!r}).touch()
while not ({until}):
    time.sleep(0.05)
answer = worker_count(), len(list(room.iterdir()))"""


@pytest.mark.skipif(sys.platform != "linux", reason="pages run side by side on Linux only")
def test_pages_run_side_by_side_and_the_last_gets_every_worker(tmp_path):
    (room := tmp_path / "room").mkdir()
    cells = {
        name: MEETING.format(room=str(room), name=name, until=until)
        for name, until in {
            "rematch": "worker_count() == 2",  # called slow, so it starts first
            "altexp": "(room / 'rematch').exists() and time.sleep(1) is None",
            "page": "True",
        }.items()
    }
    result = build(tmp_path, cells.pop("page"), "See [the other](altexp.md).", others=cells)
    assert result.returncode == 0, result.stderr
    for name, answer in {"altexp": (1, 2), "page": (1, 3), "rematch": (2, 3)}.items():
        text = (tmp_path / f"site/book/{name}.html").read_text(encoding="utf-8")
        assert f"The answer is {answer}." in text
        assert (tmp_path / f"site/downloads/{name}.ipynb").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="pages run side by side on Linux only")
def test_a_failing_page_is_named_and_stops_the_others(tmp_path):
    result = build(tmp_path, "1 / 0", others={"endless": "__import__('time').sleep(3000)"})
    assert result.returncode == 1  # and its output has ended, so no kernel is left
    for words in "book/page.md", "answer = 1 / 0", "ZeroDivisionError":
        assert words in result.stderr
    assert not (tmp_path / "site").exists()


FRESH = """None
import os, sys
import matplotlib.pyplot as plt
import lifelib
answer = hasattr(lifelib, "touched"), os.listdir(), len(os.read(0, 1))
lifelib.touched = True
lines = plt.plot([1, 2])"""


def test_each_page_runs_in_a_fresh_process_and_is_offered_as_a_notebook(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    result = build(tmp_path, FRESH, others={"next": FRESH}, jobs=1)
    assert result.returncode == 0, result.stderr
    assert result.stdout.strip().endswith("index.html") and "kernel" not in result.stdout
    for name in "page", "next":
        page = BeautifulSoup((tmp_path / f"site/book/{name}.html").read_bytes(), "html.parser")
        assert "The answer is (False, [], 0)." in page.text
        assert page.select(".cell_output img")
        notebook = nbformat.read(tmp_path / f"site/downloads/{name}.ipynb", 4)
        assert notebook.cells[-1].source.strip() == "The answer is (False, [], 0)."


def test_a_page_whose_process_dies_fails_the_build(tmp_path):
    result = build(tmp_path, "__import__('os')._exit(1)", others={"other": "1"})
    assert result.returncode == 1
    assert ("book/page stopped" if sys.platform == "linux" else "Kernel died") in result.stderr


ORDER = """0
import subprocess, sys
from IPython.display import HTML
display(HTML("<p>first</p>"))
print("second \N{GREEK SMALL LETTER ALPHA}")
display(HTML("<p>third</p>"))
subprocess.run([sys.executable, "-c", "print('fourth')"])
5"""


@pytest.mark.skipif(sys.platform != "linux", reason="a kernel passes on a program's output late")
def test_what_a_cell_shows_and_its_programs_print_is_kept(tmp_path):
    result = build(tmp_path, ORDER)
    assert result.returncode == 0, result.stderr
    page = BeautifulSoup((tmp_path / "site/book/page.html").read_bytes(), "html.parser")
    shown = page.select_one(".cell_output").get_text(" ").split()
    assert shown == ["first", "second", "α", "fourth", "third", "5"]  # printed text is merged
    nbformat.validate(nbformat.read(tmp_path / "site/downloads/page.ipynb", 4))


POOL = """0
import os
from lifelib.parallel.workers import pool
def process():
    return os.getpid()
with pool(2) as workers:
    answer = workers.submit(process).result() != process()"""


def test_a_page_can_hand_its_functions_to_workers_and_leaves_none_behind(tmp_path):
    result = build(tmp_path, POOL)  # which returns only once no process holds its output
    assert result.returncode == 0, result.stderr
    assert "leaked" not in result.stderr
    assert "The answer is True." in (tmp_path / "site/book/page.html").read_text(encoding="utf-8")


def test_a_warning_while_pages_run_side_by_side_fails_the_build(tmp_path):
    result = build(tmp_path, others={"noisy": "print('mind', file=__import__('sys').stderr)"})
    assert result.returncode == 1
    assert re.search(r"noisy\.md.*WARNING", result.stderr)


def test_bad_arguments_are_refused_before_any_work(tmp_path, capsys):
    assert main(["build", "--only", "nope", "--out", str(tmp_path)]) == 2
    assert "methods" in capsys.readouterr().err
    (tmp_path / "mine.txt").touch()
    assert main(["build", "--out", str(tmp_path)]) == 2
    assert "mine.txt" in capsys.readouterr().err


def lifelib(folder, *arguments):
    command = [sys.executable, "-m", "lifelib", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


@pytest.fixture
def mine(tmp_path):
    assert main(["new", str(tmp_path / "mine")]) == 0
    return tmp_path / "mine"


def test_a_chapter_of_ones_own_gets_a_page_and_a_notebook(tmp_path, mine):
    times = dataset("carbon").times
    (mine / "fibres.csv").write_text("\n".join(["time", *map(str, times)]))
    rewrite(mine / "mine.md", 'lifelib.dataset("carbon")', 'lifelib.read_sample("fibres.csv")')
    rewrite(mine / "paper.toml", "The model has two.", "<script>alert(1)</script>")
    result = lifelib(tmp_path, "build", "--chapter", "mine", "--out", "site")
    assert (result.returncode, result.stderr) == (0, "")
    page = BeautifulSoup((tmp_path / "site/book/mine.html").read_bytes(), "html.parser")
    assert page.article.h2.text.startswith("The verdict")
    assert "lifelib.study" in page.find(id="mine-cell-table-2").find_next("pre").text
    assert "<script>alert(1)</script>" in page.find(id="mine-cause-one-parameter").text
    assert "lifelib book contributors" not in str(page)
    notebook = nbformat.read(tmp_path / "site/downloads/mine.ipynb", 4)
    tags = [tag for cell in notebook.cells for tag in cell.metadata.get("tags", [])]
    items = ["formulas", "table-2", "lessons", "table-1", "ranking", "figure-1"]
    assert tags == [*items, "slip-one-parameter", "lead"]


def test_a_cell_that_raises_in_a_build_gets_one_message(tmp_path, mine):
    line = rewrite(mine / "mine.md", 'study.bias("shape")', 'study.bias("form")')
    result = lifelib(tmp_path, "build", "--chapter", "mine", "--out", "site")
    (message,) = result.stderr.splitlines()
    assert f"mine.md, line {line}: ValueError: nothing called 'form'" in message
    assert result.returncode == 2
    assert not (tmp_path / "site").exists()


def test_a_notebook_with_no_header_gets_one_message(tmp_path, mine, capsys):
    text = (mine / "mine.md").read_text(encoding="utf-8")
    (mine / "mine.md").write_text(text.split("---\n", 2)[2], encoding="utf-8")
    assert main(["build", "--chapter", str(mine), "--out", str(tmp_path / "site")]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert "mine.md, line 1" in message
    assert "Jupytext header" in message


def test_the_build_insists_on_the_ledger(tmp_path, mine):
    rewrite(mine / "printed.toml", "3.441", "3.541")
    result = lifelib(tmp_path, "build", "--chapter", "mine", "--out", "site")
    assert result.returncode == 1
    assert "Weibull: shape: expected reproduced" in result.stderr
    assert "printed 3.541, computed 3.441" in result.stderr
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    ("status", "message"),
    [("established", "no cell is tagged slip-one"), ("probable", "no cell makes slip-one")],
)
def test_a_missing_cell_is_named_once_and_not_as_a_link(tmp_path, mine, status, message):
    rewrite(mine / "mine.md", ":tags: [slip-one-parameter]", "")
    rewrite(mine / "mine.md", 'paper.judge("slip-one-parameter", ', "(")
    rewrite(mine / "paper.toml", "established", status)
    result = lifelib(tmp_path, "build", "--chapter", "mine", "--out", "site")
    fault, _ = result.stderr.splitlines()
    assert message in fault
    assert result.returncode == 1


def test_a_chapter_from_a_check_file_is_built_at_once(tmp_path):
    rows = "name | model | AIC\n<i>E</i> | exponential | 60.00\nN | Nameless | 50.00\n"
    law = "[law *A* {eval} [b](c)]\ncdf = x^a\n0 < x < 1\nmean = a/(a + 1)\n"
    (tmp_path / "t.txt").write_text(f"version = 1\ndataset = relief\n{law}[fits]\n{rows}")
    assert main(["new", str(tmp_path / "_my* 2"), "--from", str(tmp_path / "t.txt")]) == 0
    assert lifelib(tmp_path, "build", "--chapter", "_my* 2", "--out", "site").returncode == 0
    page = BeautifulSoup((tmp_path / "site/book/my-2.html").read_text("utf-8"), "html.parser")
    assert "<i>E</i>" in page.find(id="my-2-table-1").text
    assert page.select_one("article h1").text.startswith("_my* 2")
