"""Finding things in the built site: the indexes, the search, the errata and the data."""

import re
import unicodedata
from urllib.parse import quote

import numpy as np
import pytest
from bs4 import BeautifulSoup

import lifelib
from lifelib.chapters import catalogue
from lifelib.resources import data_path
from lifelib.tables import inline
from tests.site.pages import DESKTOP, PHONE

PAPERS = catalogue.paper_keys()
SETS = sorted(path.stem for path in data_path("sets").glob("*.csv"))
RESULTS = "#search-results li"


def read(site, page):
    return BeautifulSoup((site / f"book/{page}.html").read_text(encoding="utf-8"), "html.parser")


def plain(text):
    return BeautifulSoup(inline(text), "html.parser").text


def numbered(ledger, kind):
    names = (re.fullmatch(rf"{kind}-(\d+)", name) for name in [*ledger.sheets, *ledger.figures])
    return sorted(int(name[1]) for name in names if name)


def search(page, query):
    """The addresses of the first results, from a page that is at the search."""
    page.locator(".bd-search-container input").fill(query)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.get_by_text(re.compile("results? for")).wait_for()
    return page.locator(f"{RESULTS} > a").evaluate_all(
        "all => all.map(a => a.getAttribute('href'))"
    )


def wait_until_seen(page, selector):
    """Waits until the top of an element is on the screen, with nothing over it."""
    seen = """element => {
        const box = element.getBoundingClientRect();
        return element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + 12));
    }"""
    page.wait_for_function(seen, arg=page.locator(selector).element_handle())


@pytest.mark.parametrize("key", PAPERS)
def test_a_chapter_opens_with_its_tables_and_figures_in_order(site, key):
    ledger, page = catalogue.ledger(key), read(site, key)
    lines = page.article.select_one("section section").select(".ll-index li")
    items = [(kind, n) for kind in ("table", "figure") for n in numbered(ledger, kind)]
    assert [(line.a.text, line.a["href"]) for line in lines] == [
        (f"{kind.title()} {n}", f"#{key}-{kind}-{n}") for kind, n in items
    ]
    cells = [cell for sheet in ledger.sheets.values() for cell in sheet.cells.values()]
    for line, (kind, n) in zip(lines, items, strict=True):
        tags = [re.search(r"(\w+):\s(\d+)", tag.text).groups() for tag in line.select(".ll-tag")]
        shown = [verdict for verdict, count in tags for _ in range(int(count))]
        assert sorted(shown) == sorted(c.expected for c in cells if c.item == f"{kind}-{n}")


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_index_leads_to_a_table(visit, viewport):
    page = visit("book/muth.html", viewport)
    page.get_by_role("link", name="index of tables and figures").click()
    wait_until_seen(page, ".ll-index")
    page.locator(".ll-index").get_by_role("link", name="Table 4").click()
    wait_until_seen(page, "#muth-table-4")


def test_search_finds_a_table_or_figure_by_paper_and_number(visit):
    page = visit("search.html")
    for query, first in {
        "ALT-Exp Table 6": "altexp.html#altexp-table-6",
        "table6 altexp": "altexp.html#altexp-table-6",
        "muth fig 2": "muth.html#muth-figure-2",
        "Jodra, Tab. 4": "muth.html#muth-table-4",
        "muth eq. (2.6)": "muth.html#muth-residual-life-integral",
        "Kw-ETE equation 28": "kwete.html#kwete-entropy-reliability",
        "TN Figure 1": "tn.html#tn-figure-1",
        "tn fig. 10": "tn.html#tn-figure-10",
        "OBu-L table 7": "obul.html#obul-table-7",
        "Kw-ETE Table 2": "kwete.html#kwete-table-2",
        "OBu-L": "obul.html",
        "Kw-ETE": "kwete.html",
        "read_sample": "manual/api.html#lifelib.read_sample",
    }.items():
        assert search(page, query)[0] == f"book/{first}", query
    having = [key for key in PAPERS if 6 in numbered(catalogue.ledger(key), "table")]
    first = search(page, "table 6")[: len(having)]
    assert sorted(first) == sorted(f"book/{key}.html#{key}-table-6" for key in having)


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize(("key", "table", "cell"), [("altexp", 6, ("BP", "ℓ")), ("tn", 4, None)])
def test_search_lands_on_a_printed_value(visit, viewport, key, table, cell):
    cells = catalogue.ledger(key).sheets[f"table-{table}"].cells
    printed = (cells[cell] if cell else [*cells.values()][-1]).printed
    page = visit("search.html", viewport)
    first = search(page, f"{key} {printed}")
    link = next(href for href in first[:3] if href.endswith(f"#{key}-table-{table}"))
    page.locator(f"{RESULTS} > a[href='{link}']").click()
    page.locator("article.fitted td.ll-found").wait_for()
    wait_until_seen(page, "td.ll-found")
    assert printed in page.locator("td.ll-found .ll-printed").inner_text()


def test_search_takes_a_value_with_either_minus_sign_or_none(visit):
    page = visit("search.html")
    found = [search(page, f"{sign}303.56")[0] for sign in ("", "-", "−")]
    assert len(set(found)) == 1
    assert re.fullmatch(r"book/kwete\.html\?cell=\d+#kwete-table-1", found[0])
    assert search(page, "303.5")[0] == found[0]
    assert search(page, "303.569999") == []


def test_search_finds_a_name_without_its_accents(visit):
    page = visit("search.html")
    for query, key in {"Jodra": "muth", "ismail kinaci": "altexp", "AKDOGAN": "altexp"}.items():
        assert search(page, query)[0] == f"book/{key}.html", query
    assert search(page, unicodedata.normalize("NFD", "Jodrá")) == search(page, "Jodra")
    assert "Jodrá" in page.locator(f"{RESULTS} mark").first.inner_text()


