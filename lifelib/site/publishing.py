"""What a page offers to the world outside the site: its notebook and Scholar tags."""

import html
import posixpath
from pathlib import Path
from typing import TypedDict

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from lifelib.chapters.citing import authors, page_url, settings
from lifelib.site import notebooks, running

_LOG = logging.getLogger(__name__)
DOWNLOADS = "downloads"


def _address(app: Sphinx, page: str) -> str:
    return "" if app.config.lifelib_own_chapter else page_url(page)


def _executed(app: Sphinx, page: str) -> Path:
    return Path(app.env.mystnb_config.output_folder, f"{page}.ipynb")  # type: ignore[attr-defined]


def _offer_notebook(app: Sphinx, doctree: nodes.document, page: str) -> None:
    executed = _executed(app, page)
    if not executed.exists():
        return

    def resolve(target: str) -> tuple[str, str]:
        path, _, anchor = target.partition("#")
        home = posixpath.normpath(posixpath.join(page, "..", path)).removesuffix(".md")
        title = app.env.titles[home].astext() if home in app.env.titles else anchor
        if not path:
            home, _, title = app.env.domaindata["std"]["labels"].get(anchor, (page, "", anchor))
        fragment = f"#{anchor}" if anchor else ""
        address = _address(app, home)
        return title, fragment if home == page else address and address + fragment

    name = f"{DOWNLOADS}/{posixpath.basename(page)}.ipynb"
    try:
        values = doctree.get("evaluated", [])
        notebook = notebooks.clean(nbformat.read(executed, 4), values, resolve, Path(name).stem)
    except ValueError as error:
        _LOG.warning(str(error), location=page)
        return
    notebook.cells[:0] = running.opening_cells()
    Path(app.outdir, DOWNLOADS).mkdir(exist_ok=True)
    nbformat.write(notebook, Path(app.outdir, name))
    source = page + Path(app.env.doc2path(page)).suffix
    links = {} if app.config.lifelib_own_chapter else running.links(source)
    under_title(doctree, running.links_html("../" * page.count("/") + name, links))


def _say_what_to_install(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if _executed(app, page).exists():
        under_title(doctree, running.install_html())


def under_title(doctree: nodes.document, markup: str) -> None:
    """Put some HTML first below a page's title."""
    heading = next(doctree.findall(nodes.title))
    heading.parent.insert(heading.parent.index(heading) + 1, nodes.raw("", markup, format="html"))


def has_cite_box(app: Sphinx, page: str) -> bool:
    """Whether a page says how to cite it, as the book's chapters do."""
    home, *_ = app.env.domaindata["std"]["labels"].get(f"{posixpath.basename(page)}-cite", [""])
    return home == page


class _Context(TypedDict):
    """The part of a page's template context that is changed here."""

    metatags: str


def _scholar_tags(
    app: Sphinx, page: str, template: str, context: _Context, doctree: nodes.document | None
) -> None:
    if app.config.lifelib_own_chapter or not has_cite_box(app, page):  # the tags name this book
        return
    book = settings()
    tags = [
        ("citation_title", app.env.titles[page].astext()),
        *(("citation_author", name) for name in authors()),
        ("citation_publication_date", str(book["copyright"])),
        ("citation_inbook_title", book["title"]),
        ("citation_language", "en"),
        ("citation_fulltext_html_url", page_url(page)),
    ]
    context["metatags"] += "".join(
        f'<meta name="{name}" content="{html.escape(text)}">\n' for name, text in tags if text
    )


def _name_authors(_: Sphinx, config: Config) -> None:
    if authors() and not config.lifelib_own_chapter:
        config.author = html.escape("; ".join(authors()))  # the theme's footer does not escape it


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _name_authors)
    app.connect("doctree-resolved", _say_what_to_install, priority=300)  # so it follows the links
    app.connect("doctree-resolved", _offer_notebook)
    app.connect("html-page-context", _scholar_tags)
