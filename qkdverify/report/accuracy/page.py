"""The fast functions against their references, as Markdown and JSON."""

import math
from collections.abc import Sequence
from dataclasses import asdict, is_dataclass
from typing import Any

from qkdverify.accuracy import CASES, Accuracy
from qkdverify.report import markdown
from qkdverify.report.accuracy.figure import error_plots

_PANELS = 12


def accuracy_names() -> list[str]:
    """The paths of `accuracy_files` for all of the fast code."""
    return ["accuracy.md", *map(_figure_name, range(0, len(CASES), _PANELS))]


def _figure_name(first_case: int) -> str:
    return f"figures/accuracy-{first_case // _PANELS + 1}.png"


def accuracy_files(results: Sequence[Accuracy]) -> dict[str, str | bytes]:
    """`accuracy.md` and its figures, keyed by their path below the report's folder."""
    figures: dict[str, str | bytes] = {}
    images = []
    for start in range(0, len(results), _PANELS):
        group = results[start : start + _PANELS]
        path = _figure_name(start)
        figures[path] = error_plots(group)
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
