"""Users' text in a plot, where it must stay text."""

from collections.abc import Callable

from anyascii import anyascii
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font

from lifelib.output import printable
from lifelib.plot.legends import add_legend


def relabel(ax: Axes, change: Callable[[str], str]) -> None:
    """Reword the label of the horizontal axis, and those in the legend."""

    def changed(text: str) -> str:
        return literal(change(text.replace(r"\$", "$")))

    ax.set_xlabel(changed(ax.get_xlabel()))
    for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
        handle.set_label(changed(text))
    add_legend(ax)


def literal(text: str) -> str:
    """A label that Matplotlib draws as it stands, in Latin letters where its font has no others."""
    font = get_font(findfont(FontProperties()))
    text = "".join(
        c if c == "\n" or font.get_char_index(ord(c)) else printable(anyascii(c)) or "?"
        for c in text
    )
    return " " * text.startswith("_") + text.replace("$", r"\$")  # an underscore would hide it
