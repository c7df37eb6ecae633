"""The tables and figures of the built site, and of a downloaded notebook."""

import re

import nbformat
import pytest
from bs4 import BeautifulSoup

from lifelib.chapters import catalogue
from lifelib.chapters.display import MARKS
from tests.site.layout import cut_off, fitted, is_in_view, scroll_to
from tests.site.pages import CHAPTERS, DESKTOP, PHONE

LARGE = {"width": 1920, "height": 1080}


def read(site, chapter):
    text = (site / "book" / f"{chapter}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser").article


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_tables_explain_themselves_first_and_in_plain_words(site, chapter):
    article = read(site, chapter)
    frames = article.select(".ll:has(> .ll-caption) > .ll-scroll")
    assert frames
    for frame in frames:
        key = " ".join(part.text for part in frame.find_previous_siblings(class_="ll-key"))
        signs = "±†" + "".join(MARKS.values()) * bool(frame.select(".ll-printed"))
        marks = "".join(part.text for part in frame.select(".ll-mark, td > sup, .ll-printed sup"))
        marks += "±" * any(small.text.startswith("±") for small in frame.select("small"))
        assert [sign for sign in signs if sign in marks and sign not in key] == []
        assert not frame.find_next_siblings(class_="ll-key")
        assert not re.search(r"§|\b10\^[-−\d?]", re.sub(r"\\\(.*?\\\)", "", frame.parent.text))
        for mention in frame.parent.find_all(string=re.compile("(reference|live) run")):
            assert mention.parent.get("href") == "methods.html#monte-carlo"
    assert "§" not in [name.text for name in article.select(".ll-name")]


@pytest.mark.parametrize("chapter", catalogue.paper_keys())
def test_a_slip_has_neither_the_signs_nor_the_words_of_a_verdict(site, chapter):
    slips = read(site, chapter).select(f".ll[id^='{chapter}-slip-']")
    assert slips
    for slip in slips:
        assert not slip.select(", ".join(f".ll-{name}" for name in [*MARKS, "mark"]))
        answers = " ".join(cell.text for cell in slip.select(".ll-answer"))
        assert "the slip" in answers
        assert not re.search("|".join(MARKS), answers)


def test_heads_stay_in_view_and_a_mark_is_on_the_line_of_the_printed_value(visit):
    page = fitted(visit("book/tn.html"))
    table = page.locator("#tn-table-4")
    scroll_to(table.locator("tbody tr").nth(25))
    assert table.bounding_box()["y"] < -DESKTOP["height"]
    assert all(map(is_in_view, table.locator("thead th").all()))
    cell = table.locator("td.ll-differs").first
    mark, printed, ours = (
        cell.locator(f".ll-{part}").bounding_box() for part in ("mark", "printed", "ours")
    )
    assert printed["y"] < mark["y"] + mark["height"] / 2 < ours["y"]
    with page.expect_download() as started:
        table.locator("a[download]").click()
    assert started.value.path().read_text(encoding="utf-8-sig").startswith("paper,item,label")


def test_a_wide_table_says_what_it_hides_and_is_whole_on_a_large_screen(visit):
    page = fitted(visit("book/altexp.html"))
    article, frame = page.locator("article"), page.locator("#altexp-table-1 .ll-scroll")
    assert all(box["cue"] for box in cut_off(article))
    (box,) = cut_off(page.locator("#altexp-table-1"))
    assert frame.locator("thead th").last.text_content() in box["cue"]
    frame.press("ArrowRight")
    page.wait_for_function("frame => frame.scrollLeft > 0", arg=frame.element_handle())
    assert page.url.endswith("altexp.html")
    page.set_viewport_size(LARGE)
    page.locator("#altexp-table-1 .scroll-cue").wait_for(state="detached")
    assert cut_off(article) == []


def test_a_long_markdown_table_keeps_its_heads(visit):
    page = fitted(visit("book/methods.html", {**DESKTOP, "height": 400}))
    table = page.locator("table", has_text="monte_carlo_error")
    scroll_to(table.locator("tbody tr").nth(-4))
    assert table.bounding_box()["y"] < 0
    assert all(map(is_in_view, table.locator("thead th").all()))


def test_the_key_of_a_study_comes_before_its_table(visit):
    page = fitted(visit("book/manual/simulation.html"))
    output = page.locator(".output:has(table.dataframe)", has_text="± is").first
    assert (
        output.get_by_text("± is").bounding_box()["y"] < output.locator("table").bounding_box()["y"]
    )


def test_a_notebook_keeps_the_heads_in_view_with_no_script(blank, site):
    notebook = nbformat.read(site / "downloads" / "muth.ipynb", 4)
    (cell,) = [cell for cell in notebook.cells if "table-1" in cell.metadata.get("tags", [])]
    page = blank(PHONE)
    page.set_content("<!doctype html>" + cell.outputs[-1].data["text/html"])
    row = page.locator("tbody tr").nth(-3)
    scroll_to(row.locator("td").last)
    scroll_to(page.locator(".ll-scroll"))
    assert is_in_view(row.locator("th"))
    assert is_in_view(page.locator("thead th").last)


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_figure_is_enlarged_and_closed_by_keyboard(visit, screen):
    page = fitted(visit("book/tutorials/your-data.html", screen))
    image, button = page.locator("article .cell_output img").first, page.locator(".enlarge").first
    button.press("Enter")
    large = page.locator("dialog[open] img")
    assert large.get_attribute("alt") == image.get_attribute("alt")
    width = large.bounding_box()["width"]
    assert width > 1.4 * image.bounding_box()["width"]
    page.get_by_role("button", name="Zoom in").press("Enter")
    assert large.bounding_box()["width"] > width
    page.locator(".enlarged-view").press("ArrowRight")
    page.wait_for_function("document.querySelector('.enlarged-view').scrollLeft > 0")
    page.keyboard.press("Escape")
    large.wait_for(state="detached")
    assert button.evaluate("button => button === document.activeElement")
    image.click()
    page.get_by_role("button", name="Close", exact=True).click()
    large.wait_for(state="detached")
