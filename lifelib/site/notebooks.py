"""Turns an executed page into a notebook that reads well in plain JupyterLab."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import nbformat
from nbformat import NotebookNode

LEAD = "lead"
"""The tag of the cell that sums a chapter up."""
_FOLDED = ("hide-input", "hide-cell")
_LAYOUT_TAGS = re.compile(rf"{LEAD}$|(hide|remove|skip|raises|scroll|output)[-_]|full-width|margin")
_ADMONITIONS = "admonition|note|tip|hint|important|warning|caution|seealso|dropdown|margin"
_DIRECTIVE = re.compile(
    rf"^(?P<fence>```+|:::+)\{{(?P<kind>{_ADMONITIONS}|math)\}} *(?P<title>.*)\n"
    r"(?::[\w-]+:.*\n)*(?P<body>(?:.*\n)*?)(?P=fence) *$",
    re.MULTILINE,
)
_RAW = re.compile(r"\{[\w:-]+\}`[^`]+`|^[> ]*(?:```+|:::+)\{[\w:-]+\}", re.MULTILINE)
_LINK = re.compile(r"(?<!!)\[((?:[^][]|\[[^][]*\])*)\]\((?!\w+:)(#[\w.-]+|[\w./-]+\.md(?:#.+?)?)\)")

Resolver = Callable[[str], tuple[str, str]]
"""From a link's target in the source to its title and its address, which may be empty."""


def cell_names(metadata: Mapping[str, Sequence[str]]) -> list[str]:
    """The tags that name a cell, without those that only set its layout."""
    return [tag for tag in metadata.get("tags", ()) if not _LAYOUT_TAGS.match(tag)]


def cell_anchor(page: str, name: str) -> str:
    """The anchor of a named cell, such as ``muth-cell-table-1``."""
    return re.sub(r"[^\w.-]", "-", f"{page}-cell-{name}")


def clean(
    notebook: NotebookNode, values: Iterable[str], resolve: Resolver, page: str = ""
) -> NotebookNode:
    """Rewrite the MyST of a notebook as plain Markdown. ``values`` are those of its eval roles.

    Raises ValueError if it uses a role or directive that has no plain form.
    """
    remaining = iter(values)
    cells = []
    for cell in notebook.cells:
        caption = cell.metadata.get("mystnb", {}).get("figure", {})
        tags = cell.metadata.get("tags", [])
        if names := cell_names(cell.metadata):  # Jupyter keeps tags out of sight
            labels = (f'<a id="{cell_anchor(page, name)}"></a>Cell `{name}`' for name in names)
            cells.append(nbformat.v4.new_markdown_cell(", ".join(labels)))
        cell.metadata = {"tags": tags} if tags else {}
        if any(tag in _FOLDED for tag in tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
        cells.append(cell)
        if cell.cell_type == "code":
            cell.outputs = _printed_once(cell.outputs)
        if cell.cell_type == "markdown":
            text = re.sub(r"\{eval\}`[^`]+`", lambda _: next(remaining), cell.source)
            cell.source = _plain(text, resolve)
        elif caption:
            anchor = f"({caption['name']})=\n" if "name" in caption else ""
            text = _plain(anchor + caption.get("caption", ""), resolve)
            cells.append(nbformat.v4.new_markdown_cell(text))
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _printed_once(outputs: Sequence[NotebookNode]) -> list[NotebookNode]:
    """MyST-NB adds a slow cell's later lines to its first output, but leaves them in place too."""
    first: dict[str, NotebookNode] = {}

    def is_repeat(output: NotebookNode) -> bool:
        merged = first.setdefault(output.name, output)
        return merged is not output and output.text.rstrip() in merged.text

    return [each for each in outputs if not (each.output_type == "stream" and is_repeat(each))]


def _plain(text: str, resolve: Resolver) -> str:
    def link(match: re.Match[str]) -> str:
        title, address = resolve(match[2])
        return f"[{match[1] or title}]({address})" if address else match[1] or title

    text = _DIRECTIVE.sub(_directive, text)
    text = re.sub(r"^\(([\w.-]+)\)= *$", r'<a id="\1"></a>\n', text, flags=re.MULTILINE)
    text = re.sub(r"\$\$ +\([\w.-]+\) *$", "$$", text, flags=re.MULTILINE)
    text = _LINK.sub(link, text)
    if raw := _RAW.search(text):
        raise ValueError(f"{raw[0]} would stay raw in the downloaded notebook")
    return text


def _directive(match: re.Match[str]) -> str:
    body = _DIRECTIVE.sub(_directive, match["body"]).strip()
    if match["kind"] == "math":
        return f"$$\n{body}\n$$"
    title = match["title"] or match["kind"].replace("seealso", "see also").capitalize()
    return "\n".join(f"> {line}".rstrip() for line in [f"**{title}**", "", *body.splitlines()])
