"""The words and links around a judged table."""

from urllib.parse import parse_qs, urlsplit

import pytest
from bs4 import BeautifulSoup

import lifelib
from lifelib.chapters import citing
from lifelib.tables import inline


def page(display):
    return BeautifulSoup(display._repr_html_(), "html.parser")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.6×10^-7", "1.6×10<sup>−7</sup>"),
        ("1.7 × 10^?", "1.7 × 10<sup>?</sup>"),
        ("`10^3` <b>", "<code>10^3</code> &lt;b&gt;"),
        ("$10^3$", r'<span class="math">\(10^3\)</span>'),
        ("210^3 and 10^25.5", "210^3 and 10^25.5"),
    ],
)
def test_only_a_power_of_ten_in_plain_text_is_raised(text, expected):
    assert inline(text) == expected


@pytest.mark.usefixtures("toy_folder")
@pytest.mark.parametrize(
    ("values", "sentence"),
    [
        ({"variance": 5.3}, "The slip gives the printed value."),
        ({"variance": 9.0}, "The slip is not shown to give the printed value."),
        ({"variance": 5.3, "mean": 3.14}, "The slip gives both printed values."),
        ({"variance": 5.3, "mean": 9.0}, "The slip gives 1 of the 2 printed values."),
        ({"variance": 9.0, "mean": 9.0}, "The slip gives none of the 2 printed values."),
    ],
)
def test_a_slip_counts_the_printed_values_that_it_gives(values, sentence):
    cells = {("table-1", "small", column): value for column, value in values.items()}
    slip = lifelib.paper("toy").judge("slip-divisor", cells)
    assert page(slip).find(class_="ll-caption").text.endswith(sentence)
    assert page(slip).find("a", href="#toy-table-1")
    assert not set("✓≈✗") & set(repr(slip) + page(slip).div.text)


@pytest.mark.usefixtures("toy_folder")
def test_the_key_says_why_we_have_no_value():
    cells = {("small", "variance"): lifelib.evidence.absent("the integral diverges")}
    table = page(lifelib.paper("toy").judge(1, cells))
    assert table.select_one(".ll-differs .ll-ours").text == "no value"
    assert "the integral diverges" in table.find("p", class_="ll-key").text


@pytest.mark.usefixtures("toy_folder")
def test_only_the_books_items_can_be_reported_and_only_to_a_set_address(monkeypatch):
    def links(paper):
        figure, _ = lifelib.plot.figure()
        shown = [paper.judge(2, {}), paper.show(1, figure)]
        return [link["href"] for each in shown for link in page(each).select("a.ll-report")]

    monkeypatch.setitem(citing.settings(), "repository", {"url": ""})
    assert links(lifelib.paper("muth")) == []
    monkeypatch.setitem(citing.settings(), "repository", {"url": "https://github.com/owner/book"})
    assert links(lifelib.paper("toy")) == []
    table, figure = (parse_qs(urlsplit(link).query) for link in links(lifelib.paper("muth")))
    assert table["title"] == ["Power Muth: Table 2"]
    assert "muth.html#muth-table-2" in table["body"][0]
    assert "muth.html#muth-figure-1" in figure["body"][0]
