"""A cell that runs alone must see what it would see after every cell above it."""

import itertools
import os

import pytest

from lifelib.chapters.execution import Notebook, running

CASES = {  # the cells, and those that the last one needs
    "a name from above": (["a = 1", "b = 2", "out = a"], [0]),
    "the latest of two": (["a = 1", "a = 2", "out = a"], [1]),
    "its own first": (["a = 1", "a = 2\nout = a"], []),
    "a loop's own": (["n = 1", "for n in (2, 3):\n    out = n"], []),
    "a comprehension's own": (["n = 1", "out = [n for n in (2, 3)]"], []),
    "read in a comprehension": (["n = 1", "out = [n for _ in (2, 3)]"], [0]),
    "an argument": (["x = 1", "def f(x):\n    return x\nout = f(2)"], []),
    "read, then assigned": (["a = 1", "a = a + 1", "out = a"], [0, 1]),
    "a late global": (["def f():\n    return k", "k = 1", "k = 2", "out = f()"], [0, 2]),
    "a function in a dict": (["k = 1", "f = lambda: k", "d = {0: f}", "out = d[0]()"], [0, 1, 2]),
    "an item": (["d = {}", "d[1] = 2", "out = dict(d)"], [0, 1]),
    "an append": (["a = []", "b = len(a)", "a.append(1)", "out = len(a)"], [0, 1, 2]),
    "in place": (["a = [1]", "b = len(a)", "a += [2]", "out = len(a)"], [0, 1, 2]),
    "a branch not taken": (["a = 1", "if len([]):\n    a = 2", "out = a"], [0, 1]),
    "an import": (["import math as m", "import os", "out = m.pi"], [0]),
    "a class": (["k = 1", "class C:\n    v = k", "v = 5", "out = C.v"], [0, 1]),
}


def notebook(tmp_path, sources):
    path = tmp_path / "page.md"
    path.write_text("".join(f"```{{code-cell}} ipython3\n{s}\n```\n" for s in sources))
    return Notebook(path, "the owner")


@pytest.mark.parametrize(("sources", "needed"), CASES.values(), ids=CASES)
def test_only_the_cells_needed_run(tmp_path, sources, needed):
    marked = [f"{source}\nopen('ran-{i}', 'x').close()" for i, source in enumerate(sources)]
    page = notebook(tmp_path, marked)
    page.run(page.cells[-1])
    ran = sorted(int(path.name[4:]) for path in tmp_path.glob("ran-*"))
    assert ran == [*needed, len(sources) - 1]


@pytest.mark.parametrize("sources", [case[0] for case in CASES.values()], ids=CASES)
def test_any_order_gives_what_python_gives_from_the_top(tmp_path, sources):
    expected = {}
    exec("\n".join(sources), expected)
    for order in itertools.permutations(range(len(sources))):
        page, found = notebook(tmp_path, sources), {}
        for index in order:
            found |= page.run(page.cells[index])
        assert [found.get(n) for n in ("b", "out")] == [expected.get(n) for n in ("b", "out")]


def test_a_cell_runs_as_in_jupyter_and_leaves_no_trace(tmp_path, capsys):
    (tmp_path / "beside_the_notebook.py").write_text("VALUE = 3")
    lines = [
        "%matplotlib inline",
        "from beside_the_notebook import VALUE",
        "from lifelib.chapters.execution import running",
        "print(1), display(2)",
        "owner = running()",
    ]
    page, folder = notebook(tmp_path, ["\n".join(lines)]), os.getcwd()
    found = page.run(page.cells[0])
    assert (found["VALUE"], found["owner"]) == (3, "the owner")
    assert (capsys.readouterr().out, os.getcwd(), running()) == ("", folder, None)
