"""Points that show whether each unit failed or was censored."""

import numpy as np
from matplotlib.axes import Axes

from lifelib.arrays import Floats
from lifelib.plot.style import DATA

_MANY = 2000  # points, beyond which they are small, faint, and saved as an image


def draw_observations(
    ax: Axes, x: Floats, lower: Floats, upper: Floats, y: Floats | None = None
) -> None:
    """One marker a row, at ``y``; or else at its time, with a bar across an interval."""
    exact, right, left = lower == upper, upper == np.inf, lower == 0
    between, many = ~(exact | right | left), len(x) > _MANY
    if y is None:
        y = np.where(right, lower, np.where(between, np.sqrt(lower) * np.sqrt(upper), upper))
        if between.any():
            ax.vlines(
                x[between], lower[between], upper[between], DATA["color"], lw=0.7, rasterized=many
            )
    for rows, marker, label in (
        (exact, "o", "Failed"),
        (between, "s", "Failed between inspections"),
        (left, "v", "Failed before inspection"),
        (right, "^", "Censored"),
    ):
        if rows.any():
            ax.plot(
                x[rows],
                y[rows],
                marker,
                label=label,
                color=DATA["color"],
                markersize=2 if many else 4.5,
                alpha=0.35 if many else 1,
                fillstyle="full" if label == "Failed" else "none",
                rasterized=many,
            )
