"""Cuts a built page into the places that a search can lead to, each with its text."""

import re
from collections.abc import Iterator
from typing import NotRequired, TypedDict

from bs4 import BeautifulSoup, SoupStrainer, Tag

_UNSEARCHED = {
    "download",
    "headerlink",
    "no-search",
    "toctree-wrapper",
    "cell-name",
    "ll-key",
    "ll-tag",
}
"""The classes of what only leads elsewhere, or is the same in many places."""
_BLOCKS = ["p", "li", "dt", "dd", "tr", "figcaption", "summary"]
_HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
_NUMBERED = re.compile(r"(Table|Figure) \S+")


class Excerpt(TypedDict):
    """A paragraph, a row or a cell. Its maths is LaTeX between ``⟦`` and ``⟧``.

    ``cell`` counts the ``td`` elements of its place. ``printed`` is what the paper has there.
    """

    text: str
    cell: NotRequired[int]
    printed: NotRequired[str]


class Place(TypedDict):
    """A section, table, figure, cause or name in the API. ``code`` is searched, but never shown."""

    anchor: str
    title: str
    excerpts: list[Excerpt]
    code: str


def places(page: str) -> list[Place]:
    """The places in a page's HTML, in its order. The first is the page itself."""
    article = BeautifulSoup(page, "html.parser", parse_only=SoupStrainer("article")).article
    if article is None:
        return []
    _tidy(article)
    holders = article.find_all(_is_holder)
    named = [(holder, _anchor(holder), _title(holder)) for holder in holders]
    found = [_take(*each) for each in reversed(named) if each[2]]  # the innermost go first
    return found[::-1]


def _is_holder(tag: Tag) -> bool:
    if tag.name == "dl":
        return "py" in _classes(tag) and tag.find("dt", id=True, recursive=False) is not None
    is_kind = tag.name in ("section", "figure") or bool(_classes(tag) & {"ll", "ll-box"})
    return is_kind and tag.has_attr("id")


def _classes(tag: Tag) -> set[str]:
    return set(tag.get_attribute_list("class"))


def _tidy(parent: Tag) -> None:
    """Leave the text that a reader sees, with its inline maths set apart."""
    for tag in [child for child in parent.children if isinstance(child, Tag)]:
        classes = _classes(tag)
        is_flag = tag.name == "sup" and not _text(tag)[-1:].isdigit()  # as a cause's letter is
        if "math" in classes and tag.name == "span":
            latex = tag.get_text().strip().removeprefix(r"\(").removesuffix(r"\)")
            tag.replace_with(f"⟦{latex}⟧")
        elif classes & {*_UNSEARCHED, "math"} or tag.has_attr("download") or is_flag:
            tag.extract()
        elif tag.name == "br":
            tag.replace_with(" ")
        elif tag.name != "pre":
            _tidy(tag)
            if tag.name == "sup":
                tag.insert(0, "^")
            if tag.has_attr("data-name"):
                tag.insert(0, f"{tag['data-name']} = ")
            if "ll-heads" in _classes(parent) and tag.next_sibling:
                tag.append(",")


def _text(tag: Tag | None) -> str:
    return " ".join(tag.get_text().split()) if tag else ""


def _anchor(holder: Tag) -> str:
    return str((holder.select("dt[id]")[0] if holder.name == "dl" else holder)["id"])


def _heading(section: Tag | None) -> str:
    return _text(section.find(_HEADINGS, recursive=False)) if section else ""


def _title(holder: Tag) -> str:
    """The name of a place, or nothing if it is just a part of its section."""
    if holder.name == "section":
        return _heading(holder)
    if holder.name == "dl":
        return _anchor(holder)
    section = _heading(holder.find_parent("section"))
    if holder.name == "figure":
        return f"Figure: {section}"
    link = holder.find("a", class_="ll-name", href=f"#{holder['id']}")
    name = _text(link).rstrip(".")
    if not link or _NUMBERED.fullmatch(name) or holder.select_one(".ll-caption, figure") is None:
        return name
    return f"{name}: {section}"


def _take(holder: Tag, anchor: str, title: str) -> Place:
    """Read a place and take it out of the page, so that no other holds its text."""
    holder.extract()
    code = [word for block in holder.find_all("pre") for word in block.extract().get_text().split()]
    for name in holder.find_all("a", class_="ll-name"):
        name.extract()
    excerpts = [excerpt for excerpt in _excerpts(holder) if excerpt["text"].strip(". ·")]
    return {
        "anchor": anchor,
        "title": title,
        "excerpts": excerpts,
        "code": " ".join(dict.fromkeys(code)),
    }


def _excerpts(holder: Tag) -> Iterator[Excerpt]:
    numbers = {id(cell): number for number, cell in enumerate(holder.find_all("td"))}
    for block in holder.find_all(_BLOCKS):
        if block.name == "tr":
            yield from _row(block, numbers)
        elif not block.find(_BLOCKS) and not block.find_parent("tr"):
            yield {"text": _text(block)}


def _row(row: Tag, numbers: dict[int, int]) -> Iterator[Excerpt]:
    """Each cell of a grid of values, under its heads; any other row as a whole."""
    cells, everything = row.find_all("td"), row.find_all(["th", "td"])
    grid = row.find_parent("table", class_="ll-grid")
    if cells and grid:
        name = ", ".join(map(_text, row.find_all("th")))
        columns = grid.find_all("tr", limit=1)[0].find_all("th")
        for cell, column in zip(everything, columns, strict=False):
            if cell.name == "td" and _text(cell):
                yield _grid_cell(cell, f"{name}: {_text(column)}", numbers[id(cell)])
    elif not grid:
        excerpt: Excerpt = {"text": " · ".join(filter(None, map(_text, everything)))}
        printed = row.find("td", attrs={"data-head": "Printed"})
        if cells:
            excerpt["cell"] = numbers[id(printed or cells[0])]
        if printed and not row.find_parent(class_="ll-slip"):  # a slip only quotes its table
            excerpt["printed"] = _text(printed)
        yield excerpt


def _grid_cell(cell: Tag, name: str, number: int) -> Excerpt:
    mark, paper = cell.find(class_="ll-mark"), cell.find(class_="ll-printed")
    if mark is None or paper is None:
        return {"text": f"{name}. {_text(cell)}", "cell": number}
    verdict, printed = mark.extract()["aria-label"], _text(paper.extract())
    ours = f"; ours {_text(cell)}" if _text(cell) else ""
    text = f"{name}. Printed {printed} ({verdict}){ours}."
    return {"text": text, "cell": number, "printed": printed}
