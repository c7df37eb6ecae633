"""A figure as a PNG file, in less time than ``savefig`` takes.

That draws a figure twice if it has a layout. It also tries five filters on each row of pixels,
and a plot's few flat colours pack as well with none.
"""

import struct
import zlib

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

_EFFORT = 3  # zlib's level; its default takes twice as long for a file a tenth smaller
_INCH = 0.0254  # metres


def as_png(figure: Figure, dpi: float) -> bytes:
    """A figure as a PNG file, on white."""
    pixels = _drawn(figure, dpi)
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each opens with its filter, 0
    for colour in range(3):
        rows[:, 1 + colour :: 3] = pixels[..., colour]
    chunks = [
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0),  # 8 bits a colour, RGB
        b"pHYs" + struct.pack(">2IB", *[round(dpi / _INCH)] * 2, 1),
        b"IDAT" + zlib.compress(rows.data, _EFFORT),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _drawn(figure: Figure, dpi: float) -> NDArray[np.uint8]:
    before, canvas = {"dpi": figure.dpi, "facecolor": figure.get_facecolor()}, figure.canvas
    agg = FigureCanvasAgg(figure)
    try:
        figure.set(dpi=dpi, facecolor="white")
        agg.draw()
        return np.asarray(agg.buffer_rgba())
    finally:
        figure.set(**before)
        figure.set_canvas(canvas)
