"""The print style of every page, and the PDF of each chapter."""

import posixpath
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from lifelib.site.chromium import print_pages
from lifelib.site.publishing import DOWNLOADS, has_cite_box, under_title


def _is_chapter(app: Sphinx, page: str) -> bool:
    return app.config.lifelib_own_chapter or has_cite_box(app, page)


def _pdf_path(page: str) -> str:
    return f"{DOWNLOADS}/{posixpath.basename(page)}.pdf"


def _offer_pdf(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if not (app.config.lifelib_browser and _is_chapter(app, page)):
        return
    address = "../" * page.count("/") + _pdf_path(page)
    link = f'<p class="download"><a href="{address}" download>Download as a PDF</a></p>'
    under_title(doctree, link)


def _write_pdfs(app: Sphinx, error: Exception | None) -> None:
    if error or not app.config.lifelib_browser:
        return
    site = Path(app.outdir)
    (site / DOWNLOADS).mkdir(exist_ok=True)
    pdfs = {
        (site / f"{page}.html").as_uri() + "?paper=A4": site / _pdf_path(page)  # read by book.js
        for page in sorted(app.env.found_docs)
        if _is_chapter(app, page)
    }
    print_pages(app.config.lifelib_browser, pdfs)


def setup(app: Sphinx) -> None:
    app.add_config_value("lifelib_browser", "", "html")  # empty for a build with no PDFs
    app.add_css_file("print.css", priority=900, media="print")  # after the screen's styles
    app.add_js_file("print.js", loading_method="defer")
    app.connect("doctree-resolved", _offer_pdf, priority=400)  # so the notebook's link is first
    app.connect("build-finished", _write_pdfs, priority=900)  # after the last static file
