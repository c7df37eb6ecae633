"""A figure as a PNG file. ``savefig`` would draw it twice, as it has a layout."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_EFFORT = 3  # zlib's level; its default takes half as long again for a file 7% smaller


def as_png(figure: Figure, dpi: float) -> bytes:
    """A figure as a PNG file, on white."""
    before, canvas = {"dpi": figure.dpi, "facecolor": figure.get_facecolor()}, figure.canvas
    agg, file = FigureCanvasAgg(figure), io.BytesIO()
    try:
        figure.set(dpi=dpi, facecolor="white")
        agg.draw()
    finally:
        figure.set(**before)
        figure.set_canvas(canvas)
    image = Image.fromarray(np.asarray(agg.buffer_rgba())).convert("RGB")
    image.save(file, "png", compress_level=_EFFORT, dpi=(dpi, dpi))
    return file.getvalue()
