"""Gives each set on the data page its plot, its values and its download.

A cell of the page that is just ``lifelib.dataset("NAME")`` is a set's place. A set that has no such
cell gets a section of its own at the end.
"""

import html
import re

from docutils import nodes
from sphinx.application import Sphinx

from lifelib import plot
from lifelib.chapters import catalogue
from lifelib.chapters.display import Display, image_tag
from lifelib.inference.nonparametric.estimate import estimate
from lifelib.output import listed
from lifelib.plot.png import as_png
from lifelib.resources import data_path
from lifelib.samples.datasets import Dataset, dataset
from lifelib.tables import download, inline

_PAGE = "book/data"
_CELL = re.compile(r'^lifelib\.dataset\("([^"]+)"\)$', re.MULTILINE)
_MOST_VALUES = 200  # a longer list is left to the download
_PLOT_INCHES, _PLOT_DPI = (3.6, 2.1), 200


def with_every_set(source: str) -> str:
    """The page's source, with a section for each set that it lacks."""
    shown = set(_CELL.findall(source))
    names = sorted(path.stem for path in data_path("sets").glob("*.csv"))
    return source + "".join(
        f"\n(data-{name})=\n## {dataset(name).title}\n\n"
        f'```{{code-cell}} ipython3\nlifelib.dataset("{name}")\n```\n'
        for name in names
        if name not in shown
    )


def preview(data: Dataset) -> Display:
    """A set's plot and values, the papers that fit it, and its file."""
    file = data_path("sets", f"{data.name}.csv")
    lines = file.read_text(encoding="utf-8").splitlines()
    header, *rows = (line for line in lines if not line.startswith("#"))
    is_short = data.is_complete and len(rows) <= _MOST_VALUES
    values = f'<p class="ll-notes">{html.escape(", ".join(rows))}</p>' * is_short
    papers = [
        f'<a href="{key}.html">{inline(catalogue.ledger(key).name)}</a>' for key in data.papers
    ]
    fitted = f" Fitted in {listed(papers)}." if papers else ""
    link = download(data.name, [line.split(",") for line in (header, *rows)])
    facts = f"<p>Origin: {html.escape(data.origin)}.{fitted} {link}</p>"
    return Display(f'<div class="ll-set"><div>{_image(data)}</div>{values}</div>{facts}', "")


def _image(data: Dataset) -> str:
    figure, ax = plot.figure(size=_PLOT_INCHES)
    if data.is_complete:
        ax.hist(data.times, bins=12, range=(0, data.times.max()), edgecolor="white")
        ax.locator_params(axis="y", nbins=4, integer=True)
        kind, ylabel = "Histogram", "Count"
    else:
        ax.plot(*estimate(data).steps)
        kind, ylabel = "Estimated distribution function", "Share failed"
    ax.locator_params(axis="x", nbins=4)
    ax.set(xlabel=data.unit.replace("not stated", "unit not stated"), ylabel=ylabel)
    return image_tag(figure, as_png(figure, _PLOT_DPI), f"{kind}: {data.title}.")


def _complete_source(app: Sphinx, page: str, source: list[str]) -> None:
    if page == _PAGE and not app.config.lifelib_own_chapter:
        source[0] = with_every_set(source[0])


def _add_previews(app: Sphinx, doctree: nodes.document) -> None:
    if app.env.docname != _PAGE or app.config.lifelib_own_chapter:
        return
    for code in list(doctree.findall(nodes.literal_block)):
        if found := _CELL.fullmatch(code.astext().strip()):
            cell = code.parent.parent
            shown = nodes.raw("", preview(dataset(found[1]))._repr_html_(), format="html")
            cell.parent.insert(cell.parent.index(cell), shown)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete_source)
    app.connect("doctree-read", _add_previews)
