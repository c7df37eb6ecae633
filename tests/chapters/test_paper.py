import base64
import csv
import io

import numpy as np
import pytest
from bs4 import BeautifulSoup

import lifelib
from lifelib.chapters.shared import SHARED_RECORDS
from tests.chapters.conftest import rewrite

pytestmark = pytest.mark.usefixtures("toy_folder")


def page(display):
    return BeautifulSoup(display._repr_html_(), "html.parser")


def test_every_kind_of_verdict():
    records = lifelib.paper("toy").records(1, "formulas")
    assert [(r["item"], r["label"], r["verdict"]) for r in records] == [
        ("table-1", "small: mean", "reproduced"),
        ("table-1", "small: variance", "differs"),
        ("table-1", "small: rate", "close"),
        ("table-1", "small: range", "unverifiable"),
        ("equation-2.1", "Mean", "reproduced"),
        ("text", "Median", "differs"),
    ]
    assert records[-1]["computed"] == pytest.approx(2 * np.log(2))
    assert records[-1]["changes_conclusion"]


def test_simulated_numbers_follow_the_seed_and_verdicts_do_not():
    runs = [lifelib.paper("toy", seed=seed).records(2) for seed in range(40)]
    assert len({run[0]["computed"] for run in runs}) == 40
    assert {tuple(r["verdict"] for r in run) for run in runs} == {(*["reproduced"] * 3, "differs")}
    assert not any(r["problem"] for run in runs for r in run)
    assert runs[0][1]["reference"] == pytest.approx(0.1, rel=0.06)


def test_each_item_runs_once_even_across_the_processes_of_a_build(toy_folder, monkeypatch):
    calls = toy_folder / "calls"
    count = 'with open("calls", "a") as file:\n    file.write("x")\npaper.judge(2, cells)'
    rewrite(toy_folder / "toy.md", "paper.judge(2, cells)", count)
    paper = lifelib.paper("toy")
    paper.table(2), paper.summary(), paper.differences()
    assert calls.read_text() == "x"
    monkeypatch.setenv(SHARED_RECORDS, str(toy_folder.parent))
    assert lifelib.paper("toy").records() == lifelib.paper("toy").records() == paper.records()
    assert calls.read_text() == "xx"
    rewrite(toy_folder / "toy.md", "TIMES.mean(),", "TIMES.max(),")
    assert lifelib.paper("toy").value(1, "small", "mean") == 7.02


def test_a_table_shows_printed_beside_ours_and_holds_its_csv():
    paper = lifelib.paper("toy")
    table = page(paper.table(1))
    assert "Summaries of <five> times." in table.find(id="toy-table-1").text
    cell = table.find("td", class_="ll-differs")
    assert [line.text.split() for line in cell.find_all("span", recursive=False)] == [
        ["✗a", "5.3"],
        ["6.69"],
    ]
    data = base64.b64decode(table.find("a", download=True)["href"].partition(",")[2])
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert [row["printed"] for row in rows] == ["3.14", "5.3", "0.3185", "lost", ""]
    assert paper.value(1, "added", "mean") == 2.9


def test_figure_slip_differences_and_citation():
    paper = lifelib.paper("toy")
    assert page(paper.figure(1)).img["alt"] == 'A curve that "falls".'
    slip = page(paper.slip("divisor")).text
    assert "TIMES.var()" in slip
    assert "The slip gives the printed value." in slip
    boxes = page(paper.differences()).select(".ll-box")
    assert [box["id"] for box in boxes] == [f"toy-cause-{c}" for c in ("median", "divisor", "lost")]
    assert "Not confirmed: authors, year" in repr(paper.cite())
    assert "doi" not in repr(paper.cite())


def test_a_new_row_has_no_verdict_and_a_lost_one_is_no_error():
    paper = lifelib.paper("toy")
    table = page(paper.judge(1, {("small", "mean"): 9.0, ("large", "mean"): 1.0}))
    assert table.find("td", class_="ll-added").text == "1"
    assert "4 entries are not as the ledger expects" in table.text
    assert [r["verdict"] for r in paper.records(1)] == ["differs", "", "", ""]
    assert paper.value(1, "small", "mean") == 9
    assert "not as the ledger expects" in page(paper.summary()).text


def test_a_changed_simulation_is_judged_by_what_it_gave():
    paper = lifelib.paper("toy")
    for scale, verdict in [(3, "differs"), (1, "reproduced")]:
        study = lifelib.study(lifelib.Exponential(scale=scale), 10, 1000, seed=1)
        paper.judge(2, {(1, 10, "MSE"): study.mse("scale")})
        assert paper.records(2)[1]["verdict"] == verdict


def test_a_figure_keeps_its_axes_and_the_latest_stands():
    paper = lifelib.paper("toy")
    before = page(paper.figure(1)).img["src"]
    figure, ax = lifelib.plot.figure()
    paper.show(1, figure)
    assert figure.axes == [ax]
    assert page(paper.figure(1)).img["src"] != before


def test_unknown_names_list_the_known_ones():
    with pytest.raises(ValueError, match="it has table-1, table-2"):
        lifelib.paper("toy").table(3)
    with pytest.raises(ValueError, match="the papers are muth"):
        lifelib.paper("nope")
