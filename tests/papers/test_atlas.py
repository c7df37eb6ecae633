"""The atlas: its stored maxima against mpmath, its check of new fits, and its page."""

import csv
import io
import math
import re
from dataclasses import replace

import mpmath
import pytest
from bs4 import BeautifulSoup
from scipy import stats

import lifelib
from benchmarks.atlas.densities import LAWS, alt_exp, exact_loglik
from benchmarks.atlas.search import search
from lifelib.chapters.execution import Notebook
from lifelib.cli import main
from lifelib.distributions.domains import Domain
from lifelib.resources import data_path
from lifelib.surveys import atlas, maxima
from tests.plot.legibility import faults

STORED = lifelib.atlas().maxima
SETS = sorted(path.stem for path in data_path("sets").glob("*.csv"))
BANK = lifelib.dataset("bank")
QUICK = {'""".split()': '""".split()[:6]'}  # the laws up to the gamma


def value_of(formula):
    """One of the formulas in the column ``attained_at``."""
    return eval(formula, {"exp": mpmath.exp, "inf": mpmath.inf})


def attained(best, digits):
    with mpmath.workdps(digits):
        member = best.attained_at.replace("alpha=-1+", "total=")  # of ALT-Exp, and exact
        pairs = (each.split("=") for each in member.split("; "))
        params = {name: value_of(formula) for name, formula in pairs}
        log_density = alt_exp if "total" in params else LAWS[best.law]
        return exact_loglik(log_density, params, lifelib.dataset(best.data).times)


def edited(folder, edits):
    text = atlas.PAGE.read_text(encoding="utf-8")
    for old, new in edits.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    (folder / "atlas.md").write_text(text, encoding="utf-8")
    return folder / "atlas.md"


def storing(folder, **changes):
    """A file with one maximum, the Weibull's on the bank data."""
    maxima.write(folder / "maxima.csv", [replace(STORED["weibull", "bank"], **changes)])
    return folder / "maxima.csv"


def runner(page):
    notebook = Notebook(page, lifelib.atlas())
    return lambda tag: notebook.run(notebook.tagged(tag))


@pytest.fixture(scope="module")
def on_stored(tmp_path_factory):
    """Runs the page's cells on the stored maxima, with no fitting."""
    return runner(edited(tmp_path_factory.mktemp("page"), {"atlas.check(fits)": "None"}))


def test_every_law_of_the_page_is_stored_for_every_data_set(on_stored):
    field = on_stored("field")
    assert (field["laws"], list(field["data"])) == (list(LAWS), SETS)
    assert list(STORED) == [(law, name) for law in LAWS for name in SETS]
    assert all(best.n == lifelib.dataset(best.data).n for best in STORED.values())


@pytest.mark.parametrize("law", LAWS)
def test_each_stored_value_is_attained_in_mpmath(law):
    for best in (STORED[law, name] for name in SETS):
        if not math.isfinite(best.loglik):
            assert (best.status, best.attained_at) == ("unbounded", "")
            continue
        exact = attained(best, 50)
        if exact != pytest.approx(best.loglik, abs=1e-4):  # far along a ridge, a formula cancels
            exact = attained(best, 400)
        assert exact == pytest.approx(best.loglik, abs=1e-4), best


@pytest.mark.parametrize("law", LAWS)
def test_the_estimates_of_a_peak_give_its_value(law):
    for best in (STORED[law, name] for name in SETS):
        is_in_doubles = best.attained_at and math.inf not in best.params.values()
        if is_in_doubles and not {"boundary", "failed"} & set(best.conditions):
            with mpmath.workdps(30):
                exact = exact_loglik(LAWS[law], best.params, lifelib.dataset(best.data).times)
            assert exact == pytest.approx(best.loglik, abs=1e-4), best


@pytest.mark.parametrize(
    "domain", [Domain(), Domain(0), Domain(-1), Domain(-1, 1), Domain(upper=2), Domain(0, 1)]
)
def test_a_formula_gives_its_parameter(domain):
    assert float(value_of(maxima._formula(domain, 0.7, 3.0))) == pytest.approx(domain.value(0.7))


def test_nested_laws_are_in_order(on_stored):
    nesting = on_stored("nesting")
    assert {law for law, _, _ in nesting["gains"]} == set(nesting["contains"])
    assert {law for text in nesting["contains"].values() for law in text.split()} <= set(LAWS)
    assert min(nesting["gains"].values()) > -maxima.TOLERANCE


