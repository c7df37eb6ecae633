"""The plots can be read in grey by default, and the check that says so can fail."""

import numpy as np
import pytest

import lifelib
from lifelib import plot
from tests.plot.legibility import faults, stands_out

X = np.linspace(0, 1, 50)
RIVALS = ["weibull", "gamma", "lognormal", "loglogistic", "exponential", "gompertz", "power-muth"]


def fan(count, ax):
    ys = {f"Slope {k}": k * X for k in range(1, count + 1)}
    return plot.lines(X, ys, xlabel="x", ylabel="y", ax=ax)


def waves(ax):
    """Curves that leave no room for a legend."""
    ys = {f"Wave {k}": np.sin(30 * X + k) for k in range(4)}
    return plot.lines(X, ys, xlabel="x", ylabel="y", ax=ax)


@pytest.fixture(scope="module")
def fits():
    return [lifelib.fit(name, lifelib.dataset("carbon")) for name in RIVALS]


@pytest.mark.parametrize(
    "name", ["cdf", "survival", "density", "hazard", "probability", "pp", "qq"]
)
@pytest.mark.slow
def test_seven_fits_can_be_told_apart(fits, name):
    fig, ax = plot.figure()
    getattr(plot, name)(fits, ax=ax)
    assert faults(fig) == []
    plot.highlight("Power Muth", ax=ax)
    assert faults(fig) == []


def test_styles_do_not_run_out():
    fig, ax = plot.figure(size=(6, 6))
    fan(20, ax)
    assert faults(fig) == []


@pytest.mark.parametrize(("height", "lines"), [(2, 2), (4, 1)])
def test_a_label_is_folded_only_if_it_would_be_cut_off(height, lines):
    fig, ax = lifelib.plot.figure(size=(4, height))
    ax.set(xlabel="Time", ylabel="Share failed (Weibull scale)")
    fig.draw_without_rendering()
    assert ax.yaxis.label.get_window_extent().y1 <= fig.bbox.y1
    assert len(ax.get_ylabel().splitlines()) == lines


def test_a_legend_moves_below_only_if_it_would_cover_data():
    fig, (roomy, crowded) = plot.figure(1, 2)
    fan(2, roomy)
    waves(crowded)
    assert faults(fig) == []
    assert roomy.get_legend().get_window_extent().y0 > roomy.bbox.y0
    assert crowded.get_legend().get_window_extent().y1 < crowded.bbox.y0


def test_a_highlighted_curve_stands_out_and_keeps_its_place_and_its_key():
    ax = plot.highlight("Slope 3", ax=fan(4, plot.figure()[1]))
    assert stands_out(ax, "Slope 3")
    assert not stands_out(ax, "Slope 1")
    assert [line.get_linestyle() == "-" for line in ax.lines] == [False, False, True, False]
    keys = ax.get_legend().legend_handles
    assert [key.get_linewidth() for key in keys] == [line.get_linewidth() for line in ax.lines]
    with pytest.raises(ValueError, match=r"no curve is labelled 'x'.*'Slope 1'"):
        plot.highlight("x", ax=ax)


def test_samples_are_drawn_unlike_fits_and_unlike_each_other():
    fig, (left, right) = plot.figure(1, 2)
    plot.ttt([1, 2, 4], ax=left)
    fig.legend(handles=fan(4, right).lines, loc="outside lower center", ncols=4)
    assert faults(fig) == []
    plot.ttt([1, 5, 6], label="Another", ax=left)
    assert faults(fig) == []


def test_a_profile_names_its_cutoff_in_place_and_its_parameter_by_its_letter():
    fig, ax = plot.figure()
    plot.profile(lifelib.fit("power-muth", lifelib.dataset("carbon")), "gamma", ax=ax)
    assert [text.get_text() for text in ax.get_legend().texts] == ["Estimate"]
    assert ([text.get_text() for text in ax.texts], ax.get_xlabel()) == (["95% cut-off"], "γ")
    assert faults(fig) == []


def test_a_towering_last_bin_does_not_flatten_the_fitted_hazard():
    fit = lifelib.fit("weibull", lifelib.dataset("maintenance"))
    ax = plot.hazard(fit, ax=plot.figure()[1])
    last = ax.patches[0].get_data().values[-1]
    assert ax.lines[0].get_ydata().max() > ax.get_ylim()[1] / 2
    assert last > ax.get_ylim()[1]
    assert f"{last:.3g}" in ax.texts[0].get_text()


def plant_shared_style(fig, ax):
    fig.legend(handles=fan(2, fig.add_subplot(2, 2, 4)).lines)
    ax.plot(X, X, linewidth=1.8)


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (lambda fig, ax: ax.plot(X, np.c_[X, -X], label=["Up", "Down"]), "look alike in grey"),
        (lambda fig, ax: ax.plot(X, X, color="#CCCCCC"), "too pale"),
        (lambda fig, ax: waves(ax).legend(), "covers something"),
        (lambda fig, ax: fan(40, ax).legend(loc="upper left").set_in_layout(False), "runs off"),
        (lambda fig, ax: ax.set_xlabel("lam"), "name from the code"),
        (lambda fig, ax: ax.set_title("odd-burr-lindley"), "name from the code"),
        (plant_shared_style, "is drawn like 'Slope 1'"),
    ],
)
@pytest.mark.slow
def test_each_kind_of_fault_is_found(plant, words):
    fig, ax = plot.figure()
    plant(fig, ax)
    assert any(words in fault for fault in faults(fig))
