"""One table as HTML, as text, as LaTeX and as the CSV behind its link."""

import base64
import csv
import pickle

from bs4 import BeautifulSoup

from lifelib.tables import Rich, Table

LINK = Rich("Muth", '<a href="muth.html">Muth</a>', {"title": '"><b>'})
TABLE = Table("<i>Fits", [["law", "note"], ["<b>$x$", LINK], ["=1+1", "2 ± 1"]], ["<u>"])


def page(table):
    return BeautifulSoup(table.html(), "html.parser")


def test_text_stays_text_and_only_a_rich_cell_brings_html():
    shown = page(TABLE)
    assert not shown.select("b, i, u, .math")
    assert [head.text for head in shown.select("tbody th")] == ["<b>$x$", "=1+1"]
    assert (shown.td.a["href"], shown.td["title"]) == ("muth.html", '"><b>')


def test_a_ledgers_markup_is_set_when_asked_for():
    shown = page(TABLE._replace(has_markup=True))
    assert shown.select_one("tbody th .math").text == r"\(x\)"
    assert not shown.select("b")


def test_every_other_format_has_the_text_of_a_rich_cell():
    for text in TABLE.text(), TABLE.latex():
        assert "Muth" in text and "href" not in text
    data = page(TABLE).select_one("a[download]")["href"].partition(",")[2]
    rows = csv.reader(base64.b64decode(data).decode("utf-8-sig").splitlines())
    assert list(rows) == [["law", "note"], ["<b>$x$", "Muth"], ["'=1+1", "2 ± 1"]]


def test_a_table_keeps_its_html_on_the_way_to_a_worker():
    assert pickle.loads(pickle.dumps(TABLE)).html() == TABLE.html()