@pytest.mark.parametrize("name", SETS)
def test_the_kumaraswamy_weibull_likelihood_is_unbounded_as_the_page_says(name):
    times = lifelib.dataset(name).times
    with mpmath.workdps(900):
        shape, b = mpmath.exp(2000), mpmath.mpf(1) / 2000
        spike = {"a": 1 / shape, "b": b, "shape": shape, "scale": times.max() * b ** (1 / shape)}
        height = exact_loglik(LAWS["kumaraswamy(weibull)"], spike, times)
    assert height > STORED["weibull", name].loglik + 500
    assert STORED["kumaraswamy(weibull)", name].status == "unbounded"


def test_the_laws_that_depend_on_the_unit_are_those_that_the_page_names():
    plain = [law for law in LAWS if STORED[law, "bank"].n_params <= 2]
    shifted = {law: lifelib.fit(law, BANK.times / 10).loglik - 100 * math.log(10) for law in plain}
    moved = {law for law in plain if abs(shifted[law] - STORED[law, "bank"].loglik) > 0.002}
    assert moved == {"lindley", "power-lindley", "tn", "chen"}


@pytest.mark.parametrize("law", ["gamma", "exponentiated(weibull)"])
def test_the_second_search_finds_a_peak(law):
    found = search(law, BANK.times, peaks_only=True)
    assert found.loglik == pytest.approx(STORED[law, "bank"].loglik, abs=1e-4)


def test_the_second_search_takes_no_ridge_for_a_peak():
    assert STORED["lomax", "bank"].status == "boundary"
    assert not search("lomax", BANK.times, peaks_only=False).is_peak


@pytest.mark.parametrize(
    ("best", "reached", "problem", "is_stored_kept"),
    [
        (0.001, 0.001, "", False),
        (-0.001, -0.001, "", False),
        (0.01, 0.01, "is lost", True),
        (-0.01, -0.01, "beats the stored", False),
        (math.inf, math.inf, "beats the stored", False),
        (1, 0, "", True),  # the second search did better, and the solver is as it was
        (1, 0.5, "is lost", True),
        (0, -1, "", False),  # the solver has caught up
    ],
)
def test_a_new_fit_meets_a_stored_one(best, reached, problem, is_stored_kept):
    new = STORED["weibull", "bank"]
    stored = replace(
        new, loglik=new.loglik + best, lifelib_loglik=new.loglik + reached, found_by="second search"
    )
    kept, message = maxima.reconcile(stored, new)
    assert problem in message and bool(problem) == bool(message)
    assert (kept.found_by == "second search") == is_stored_kept
    assert kept.loglik == (stored if is_stored_kept else new).loglik
    assert kept.lifelib_loglik == new.loglik


@pytest.mark.parametrize("loglik", [math.nan, math.inf])
def test_a_fit_with_no_value_loses_a_maximum(loglik):
    stored = STORED["weibull", "bank"]
    assert "is lost" in maxima.reconcile(stored, replace(stored, loglik=loglik))[1]


def test_a_lost_maximum_warns_and_the_better_value_is_shown(tmp_path):
    book = atlas.Atlas(
        storing(tmp_path, loglik=-300, lifelib_loglik=-300, found_by="second search")
    )
    with pytest.warns(RuntimeWarning, match="weibull on bank.*-300.0000 is lost"):
        shown = book.check({("weibull", "bank"): lifelib.fit("weibull", BANK)})
    assert "Lost or beaten: 1." in str(shown)
    assert re.search(r"300\.000 +604\.00 +interior\*", str(book.table("bank")))


def test_other_laws_and_other_values_are_taken_as_they_are():
    book, censored = lifelib.atlas(), lifelib.Sample(BANK.times, event=BANK.times < 20)
    fits = {
        ("weibull", "bank"): lifelib.fit("weibull", BANK.times / 10),
        ("gamma", "bank"): lifelib.fit("gamma", censored),
        ("lognormal", "bank"): lifelib.fit("lognormal", BANK.times[::-1]),
        ("pareto", "bank"): lifelib.fit("pareto", BANK),
        ("weibull", "<b>mine"): lifelib.fit("weibull", [1, 2, 4]),
    }
    assert "stored maximum: 1. Lost or beaten: none" in str(book.check(fits))
    assert [best.loglik for best in book.maxima.values()] == [fit.loglik for fit in fits.values()]
    assert "<b>mine" in BeautifulSoup(book.table("<b>mine")._repr_html_(), "html.parser").text


def test_a_table_is_in_order_and_shows_a_failed_fit():
    book = lifelib.atlas()
    book.maxima["gamma", "bank"] = replace(
        STORED["gamma", "bank"], status="failed", conditions=("failed",), loglik=math.nan
    )
    shown = BeautifulSoup(book.table("bank")._repr_html_(), "html.parser")
    rows = [[cell.text for cell in row.select("th, td")] for row in shown.select("tbody tr")]
    scores = [float(row[3]) for row in rows if row[3] != "none"]
    assert len(rows) == len(LAWS) and scores == sorted(scores)
    assert ["gamma", "2", "none", "none", "failed"] in [row[:5] for row in rows[len(scores) :]]
    with pytest.raises(ValueError, match="no data set 'x'; it has aarset"):
        book.table("x")