@pytest.mark.parametrize("query", ["hazard", "moments"])
def test_snippets_show_maths_and_no_latex(visit, query):
    page = visit(f"search.html?q={query}")
    page.get_by_role("button", name="Show more").click()
    page.evaluate("MathJax.startup.promise.then(() => true)")
    assert page.locator(RESULTS).count() > 20
    assert page.locator(f"{RESULTS} mjx-container").count() > 0
    assert page.locator("mjx-merror, .math:not(:has(mjx-container))").count() == 0
    assert not re.findall(r"\\[a-z(\[]|[$⟦⟧]", page.locator("#search-results").text_content())


@pytest.mark.parametrize("query", ["<img src=x> zzz", r"\(zzz\) [*", "?!", "constructor zzz"])
def test_a_query_stays_text(visit, query):
    page = visit(f"search.html?q={quote(query)}")
    assert (
        page.locator("#search-results [role=status]").inner_text() == f"No results for “{query}”."
    )


def test_search_works_from_a_folder(blank, site):
    page, asked = blank(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((site / "book/index.html").as_uri())
    page.locator(".search-button-field").first.click()
    page.keyboard.type("muth fig 2")
    page.keyboard.press("Enter")
    assert "kurtosis" in page.locator(f"{RESULTS} p").first.inner_text()
    page.locator(f"{RESULTS} > a").first.click()
    wait_until_seen(page, "#muth-figure-2")
    assert [url for url in asked if not url.startswith(("file:", "data:"))] == []


def test_the_errata_can_be_read_one_paper_at_a_time(visit):
    page = visit("book/errata.html")
    for ledger in map(catalogue.ledger, PAPERS):
        link = page.locator(".toc-h2 > a:visible", has_text=ledger.name)
        boxes = page.locator(f"{link.get_attribute('href')} .ll-box")
        assert sorted(boxes.evaluate_all("all => all.map(box => box.id)")) == sorted(
            f"{ledger.key}-cause-{slug}" for slug in ledger.causes
        )
    box = page.locator("#tn-cause-widths")
    assert box.locator("li a:visible").count() == 3
    box.get_by_text(f"and {box.locator('li a').count() - 3} more").click()
    box.locator("li a").last.click()
    wait_until_seen(page, "#tn-table-4")


@pytest.mark.parametrize("key", PAPERS)
def test_an_erratum_leads_to_a_table_that_holds_each_of_its_cells(site, key):
    ledger, errata, chapter = catalogue.ledger(key), read(site, "errata"), read(site, key)
    texts = {name: chapter.find(id=f"{key}-{name}").text for name in ledger.sheets}
    for slug in ledger.causes:
        links = errata.find(id=f"{key}-cause-{slug}").select("li > a")
        cells = [
            (name, cell)
            for name, sheet in ledger.sheets.items()
            for cell in sheet.cells.values()
            if cell.cause == slug
        ]
        for link, (name, cell) in zip(links, cells, strict=True):
            assert link["href"] == f"{key}.html#{key}-{name}"
            assert link.text.endswith(plain(cell.label))
            if formula := link.parent.select(".ll-line .math"):
                assert formula[-1].text in texts[name]
            elif cell.left:
                assert "illegible in our copy" in link.parent.text
            else:
                assert plain(cell.printed) in link.parent.text
                assert plain(cell.printed) in texts[name]


def test_a_slip_that_is_offered_as_evidence_holds_rows_of_its_erratum(site):
    chapters, checked = {key: read(site, key) for key in PAPERS}, 0
    for box in read(site, "errata").select(".ll-box"):
        link = box.find("a", string="See the evidence", href=re.compile("-slip-"))
        if link:
            key, anchor = link["href"].split(".html#")
            rows = [
                row.contents[0].text for row in chapters[key].find(id=anchor).select("tbody th")
            ]
            assert any(row in cell.text for row in rows for cell in box.select("li > a")), anchor
            checked += 1
    assert checked > 10


def test_the_errata_use_plain_words(site):
    text = read(site, "errata").article.text
    assert not re.findall(r"Ours: |\bentr(?:y|ies) in\b|: none\.", text)


def test_each_data_set_has_a_plot_its_values_and_a_file_that_reads_back(visit, tmp_path):
    page = visit("book/data.html", PHONE)
    for name in SETS:
        times = lifelib.dataset(name).times
        link = page.locator(f"a[download='{name}.csv']")
        preview = page.locator(".ll", has=link)
        assert preview.locator("img").evaluate("image => image.naturalWidth") > 0
        assert list(map(float, preview.locator(".ll-set p").inner_text().split(","))) == list(times)
        with page.expect_download() as started:
            link.click()
        started.value.save_as(tmp_path / f"{name}.csv")
        np.testing.assert_array_equal(lifelib.read_sample(tmp_path / f"{name}.csv").times, times)
        page.wait_for_timeout(120)  # Chromium drops a burst of more than ten downloads


def test_the_front_page_names_each_paper_as_the_menu_does(visit):
    page = visit("book/index.html")
    for ledger in map(catalogue.ledger, PAPERS):
        link = f"a[href='{ledger.key}.html']"
        assert ledger.name.lower() in page.locator(f".bd-links {link}").inner_text().lower()
        line = page.locator(f"#the-papers li:has({link})").inner_text()
        paper = ledger.citation
        assert all(part in line for part in [ledger.name, *paper.authors, paper.year])
        assert ("Not confirmed" in line) == ("year" in paper.unconfirmed)
        assert paper.year in page.locator(f"#scoreboard th:has({link})").inner_text()
