"""A sheet of small error plots, one for each fast function.

They are drawn straight on the figure: with an `Axes` for each, they took a tenth of `verify`.
"""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, BboxTransform, Transform

from qkdverify.accuracy import Accuracy
from qkdverify.report.figures import BLUE, RED, png

_COLUMNS = 3
_PANEL_WIDTH, _PANEL_HEIGHT = 2.8, 1.9  # inches, with the labels
# The powers of ten that a plot spans; an error outside them is drawn at the edge.
_BOTTOM, _TOP = -3, 1


def error_plots(results: Sequence[Accuracy]) -> bytes:
    """The plots as one PNG."""
    columns, rows = min(_COLUMNS, len(results)), math.ceil(len(results) / _COLUMNS)
    figure = Figure(figsize=(_PANEL_WIDTH * columns + 0.6, _PANEL_HEIGHT * rows))
    for index, result in enumerate(results):
        row, column = divmod(index, columns)
        corner = 0.8 + _PANEL_WIDTH * column, _PANEL_HEIGHT * (rows - row - 1) + 0.45
        low, high = np.log10(result.axis_range)
        data = Bbox.from_extents(low, _BOTTOM, high, _TOP)
        to_inches = BboxTransform(data, Bbox.from_bounds(*corner, 2.4, 1.15))
        _plot(figure, to_inches + figure.dpi_scale_trans, result, labelled=column == 0)
    return png(figure, dpi=90)


def _plot(figure: Figure, place: Transform, result: Accuracy, *, labelled: bool) -> None:
    def label(x: float, y: float, words: str, align: str = "center", angle: int = 0) -> None:
        figure.text(x, y, words, size=8, ha=align, va="center", rotation=angle, transform=place)

    low, high = np.log10(result.axis_range)
    ticks = range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 4))
    levels = range(_BOTTOM, _TOP + 1)
    grid = [[(x, _BOTTOM), (x, _TOP)] for x in ticks] + [[(low, y), (high, y)] for y in levels]
    figure.add_artist(LineCollection(grid, colors="0.85", linewidths=0.8, transform=place))
    figure.add_artist(Line2D([low, high], [0, 0], color=RED, ls="--", lw=0.8, transform=place))
    places, errors = np.array(result.samples).T
    x = np.log10(np.clip(places, *result.axis_range))
    y = np.log10(np.clip(errors, 10.0**_BOTTOM, 10.0**_TOP))
    for shown, marker, colour in ((errors <= 1, ".", BLUE), (errors > 1, "x", RED)):
        dots = Line2D(x[shown], y[shown], ls="", marker=marker, color=colour, markersize=3.5)
        dots.set_transform(place)
        figure.add_artist(dots)
    for tick in ticks:
        label(tick, _BOTTOM - 0.45, f"1e{tick}" if tick else "1")
    label((low + high) / 2, _BOTTOM - 1, result.axis.replace("_", " "))
    figure.text((low + high) / 2, _TOP + 0.25, result.name, size=9, ha="center", transform=place)
    if labelled:
        for level in levels:
            label(low - 0.03 * (high - low), level, f"{10.0**level:g}", "right")
        label(low - 0.25 * (high - low), (_BOTTOM + _TOP) / 2, "error / tolerance", angle=90)
