"""A sheet of small error plots, one for each fast function.

They are drawn with Pillow, since Matplotlib takes seconds to load and to set their labels.
"""

import io
import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from qkdverify.accuracy import Accuracy
from qkdverify.report.figures import BLUE, RED
from qkdverify.report.files import MARK

_COLUMNS = 3
# In pixels: a panel with its labels, the plot in it, and the first plot's corner.
_PANEL_WIDTH, _PANEL_HEIGHT, _WIDTH, _HEIGHT, _LEFT, _ABOVE = 252, 171, 216, 104, 72, 27
# The powers of ten that a plot spans; an error outside them is drawn at the edge.
_BOTTOM, _TOP = -3, 1
_GRID = "#D9D9D9"


def error_plots(results: Sequence[Accuracy]) -> bytes:
    """The plots as one PNG that carries our mark."""
    columns, rows = min(_COLUMNS, len(results)), math.ceil(len(results) / _COLUMNS)
    sheet = Image.new("RGB", (_PANEL_WIDTH * columns + 54, _PANEL_HEIGHT * rows), "white")
    for index, result in enumerate(results):
        row, column = divmod(index, columns)
        _plot(sheet, _LEFT + _PANEL_WIDTH * column, _ABOVE + _PANEL_HEIGHT * row, result)
    buffer, notes = io.BytesIO(), PngImagePlugin.PngInfo()
    notes.add_text("Software", MARK)
    sheet.save(buffer, "png", pnginfo=notes)
    return buffer.getvalue()


def _plot(sheet: Image.Image, left: int, top: int, result: Accuracy) -> None:
    def label(x: float, y: float, words: str, anchor: float = 0.5, angle: int = 0) -> None:
        ink = _lettering(words).rotate(angle, expand=True)
        pen.bitmap((round(x - anchor * ink.width), round(y - ink.height / 2)), ink, "black")

    pen, right, bottom = ImageDraw.Draw(sheet), left + _WIDTH, top + _HEIGHT
    low, high = np.log10(result.axis_range)
    across, down = ((low, high), (left, right)), ((_BOTTOM, _TOP), (bottom, top))
    for tick in range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 4)):
        x = round(np.interp(tick, *across))
        pen.line((x, top, x, bottom), _GRID)
        label(x, bottom + 12, f"1e{tick}" if tick else "1")
    for level in range(_BOTTOM, _TOP + 1):
        y = round(np.interp(level, *down))
        pen.line((left, y, right, y), _GRID)
        for x in range(left, right, 6) if level == 0 else ():
            pen.line((x, y, x + 3, y), RED)
        if left == _LEFT:
            label(left - 6, y, f"{10.0**level:g}", anchor=1)
    if left == _LEFT:
        label(left - 54, (top + bottom) / 2, "error / tolerance", angle=90)
    label((left + right) / 2, bottom + 26, result.axis.replace("_", " "))
    label((left + right) / 2, top - 10, result.name)
    for place, error in result.samples:
        x = round(np.interp(math.log10(max(place, result.axis_range[0])), *across))
        y = round(np.interp(math.log10(max(error, 10.0**_BOTTOM)), *down))
        if error <= 1:
            pen.ellipse((x - 2, y - 2, x + 1, y + 1), BLUE)
        else:
            pen.line((x - 2, y - 2, x + 2, y + 2, x, y, x - 2, y + 2, x + 2, y - 2), RED)


@cache
def _lettering(words: str) -> Image.Image:
    font = ImageFont.load_default(12)
    ink = Image.new("L", (math.ceil(font.getlength(words)), 16))
    ImageDraw.Draw(ink).text((0, 0), words, 255, font)
    return ink
