import io

import numpy as np
import pytest
from matplotlib.image import imread
from PIL import Image

from lifelib import plot
from lifelib.plot.png import as_png


def crowded():
    """A figure whose legend has to move, on a colour that a PNG does not take."""
    figure, ax = plot.figure(size=(3.33, 2.1))
    x = np.linspace(0, 20, 200)
    plot.lines(x, {"sine": np.sin(x), "$\\cos x$": np.cos(x)}, xlabel="x", ylabel="y", ax=ax)
    figure.set_facecolor("red")
    return figure


def test_a_png_has_the_pixels_that_matplotlib_saves_and_leaves_the_figure_as_it_was():
    saved, figure = io.BytesIO(), crowded()
    crowded().savefig(saved, dpi=130, facecolor="white")
    saved.seek(0)
    before = figure.dpi, figure.get_facecolor(), figure.canvas
    png = as_png(figure, 130)
    assert np.array_equal(imread(io.BytesIO(png)), imread(saved)[..., :3])
    assert Image.open(io.BytesIO(png)).info["dpi"] == pytest.approx((130, 130), abs=0.1)
    assert (figure.dpi, figure.get_facecolor(), figure.canvas) == before
