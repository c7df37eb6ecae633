"""Pages that show the library's checks of each paper, and the links that lead there."""

import re
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from pygments import formatters, highlight, lexers
from sphinx.application import Sphinx

from lifelib import papers

_MENTION = re.compile(
    r'<span class="ll-source">(lifelib/papers/(\w+)/(\w+)\.py, line (\d+))</span>'
)


def link_sources(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Make each mention of a check's file and line a link, and note which pages are needed."""
    needed = vars(app.builder).setdefault("checked_papers", {})

    def link(match: re.Match[str]) -> str:
        text, key, module, line = match.groups()
        needed[key] = page
        address = app.builder.get_relative_uri(page, _page(key))
        return f'<a class="ll-source" href="{address}#{module}-{line}">{text}</a>'

    for node in doctree.findall(nodes.raw):
        if _MENTION.search(node.astext()):
            node[:] = [nodes.Text(_MENTION.sub(link, node.astext()))]


def source_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    """One page a paper, with every module of its package."""
    for key, chapter in vars(app.builder).get("checked_papers", {}).items():
        files = sorted(Path(papers.__file__).with_name(key).glob("[!_]*.py"))
        back = app.builder.get_relative_uri(_page(key), chapter)
        title = f"The checks of {key}"
        contents = ", ".join(f'<a href="#{file.stem}">{file.name}</a>' for file in files)
        body = (
            f'<h1>{title}</h1><p>This code checks the formulas and claims in <a href="{back}">the '
            "chapter</a>. A function marked <code>@computes</code> gives the table of that name. "
            f"The files are {contents}.</p>{''.join(map(_listing, files))}"
        )
        yield _page(key), {"title": title, "body": body}, "page.html"


def _page(key: str) -> str:
    return f"checks/{key}"


def _listing(file: Path) -> str:
    formatter = formatters.HtmlFormatter(linespans=file.stem, linenos="inline")
    code = highlight(file.read_text(encoding="utf-8"), lexers.PythonLexer(), formatter)
    return f'<section id="{file.stem}" class="listing"><h2>{file.name}</h2>{code}</section>'
