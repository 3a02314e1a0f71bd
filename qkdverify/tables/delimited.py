"""CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_ROWS
from qkdverify.tables.cells import (
    HEADER_SEARCH_ROWS,
    Recognise,
    Row,
    Sheet,
    check_size,
    find_header,
    skipped_title,
)

_DELIMITERS = ",;\t| "
_MAX_LINE = 1_000_000
_HEADER_SEARCH_CHARACTERS = 2 * _MAX_LINE
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def read_delimited(text: str, source: str, recognise: Recognise) -> Sheet:
    """Find the delimiter and the header together: the pair that shows the most known names."""
    # Each row may be followed by an empty one.
    check_size(source, rows=text.count("\n") // 2 - HEADER_SEARCH_ROWS)
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise LimitError(f"{source}: a line is past the limit of {_MAX_LINE:,} characters")
    delimiters = _DELIMITERS
    if (hint := _EXCEL_HINT.fullmatch(lines[0])) and hint[1] != '"':
        delimiters, lines[0] = hint[1], ""
    start = "\n".join(lines[: 5 * HEADER_SEARCH_ROWS])[:_HEADER_SEARCH_CHARACTERS].split("\n")
    delimiter = max(delimiters, key=lambda one: _merit(start, one, source, recognise))

    reader = _rows(lines, delimiter, source)
    rows = list(islice(reader, HEADER_SEARCH_ROWS))
    if not rows:
        raise InputError(f"{source}: the file is empty")
    index = find_header(rows, recognise)[1]
    header = rows[index]
    below = lines[header.number :]
    check_size(
        source,
        rows=len(below) - below.count(""),
        cells=text.count(delimiter) if delimiter != " " else len(header.cells) * len(below),
    )
    rows += islice(reader, MAX_ROWS + 1)
    if delimiter == " " and header.cells[0] in ("#", "%"):
        header = Row(header.number, header.cells[1:])
    body = rows[index + 1 :]
    if delimiter in ", ":
        _refuse_split_cells(source, header, body, delimiter)
    return Sheet(source, header, body, skipped_title(rows[:index], header))


def _merit(lines: list[str], delimiter: str, source: str, recognise: Recognise) -> tuple[int, ...]:
    rows: list[Row] = []
    # A quote that is stray under this delimiter may be in place under another.
    with suppress(InputError):
        rows.extend(islice(_rows(lines, delimiter, source), HEADER_SEARCH_ROWS))
    (known, words), _ = find_header(rows, recognise)
    # Spaces also part the words of a title or of a name, so they come last.
    return known > 1 and delimiter != " ", known, words > 1 and delimiter != " ", words


def _rows(lines: Sequence[str], delimiter: str, source: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if reader.line_num == len(lines) > number and raw[-1].endswith("\n"):
                raise InputError(f"{source}, row {number}: a quotation mark is never closed")
            if any(cells):
                yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise LimitError(
            f"{source}, row {number}: a cell is past the limit of {csv.field_size_limit():,} "
            "characters, or a quotation mark is never closed"
        ) from None


def _refuse_split_cells(source: str, header: Row, rows: list[Row], delimiter: str) -> None:
    """An unquoted `1,460` shifts the rest of its row, even if only an empty cell falls off."""
    usual = max(len(header.cells), min((len(row.cells) for row in rows), default=0))
    for row in rows:
        if len(row.cells) > usual and not row.cells[0].startswith("#"):
            raise InputError(
                f"{source}, row {row.number}: {len(row.cells)} cells under a header of "
                f"{len(header.cells)}; put a number or a name that contains {delimiter!r} in quotes"
            )
