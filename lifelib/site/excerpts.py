"""Cuts a built page into the places that a search can lead to, each with its text."""

import re
from typing import NotRequired, TypedDict

from bs4 import BeautifulSoup, Tag

_UNSEARCHED = {
    "download",
    "headerlink",
    "no-search",
    "toctree-wrapper",
    "cell-name",
    "ll-key",
    "ll-tag",
    "gallery-index",
}
"""The classes of what only leads elsewhere, or is the same in many places."""
_BLOCKS = ["p", "li", "dt", "dd", "tr", "figcaption", "summary"]
_HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
_NUMBER = "data-number"
_CODE = re.compile(r"<pre>.*?</pre>", re.DOTALL)
_COLOURING = re.compile(r"</?span\b[^>]*>")
# What a search has no use for goes before the slow parser sees it.
_BULK = re.compile(
    r'<style>.*?</style>| (?:src|href)="data:[^"]*"|</?(?:b|code|em|small|strong)\b[^>]*>',
    re.DOTALL,
)
_NUMBERED = re.compile(r"(Table|Figure) \S+")


class Cell(TypedDict):
    """A value under its ``head``. ``number`` counts the page's cells, from 0.

    ``printed`` is what the paper has there.
    """

    head: str
    text: str
    number: int
    printed: NotRequired[str]


class Row(TypedDict):
    """A row of a table, or an item of a list. A search never joins its words to another row's."""

    name: str
    cells: list[Cell]
    number: NotRequired[int]


class Place(TypedDict):
    """A section, table, figure, cause or name in the API, or an element with a ``data-place``.

    Maths is LaTeX between ``⟦`` and ``⟧``. ``code`` is searched, but never shown.
    """

    anchor: str
    title: str
    paragraphs: list[str]
    rows: list[Row]
    code: str


def places(page: str) -> list[Place]:
    """The places in a page's HTML, in its order. The first is the page itself."""
    page = _BULK.sub("", page[page.find("<article") : page.rfind("</article>")])
    page = _CODE.sub(lambda code: _COLOURING.sub("", code[0]), page)  # half of all the tags
    article = BeautifulSoup(page, "html.parser").article
    if article is None:
        return []
    for number, cell in enumerate(article.find_all(["th", "td"])):  # as landing.js counts them
        cell[_NUMBER] = str(number)
    for label in article.select("details.hide > summary"):  # "Show code cell source"
        label.extract()
    _tidy(article)
    holders = article.find_all(_is_holder)
    named = [(holder, _anchor(holder), _title(holder)) for holder in holders]
    found = [_take(*each) for each in reversed(named) if each[2]]  # the innermost go first
    return found[::-1]


def _is_holder(tag: Tag) -> bool:
    if tag.name == "dl":
        return "py" in _classes(tag) and tag.find("dt", id=True, recursive=False) is not None
    is_kind = tag.name in ("section", "figure") or bool(_classes(tag) & {"ll", "ll-box"})
    return (is_kind or tag.has_attr("data-place")) and tag.has_attr("id")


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
    if holder.has_attr("data-place"):
        return str(holder["data-place"])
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
    paragraphs: list[str] = []
    rows: list[Row] = []
    for block in holder.find_all(_BLOCKS):
        if block.name == "tr":
            rows += [_row(block)] if block.td else []
        elif not block.find(_BLOCKS) and not block.find_parent("tr") and _text(block).strip(". ·"):
            if block.name in ("li", "summary"):  # a computed item; one of Markdown holds a <p>
                rows.append({"name": _text(block), "cells": []})
            else:
                paragraphs.append(_text(block))
    return Place(
        anchor=anchor,
        title=title,
        paragraphs=paragraphs,
        rows=rows,
        code=" ".join(dict.fromkeys(code)),
    )


def _row(row: Tag) -> Row:
    """A row, named by its first cell."""
    first, *cells = row.find_all(["th", "td"])
    table = row.find_parent("table")
    heads = iter([_text(head) for head in table.thead("th")][1:] if table and table.thead else [])
    found = [_cell(cell, next(heads, "")) for cell in cells]
    filled = [cell for cell in found if cell["text"]]
    return Row(name=_text(first), cells=filled, number=_number(first))


def _number(cell: Tag) -> int:
    return int(str(cell[_NUMBER]))


def _cell(tag: Tag, head: str) -> Cell:
    cell = Cell(head=head, text=_text(tag), number=_number(tag))
    parts = {name: t for t in tag.descendants if isinstance(t, Tag) for name in _classes(t)}
    mark, paper = parts.get("ll-mark"), parts.get("ll-printed")
    if mark and paper:
        verdict, cell["printed"] = mark.extract()["aria-label"], _text(paper.extract())
        ours = f"; ours {_text(tag)}" if _text(tag) else ""
        cell["text"] = f"printed {cell['printed']} ({verdict}){ours}"
    elif tag.get("data-head") == "Printed" and not tag.find_parent(class_="ll-slip"):
        cell["printed"] = cell["text"]  # a slip only quotes its table
    return cell