def test_a_peak_is_not_shown_as_if_it_were_on_an_edge():
    assert STORED["alt-exp", "glass"].status == "interior"
    assert re.search(
        r"alt-exp .* alpha\s-1\+exp\(-26\.5\d*\),", str(lifelib.atlas().table("glass"))
    )


def test_the_file_has_a_version_and_agrees_with_scipy(tmp_path):
    rows = list(csv.DictReader(io.StringIO(lifelib.atlas().to_csv())))
    assert {(row["version"], row["book_version"]) for row in rows} == {("1", lifelib.__version__)}
    row = next(row for row in rows if (row["law"], row["data"]) == ("gamma", "bank"))
    deviance = 2 * stats.gamma.nnlf(stats.gamma.fit(BANK.times, floc=0), BANK.times)
    assert [float(row[name]) for name in ("loglik", "aic", "bic")] == pytest.approx(
        [-deviance / 2, deviance + 4, deviance + 2 * math.log(100)], abs=1e-5
    )
    assert all(f"`{name}`" in atlas.PAGE.read_text(encoding="utf-8") for name in row)
    later = storing(tmp_path)
    later.write_text(later.read_text(encoding="utf-8").replace("\n1,", "\n2,"), encoding="utf-8")
    with pytest.raises(ValueError, match="not in version 1"):
        maxima.read(later)


def test_the_numbers_to_beat_are_the_lowest(on_stored):
    targets, by_size = (on_stored(f"table-{name}")["cells"] for name in ("targets", "by-size"))
    for name in SETS:
        found = [STORED[law, name] for law in LAWS if STORED[law, name].attained_at]
        lowest = min(2 * best.n_params - 2 * best.loglik for best in found)
        assert targets[name, "lowest AIC"][0] == pytest.approx(lowest, abs=0.004)
        assert STORED[targets[name, "its law"], name].status in ("interior", "unidentified")
        assert by_size[name, "k ≤ 4"][0] == -max(best.loglik for best in found)
        assert by_size[name, "k ≤ 2"][0] <= by_size[name, "Weibull"]


def test_what_the_page_says_of_the_copies(on_stored):
    cells = on_stored("table-copies")["cells"]
    ours, *misprinted, damaged = (value for (_, law), value in cells.items() if law == "gamma")
    assert ours == pytest.approx(-STORED["gamma", "bearings"].loglik, abs=1e-5)
    assert misprinted == pytest.approx([ours] * 3, abs=0.02)
    assert damaged - ours > abs(ours + STORED["lognormal", "bearings"].loglik)


def test_the_map_is_legible_and_stars_one_law_a_set(on_stored):
    figure = on_stored("figure-map")["figure"]
    assert faults(figure) == []
    stars = [text.get_position()[0] for text in figure.axes[0].texts if text.get_text() in {*"★◆"}]
    assert sorted(stars) == list(range(len(SETS)))


def test_the_things_to_try_run(tmp_path):
    edits = {
        '""".split()': '""".split()[:6] + ["topp-leone(exponential)"]',
        "for name in names}": 'for name in names[:2]}\ndata["mine"] = lifelib.Sample([1, 2, 4, 9])',
    }
    run = runner(edited(tmp_path, edits))
    for tag in ("table-targets", "table-by-size", "table-statuses", "lookup", "nesting"):
        run(tag)
    assert run("figure-map")["gaps"].shape == (7, 3)


def test_the_command_checks_writes_and_stores(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(atlas, "PAGE", edited(tmp_path, QUICK))
    monkeypatch.setattr(atlas, "STORED", storing(tmp_path, loglik=-400, lifelib_loglik=-400))
    assert main(["reproduce", "atlas", "--out", str(tmp_path / "out")]) == 1
    assert "unexpected: weibull on bank" in capsys.readouterr().err
    assert len(maxima.read(tmp_path / "out/atlas/atlas.csv")) == 6 * len(SETS)
    assert main(["reproduce", "atlas", "--store"]) == 0
    assert main(["reproduce", "atlas"]) == 0
    assert capsys.readouterr().out.endswith(" 0 lost or beaten\n")


@pytest.mark.parametrize("more", [["muth"], ["--json"], ["--seed", "2"], ["--only", "table-1"]])
def test_the_command_refuses_what_only_a_paper_has(more, capsys):
    assert main(["reproduce", "atlas", *more]) == 2
    assert "the atlas" in capsys.readouterr().err
