"""CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from qkdverify.errors import InputError, LimitError
from qkdverify.tables.formats.cells import (
    HEADER_SEARCH_ROWS,
    SURE_NAMES,
    Recognise,
    Row,
    Sheet,
    check_size,
    find_header,
    sheet_of,
    table_score,
)
from qkdverify.tables.formats.markup import printed
from qkdverify.tables.formats.spaced import regrouped

_DELIMITERS = ",;\t| "
_MAX_LINE = 1_000_000
_FIRST_ROWS = 5 * HEADER_SEARCH_ROWS
_HEADER_SEARCH_CHARACTERS = 2 * _MAX_LINE
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[^\S\n]*(?=\n)', re.IGNORECASE)
_OPEN_SUBSCRIPT = re.compile(r"[_^]\{[^{}]*$")


def read_delimited(text: str, source: str, recognise: Recognise) -> Sheet:
    """The first rows at once, and the others as they are asked for."""
    # Each row may be followed by an empty one.
    check_size(source, rows=text.count("\n") // 2 - HEADER_SEARCH_ROWS)
    filled = 0
    for lines in _pages(text):
        if max(map(len, lines)) > _MAX_LINE:
            raise LimitError(f"{source}: a line is past the limit of {_MAX_LINE:,} characters")
        filled += len(lines) - lines.count("")
    choices = _DELIMITERS
    if (hint := _EXCEL_HINT.match(text)) and hint[1] != '"':
        choices, text = hint[1], text[hint.end() :]
    start = text[:_HEADER_SEARCH_CHARACTERS].split("\n")
    delimiter, _ = best_delimiter(start[:_FIRST_ROWS], source, recognise, choices)
    reader = _rows(chain.from_iterable(_pages(text)), delimiter, source)
    rows = list(islice(reader, _FIRST_ROWS))
    more = reader if len(rows) == _FIRST_ROWS else ()
    sheet = sheet_of(source, _tidied(rows, start, delimiter, recognise), recognise)
    header = sheet.header
    filled -= sum(map(bool, start[: header.number])) + bool(hint)
    cells = text.count(delimiter) if delimiter != " " else len(header.cells) * filled
    check_size(source, rows=filled, cells=cells)
    if delimiter == " " and header.cells[0] in ("#", "%"):
        header = Row(header.number, header.cells[1:])
    return sheet._replace(header=header, more=more, delimiter=delimiter)


def best_delimiter(
    lines: list[str], source: str, recognise: Recognise, choices: str = _DELIMITERS
) -> tuple[str, int]:
    """The delimiter that shows the most known names, and their number."""

    def merit(delimiter: str) -> tuple[int, ...]:
        rows: list[Row] = []
        # A quote that is stray under this delimiter may be in place under another.
        with suppress(InputError):
            rows.extend(islice(_rows(lines, delimiter, source), HEADER_SEARCH_ROWS))
        rows = _tidied(rows, lines, delimiter, recognise)
        known, words = table_score(rows, recognise)
        # Spaces also part the words of a title or of a name, so they must show more.
        is_sign = delimiter != " "
        is_sure = is_sign and find_header(rows, recognise)[0][0] >= SURE_NAMES
        return (
            is_sure,
            known + SURE_NAMES * (is_sign and known > 1),
            words > 1 and is_sign,
            words,
            known,
        )

    text = "".join(lines)
    merits: dict[str, tuple[int, ...]] = {}
    for delimiter in [one for one in choices if one in text] or choices[0]:
        if delimiter != " " or not any(is_sure for is_sure, *_ in merits.values()):
            merits[delimiter] = merit(delimiter)
    best = max(merits, key=merits.__getitem__)
    return best, merits[best][-1]


def _pages(text: str) -> Iterator[list[str]]:
    """The lines, a few at a time: all at once would take thrice the memory of the text."""
    start = 0
    while (end := text.find("\n", start + _MAX_LINE)) >= 0:
        yield text[start:end].split("\n")
        start = end + 1
    yield text[start:].split("\n")


def _rows(lines: Iterable[str], delimiter: str, source: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    # Only a quotation that is never closed takes in the mark at the end.
    ended = chain((line + "\n" for line in lines), ["\uffff"])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for raw in reader:
            cells = list(map(str.strip, raw))
            if any(cells):
                if cells[-1][-1:] == "\uffff":
                    if reader.line_num == number and cells == ["\uffff"]:
                        continue
                    raise InputError(f"{source}, row {number}: a quotation mark is never closed")
                yield tuple.__new__(Row, (number, cells))  # In half the time of Row().
            number = reader.line_num + 1
    except csv.Error:
        raise LimitError(
            f"{source}, row {number}: a cell is past the limit of {csv.field_size_limit():,} "
            "characters, or a quotation mark is never closed"
        ) from None


def _tidied(rows: list[Row], lines: list[str], delimiter: str, recognise: Recognise) -> list[Row]:
    if delimiter == " " and rows and rows[-1].number <= len(lines):
        return regrouped(rows, lines, recognise)
    if delimiter == "|":
        return [Row(row.number, list(map(printed, row.cells))) for row in rows]
    if delimiter == ",":
        return [Row(row.number, _subscripts_joined(row.cells)) for row in rows]
    return rows


def _subscripts_joined(cells: Iterable[str]) -> list[str]:
    """The comma of `n_{Z,\\mu}` parts no cells."""
    joined: list[str] = []
    for cell in cells:
        if joined and "}" in cell and _OPEN_SUBSCRIPT.search(joined[-1][-40:]):
            joined[-1] += f",{cell}"
        else:
            joined.append(cell)
    return joined
