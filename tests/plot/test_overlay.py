import numpy as np
import pytest
from scipy import stats

import lifelib
from lifelib import plot
from tests.plot.legibility import faults

LIVES = np.array([1.0, 2, 4, 5, 6, 10, 15, 30])
GROUPS = list("aaaabbbb")


@pytest.mark.parametrize("kind", ["probability", "survival"])
def test_each_group_has_its_own_points_and_line(kind):
    result = lifelib.compare_groups("exponential", LIVES, GROUPS)
    figure, ax = plot.figure()
    plot.groups(result, kind, name="lot", ax=ax)
    assert [text.get_text() for text in ax.get_legend().texts] == ["lot a", "lot b"]
    for lives, data, line in zip(LIVES.reshape(2, 4), ax.lines[::2], ax.lines[1::2], strict=True):
        x, y = line.get_data()
        law = stats.expon(scale=lives.mean())
        assert y == pytest.approx(law.cdf(x) if kind == "probability" else law.sf(x))
        if kind == "probability":
            assert data.get_xydata() == pytest.approx(np.c_[lives, np.arange(0.5, 4) / 4])
        else:
            marked = data.get_xydata()[data.get_markevery()]
            assert marked == pytest.approx(np.c_[lives, [0.75, 0.5, 0.25, 0]])
        assert (data.get_marker(), data.get_color()) == (line.get_marker(), line.get_color())
    assert faults(figure) == []


@pytest.mark.parametrize("kind", ["probability", "survival"])
def test_awkward_groups_and_names_are_in_the_legend(kind):
    sample = lifelib.Sample(
        [1, 2, 4, 3, 5, 2, 3, 7], [1, 1, 1, 1, 0, 1, 1, 1], entry=[0] * 5 + [1] * 3
    )
    names = ["_a"] * 3 + [r"$\x$", "東京", *["late"] * 3]
    figure, ax = plot.figure()
    plot.groups(lifelib.compare_groups("weibull", sample, names), kind, ax=ax)
    assert faults(figure) == []
    assert [text.get_text() for text in ax.get_legend().texts] == [
        r"\$\x\$ (unbounded)",
        " _a",
        "late (given survival to 1)",
        "DongJing (no failure)",
    ]


def test_too_many_groups_are_refused():
    fits = dict.fromkeys(range(13), lifelib.fit("exponential", LIVES))
    with pytest.raises(ValueError, match="can show 12"):
        plot.groups(fits)
