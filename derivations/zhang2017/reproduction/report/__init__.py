"""The output of `reproduce`: two pages, their figures, and the data of each as CSV."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, fields

from qkdverify.report.csv_text import csv_text

from .. import Comparison, Reproduction, reproduce
from ..reliability import Tally
from . import failure_figures, failure_page, page, paper_figures

__all__ = ["NAMES", "as_json", "files", "reproduce", "summary"]

_PLOTTED = (*(f"figure{n}" for n in range(1, 6)), "interval-failures", "sampling-failures")
NAMES = (
    "README.md",
    "failure-probabilities.md",
    *(f"{name}.csv" for name in (*_PLOTTED, "table1", "table3", "comparisons", "monte-carlo")),
    *(f"{name}.png" for name in _PLOTTED),
)
"""The keys of `files`."""


def files(result: Reproduction) -> dict[str, str | bytes]:
    """Every file, by name."""
    tables = {name: _csv(list(data.columns), data.rows) for name, data in result.datasets.items()}
    for name, kind, rows in (
        ("comparisons", Comparison, result.comparisons),
        ("monte-carlo", Tally, result.monte_carlo.tallies),
    ):
        tables[name] = _csv([field.name for field in fields(kind)], map(astuple, rows))
    figures = paper_figures.draw(result.datasets) | failure_figures.draw(result.datasets)
    return {
        "README.md": page.page(result),
        "failure-probabilities.md": failure_page.page(result),
        **{f"{name}.csv": text for name, text in tables.items()},
        **{f"{name}.png": image for name, image in figures.items()},
    }


def summary(result: Reproduction) -> str:
    """The count of agreements and each difference, for a terminal."""
    differences = [
        f"  {row.where}: {row.what}. Paper: {row.paper}; ours: {row.ours}"
        for row in result.comparisons
        if not row.agrees
    ]
    return "\n".join([page.score(result.comparisons), *differences])


def as_json(result: Reproduction) -> dict[str, object]:
    """The object of `--json`."""
    return {
        "comparisons": [asdict(row) for row in result.comparisons],
        "monte_carlo": asdict(result.monte_carlo),
    }


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return csv_text(header, [[_cell(value) for value in row] for row in rows])


def _cell(value: object) -> object:
    # The optimiser's later digits differ between machines.
    if isinstance(value, float):
        return float(f"{value:.6g}")
    # A spreadsheet reads -2.56 as the number it is, so it needs no quoting.
    if isinstance(value, str) and value.startswith("-") and value[1:].replace(".", "").isdigit():
        return float(value)
    return value
