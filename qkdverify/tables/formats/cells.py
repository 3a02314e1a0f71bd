"""What the reader of each file format hands over: rows of text, and how to find their header."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_ROWS
from qkdverify.tables.numbers import quote

MAX_CELLS = 20 * MAX_ROWS
MAX_COLUMNS = 16_384
HEADER_SEARCH_ROWS = 200
MAX_NAME = 200
# A line of prose seldom has so many known names, and a count table's header has.
SURE_NAMES = 4

_COUNT = re.compile(
    r"[1-9](?:[0-9]|[ ,][0-9]{3})[0-9 ,.]*|[1-9][0-9.,]*(?:[eE]\+?| ?× ?10\^)[0-9]+"
)
_LETTER = re.compile(r"[^\W\d]")

# True for a known name. It may give what the name means, which then tells names apart.
Recognise = Callable[[str], Hashable]


class Native(str):
    """A number that the file stores as a number, so its point is certainly a decimal mark."""

    __slots__ = ()


class Absent(str):
    """An empty cell that a line of text does not have at all."""

    __slots__ = ()


class Unusable(str):
    """Stands for a cell that cannot be read. The text says why."""


class Row(NamedTuple):
    """The cells of a row, and the number under which its user sees it."""

    number: int
    cells: Sequence[str]


class Sheet(NamedTuple):
    """A header and the rows below it, of which those past the first may come as `more`.

    `parameters` are the values outside a JSON file's rows. `above` are the rows before the header,
    and `remarks` any other text around the table. A table that was turned on its side has
    `origins`: the row of the file that each column was.
    """

    source: str
    header: Row
    rows: list[Row]
    notes: tuple[str, ...] = ()
    parameters: tuple[tuple[str, str], ...] = ()
    above: Sequence[Row] = ()
    remarks: tuple[str, ...] = ()
    more: Iterable[Row] = ()
    delimiter: str = ""
    origins: tuple[int, ...] = ()


def header_score(cells: Sequence[str], recognise: Recognise) -> tuple[int, int]:
    """How much a row looks like a header: its known names or, failing that, its words."""
    names = [cell for cell in cells[:MAX_COLUMNS] if len(cell) < MAX_NAME and _LETTER.search(cell)]
    known = len(set(filter(recognise, names)))
    words = sum(not name[0].isdigit() for name in names)
    return (known, 0) if known > 1 else (0, words)


def find_header(rows: Sequence[Row], recognise: Recognise) -> tuple[tuple[int, int], int]:
    """The score and the index of the first row that looks most like a header."""
    scores = [header_score(row.cells, recognise) for row in rows[:HEADER_SEARCH_ROWS]]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def table_score(rows: Sequence[Row], recognise: Recognise) -> tuple[int, int]:
    """As `header_score`, for rows whose names may run along the top or down the side."""
    wide = [row.cells for row in rows[:HEADER_SEARCH_ROWS] if len(row.cells) > 1]
    sides = (["".join(cells[side : side + 1]) for cells in wide] for side in range(5))
    down = max(header_score(names, recognise)[0] for names in sides)
    return max(find_header(rows, recognise)[0], (down, 0))


def sheet_of(source: str, rows: list[Row], recognise: Recognise) -> Sheet:
    """The rows, parted at their header."""
    if not rows:
        raise InputError(f"{source}: the table is empty")
    index = find_header(rows, recognise)[1]
    return Sheet(source, rows[index], rows[index + 1 :], above=rows[:index])


def chosen_table(source: str, found: Sequence[int], wanted: str | None) -> int:
    """Which of the tables in a text to read, given the line at which each starts."""
    if wanted is None and len(found) == 1:
        return 0
    if wanted and wanted in map(str, range(1, len(found) + 1)):
        return int(wanted) - 1
    tables = ", ".join(f"{index} at line {line}" for index, line in enumerate(found[:20], start=1))
    problem = "several tables" if wanted is None else f"no table is numbered {quote(wanted)}"
    raise InputError(f"{source}: {problem} ({tables}); choose with --sheet NUMBER")


def shared(text: str) -> str:
    """What a merged cell holds for its further cells. A count may be their sum, and stays put."""
    return "" if _COUNT.fullmatch(text) else text


def put(cells: list[str], column: int, text: str) -> None:
    """Set a cell, which may lie past the end of its row."""
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


def check_size(source: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a table that is past a limit."""
    for size, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise LimitError(f"{source}: the table is past the limit of {limit:,} {what}")
