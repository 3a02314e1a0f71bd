"""The fast functions against their references, as Markdown, JSON and error plots."""

import math
from collections.abc import Sequence
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qkdverify.report import markdown
from qkdverify.report.figures import BLUE, RED, new_figure, png
from qkdverify.verify.accuracy import Accuracy

_COLUMNS, _PANELS = 3, 12
_PANEL_WIDTH, _PANEL_HEIGHT = 2.8, 1.9  # inches, with the labels
# The powers of ten that a plot spans; an error outside them is drawn at the edge.
_BOTTOM, _TOP = -3, 1


def accuracy_files(results: Sequence[Accuracy]) -> dict[str, str | bytes]:
    """`accuracy.md` and its figures, keyed by their path below the report's folder."""
    figures: dict[str, str | bytes] = {}
    images = []
    for start in range(0, len(results), _PANELS):
        group = results[start : start + _PANELS]
        path = f"figures/accuracy-{start // _PANELS + 1}.png"
        figures[path] = _figure(group)
        names = markdown.text(f"{group[0].name} to {group[-1].name}")
        images.append(f"![Error plots, {names}]({path})")
    page = markdown.document(
        "# Accuracy of the fast functions",
        _summary(results),
        *(_failure(result) for result in results if not result.passed),
        "Each function of `qkdverify.fast` is compared with the mpmath value of the formulas that "
        "the proofs use, on boundaries, round numbers and seeded log-spaced points. This is a "
        "test, not a proof. NaN never passes.",
        "A tolerance is a multiple of 2⁻⁵² of a stated scale, plus 2⁻¹⁰⁷⁴, the spacing of floats "
        "near 0. The scale is the value itself unless the formula magnifies rounding, as a "
        "difference or an exponential does. Errors are given as a share of the tolerance, so 1 is "
        "the limit. Their last digits depend on the processor's logarithm and exponential.",
        "## Results",
        markdown.table(
            ("Function", "Points", "Worst error", "Tolerance"), map(_row, results), "lrrl"
        ),
        "## Error plots",
        "Each dot is one input and its worst output; the dashed line is the tolerance. A dot "
        "beyond an axis, such as a count of 0 or an exact result, is drawn at the edge.",
        *images,
        "## Worst points and formulas",
        markdown.bullets(map(_detail, results)),
    )
    return {"accuracy.md": page, **figures}


def accuracy_json(results: Sequence[Accuracy]) -> list[dict[str, Any]]:
    """One object a function. `worst_error` is a share of the tolerance, or null if infinite."""
    return [
        {
            "name": result.name,
            "formulas": list(result.formulas),
            "points": result.points,
            "passed": result.passed,
            "tolerance": result.tolerance,
            "worst_error": result.worst_error if math.isfinite(result.worst_error) else None,
            "worst_output": result.worst_output,
            "worst_point": {
                name: asdict(value)
                if is_dataclass(value) and not isinstance(value, type)
                else value
                for name, value in result.worst_point.items()
            },
            "problem": result.problem or None,
        }
        for result in results
    ]


def _summary(results: Sequence[Accuracy]) -> str:
    passed, points = sum(r.passed for r in results), sum(r.points for r in results)
    return (
        f"**{passed} of {len(results)} functions are within their tolerance**, "
        f"on {points:,} points in all."
    )


def _failure(result: Accuracy) -> str:
    if result.problem:
        cause = f"gave no results: {markdown.text(result.problem)}"
    elif math.isinf(result.worst_error):
        cause = f"is NaN, or off by more than any multiple of its tolerance, at {_point(result)}"
    else:
        cause = f"is off by {result.worst_error:.3g} times its tolerance at {_point(result)}"
    return f"**Fails:** {markdown.code(result.name)} {cause}."


def _row(result: Accuracy) -> tuple[str, ...]:
    error = f"{result.worst_error:.2g}" if result.worst_error > 1e3 else f"{result.worst_error:.2f}"
    shown = error if result.passed else f"**{error}, fails**"
    return markdown.code(result.name), str(result.points), shown, markdown.text(result.tolerance)


def _point(result: Accuracy) -> str:
    return markdown.code(", ".join(f"{k}={v!r}" for k, v in result.worst_point.items()))


def _detail(result: Accuracy) -> str:
    output = "" if result.worst_output == "value" else f" ({markdown.text(result.worst_output)})"
    formulas = ", ".join(map(markdown.text, result.formulas))
    return f"**{markdown.text(result.name)}**{output}: {_point(result)}. Against {formulas}."


def _figure(results: Sequence[Accuracy]) -> bytes:
    columns, rows = min(_COLUMNS, len(results)), math.ceil(len(results) / _COLUMNS)
    width, height = _PANEL_WIDTH * columns + 0.6, _PANEL_HEIGHT * rows
    figure, panels = new_figure(columns, rows, width=width, height=height)
    # Fixed margins and linear axes over logarithms: automatic ones take several times as long.
    figure.set_layout_engine("none")
    for index, panel in enumerate(panels):
        if index < len(results):
            row, column = divmod(index, columns)
            left, bottom = 0.7 + _PANEL_WIDTH * column, height - _PANEL_HEIGHT * (row + 1) + 0.45
            panel.set_position((left / width, bottom / height, 2.5 / width, 1.15 / height))
            _plot(panel, results[index], labelled=column == 0)
        else:
            panel.remove()
    return png(figure, dpi=90)


def _plot(panel: Axes, result: Accuracy, *, labelled: bool) -> None:
    places, errors = np.array(result.samples).T
    x = np.log10(np.clip(places, *result.axis_range))
    y = np.log10(np.clip(errors, 10.0**_BOTTOM, 10.0**_TOP))
    panel.plot(x[errors <= 1], y[errors <= 1], ".", color=BLUE, markersize=3)
    panel.plot(x[errors > 1], y[errors > 1], "x", color=RED, markersize=4)
    panel.axhline(0, color=RED, linestyle="--", linewidth=0.8)
    low, high = np.log10(result.axis_range)
    ticks = range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 4))
    panel.set_xticks(ticks, [_power(tick) for tick in ticks], fontsize=8)
    levels = range(_BOTTOM, _TOP + 1)
    panel.set_yticks(levels, [f"{10.0**level:g}" if labelled else "" for level in levels], size=8)
    panel.set_ylim(_BOTTOM - 0.2, _TOP + 0.2)
    panel.set_title(result.name, fontsize=9, y=1)
    panel.set_xlabel(result.axis.replace("_", " "), fontsize=8, labelpad=1)
    if labelled:
        panel.set_ylabel("error / tolerance", fontsize=8)


def _power(exponent: int) -> str:
    return f"1e{exponent}" if exponent else "1"
