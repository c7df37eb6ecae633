import nbformat
import pytest
from myst_nb.core.utils import coalesce_streams

from lifelib.site.notebooks import clean

TARGETS = {"#here": ("Here", "#here"), "methods.md#rules": ("Methods", "")}


def plain(text, values=()):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    return clean(notebook, values, TARGETS.get).cells[0].source


@pytest.mark.parametrize(
    ("myst", "markdown"),
    [
        ("(here)=\n## Title", '<a id="here"></a>\n\n## Title'),
        ("[](#here), [the\nrules](methods.md#rules)", "[Here](#here), the\nrules"),
        (
            "$[0, 1)$ and [a](https://example.org/a.md)",
            "$[0, 1)$ and [a](https://example.org/a.md)",
        ),
        ("```{note}\nOne.\n\nTwo.\n```", "> **Note**\n>\n> One.\n>\n> Two."),
        (":::{admonition} Why\n:class: tip\nSo.\n:::", "> **Why**\n>\n> So."),
        ("$$\nx\n$$ (label)", "$$\nx\n$$"),
    ],
)
def test_myst_becomes_markdown(myst, markdown):
    assert plain(myst) == markdown


@pytest.mark.parametrize("is_merged", [True, False])
def test_lines_that_were_printed_some_time_apart_appear_once(is_merged):
    outputs = [nbformat.v4.new_output("stream", name="stdout", text=f"{n}\n") for n in range(3)]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=outputs)])
    if is_merged:
        coalesce_streams(notebook.cells[0].outputs)
    (cell,) = clean(notebook, (), TARGETS.get).cells
    assert "".join(output.text for output in cell.outputs) == "0\n1\n2\n"


def test_evaluated_numbers_take_their_places():
    assert plain('{eval}`f"{a:.1f}"` and {eval}`b`', ["1.5", "2"]) == "1.5 and 2"


@pytest.mark.parametrize("myst", ["See {cite}`muth`.", "```{figure} a.png\n```"])
def test_what_would_stay_raw_is_refused(myst):
    with pytest.raises(ValueError, match="would stay raw"):
        plain(myst)
