"""What the reader of each file format hands over: rows of text, and how to find their header."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from qkdverify.errors import LimitError
from qkdverify.limits import MAX_ROWS

MAX_CELLS = 20 * MAX_ROWS
MAX_COLUMNS = 16_384
HEADER_SEARCH_ROWS = 200

_LETTER = re.compile(r"[^\W\d]")

Recognise = Callable[[str], bool]


class Native(str):
    """A number that the file stores as a number, so its point is certainly a decimal mark."""

    __slots__ = ()


class Unusable(str):
    """Stands for a cell that cannot be read. The text says why."""


class Row(NamedTuple):
    """The cells of a row, and the number under which its user sees it."""

    number: int
    cells: Sequence[str]


class Sheet(NamedTuple):
    """A header and the rows below it. `parameters` are the values outside a JSON file's rows."""

    source: str
    header: Row
    rows: list[Row]
    notes: tuple[str, ...] = ()
    parameters: tuple[tuple[str, str], ...] = ()


def header_score(cells: Sequence[str], recognise: Recognise) -> tuple[int, int]:
    """How much a row looks like a header: its known names or, failing that, its words."""
    names = [cell for cell in cells[:MAX_COLUMNS] if len(cell) < 200 and _LETTER.search(cell)]
    known = len(set(filter(recognise, names)))
    words = sum(not name[0].isdigit() for name in names)
    return (known, 0) if known > 1 else (0, words)


def find_header(rows: Sequence[Row], recognise: Recognise) -> tuple[tuple[int, int], int]:
    """The score and the index of the first row that looks most like a header."""
    scores = [header_score(row.cells, recognise) for row in rows[:HEADER_SEARCH_ROWS]]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def skipped_title(rows: Iterable[Row], header: Row) -> tuple[str, ...]:
    """A note if numbers stand above the header, where they could be taken to have been read."""
    if any(cell[:1].isdigit() for row in rows for cell in row.cells[1:]):
        return (f"The rows above the header (row {header.number}) were not read.",)
    return ()


def check_size(source: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a table that is past a limit."""
    for size, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise LimitError(f"{source}: the table is past the limit of {limit:,} {what}")
