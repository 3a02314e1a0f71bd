"""The ways in which a sheet may be meant: with a header of several rows, or on its side."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qkdverify.errors import InputError
from qkdverify.tables.formats.cells import (
    MAX_COLUMNS,
    MAX_NAME,
    Recognise,
    Row,
    Sheet,
    header_score,
)
from qkdverify.tables.grid import is_rule
from qkdverify.tables.headers.asides import Aside
from qkdverify.tables.headers.bands import holds_number, one_text, without_bands
from qkdverify.tables.headers.names import read_name
from qkdverify.tables.headers.units import Kind, only_scale
from qkdverify.tables.headers.vocabulary import LABELS

_MAX_HEADER_ROWS = 4
_UNIT_ROW = re.compile(r"\W*(?:units?|scale)?\W*", re.I)


class Shape(NamedTuple):
    """A sheet with one name for each column, and what else stands in the column's header."""

    sheet: Sheet
    asides: dict[int, list[Aside]]
    # Each column's name in the one row that looked most like a header.
    own_names: Sequence[str]


def shapes(sheet: Sheet, recognise: Recognise) -> Iterator[Shape]:
    """The plainest first."""
    upright = without_bands(sheet)
    heads, body = _heads_below(upright)
    above = [row for row in upright.above if _is_aligned(row, upright)]
    titles = [_line(row, sheet) for row in upright.above if row not in above]
    upright = upright._replace(rows=body, remarks=(*upright.remarks, *titles))
    rows = [*above, upright.header, *heads]
    if not any(map(_has_names, heads)):
        yield _stacked(upright, rows, len(above), None)
    if len(rows) > 1:
        yield _stacked(upright, rows, len(above), recognise)
    if not sheet.more and len(sheet.rows) < MAX_COLUMNS:
        yield from _turned(sheet, recognise)


def _line(row: Row, sheet: Sheet) -> str:
    return (" " if sheet.delimiter == " " else ", ").join(dict.fromkeys(filter(None, row.cells)))


def _has_names(row: Row) -> bool:
    return any(_is_name_part(cell) and not _is_unit_word(cell) for cell in row.cells)


def _is_unit_word(cell: str) -> bool:
    return bool(re.fullmatch(r"\W*(?:counts?|pulses|clicks|bits|n)\W*", cell))


def _is_name_part(cell: str) -> bool:
    if not cell or len(cell) > MAX_NAME or holds_number(cell):
        return False
    name = read_name(cell)
    roles = {word.role for word in name.words} - {"filler"}
    return (
        bool(roles) and "" not in roles and all(one.kind is not Kind.FACTOR for one in name.scales)
    )


def _is_aligned(row: Row, sheet: Sheet) -> bool:
    """Whether the cells of a row above the header stand over columns, as a title's do not."""
    # The table itself may start some columns in.
    margin = min(
        next((at for at, cell in enumerate(one.cells) if cell), 0) for one in (row, sheet.header)
    )
    cells, width = row.cells[margin:MAX_COLUMNS], len(sheet.header.cells) - margin
    filled = [index for index, cell in enumerate(cells) if cell]
    if is_rule(row) or (sheet.delimiter == " " and len(cells) != width):
        return False
    if not filled or not cells[0]:
        return True
    if one_text(row):
        return 1 < len(filled) < width and _is_name_part(cells[0])
    if any(holds_number(cell) and not only_scale(cell) and cell != "1" for cell in cells):
        return False
    is_full = 0 <= width - len(filled) <= 1
    if filled[-1] >= len(filled) or (is_full and not any(map(holds_number, cells))):
        return True
    units = [cell for cell in cells[1:] if cell and not _is_name_part(cell)]
    is_long = len(filled) > 2 or not any(read_name(cell).scales for cell in cells[1:2])
    return is_long and all(cell in ("-", "–", "1", "#") or only_scale(cell) for cell in units)


def _heads_below(sheet: Sheet) -> tuple[list[Row], list[Row]]:
    """The rows of units or of further names below the header, and the rows after them."""
    heads: list[Row] = []
    others: list[Row] = []
    for row in sheet.rows[:_MAX_HEADER_ROWS]:
        cells = row.cells or [""]
        if (
            (cells[0].startswith("#") and not any(map(only_scale, cells[1:])))
            or is_rule(row)
            or list(cells) == list(sheet.header.cells)
        ):
            others.append(row)
        elif _is_head(row, sheet.header):
            heads.append(row)
        else:
            break
    return heads, others + sheet.rows[len(heads) + len(others) :]


def _is_head(row: Row, header: Row) -> bool:
    for name, cell in zip(header.cells, row.cells, strict=False):
        if holds_number(cell) and cell[0] not in "([":
            if not (_UNIT_ROW.fullmatch(row.cells[0]) and (cell == "1" or only_scale(cell))):
                return False
        elif cell != name and len(name) < MAX_NAME > len(cell):
            key = read_name(name).key
            if key and key.quantity in LABELS and read_name(cell).is_label:
                return False
    return True


def _stacked(sheet: Sheet, heads: list[Row], main: int, recognise: Recognise | None) -> Shape:
    """One header from several rows. Without `recognise`, only the `main` row gives names."""
    width = min(max(len(row.cells) for row in heads), MAX_COLUMNS + 1)
    if sheet.delimiter == " ":
        uneven = [row for row in heads[main + 1 :] if len(row.cells) != len(heads[main].cells)]
        heads = [row for row in heads if row not in uneven]
        sheet = sheet._replace(remarks=(*sheet.remarks, *(_line(row, sheet) for row in uneven)))
    stacks = [[*row.cells[:width], *[""] * (width - len(row.cells))] for row in heads]
    naming = [index for index, row in enumerate(heads) if index >= main and _has_names(row)]
    lowest = max(naming, default=main) if recognise else main
    repeated = Counter(stacks[lowest])
    names, asides = [], {}
    groups = [""] * lowest
    for column, cells in enumerate(zip(*stacks, strict=True)):
        own, spilled = cells[lowest], []
        for level, cell in enumerate(cells[:lowest]):
            if cell not in ("", groups[level]) and not only_scale(cell):
                groups[level:] = [cell] + [""] * (lowest - level - 1)
            elif groups[level] and not cell:
                spilled.append(groups[level])
        parts = [cells[main]]
        if recognise:
            is_part = bool(own) and (repeated[own] > 1 or not recognise(own))
            stack = [*groups, own] if is_part else cells[: lowest + 1]
            parts = _parts(stack, cells[main], recognise, repeated[own] > 1)
        names.append(" ".join(parts))
        asides[column] = [
            *(
                Aside(cell, level >= main)
                for level, cell in enumerate(cells)
                if cell and cell not in parts
            ),
            *(Aside(cell, False, True) for cell in spilled if cell not in parts),
        ]
    if sheet.delimiter == " " and 0 < (used := max(map(_width, sheet.rows), default=0)) < width:
        asides[used - 1].append(Aside(" ".join(names[used:]), False))
    while len(names) > len(heads[main].cells) and not names[-1]:
        names.pop()
    titles = [row for row in sheet.above if row not in heads]
    return Shape(
        sheet._replace(header=Row(sheet.header.number, names), above=titles), asides, stacks[main]
    )


def _parts(stack: Sequence[str], main: str, recognise: Recognise, is_needed: bool) -> list[str]:
    """The cells of one column that make its name."""
    parts = [cell for cell in dict.fromkeys(stack) if cell and len(cell) < MAX_NAME]
    parts = [cell for cell in parts if not only_scale(cell)]
    known = [cell for cell in parts if cell == main or _is_name_part(cell) or holds_number(cell)]
    for choice in (parts, known):
        if recognise(" ".join(choice)):
            return choice
    return parts if is_needed else [next(filter(recognise, [main, *parts[::-1]]), main)]


def _width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row.cells) if cell), default=0)


def _heads_names(cells: Sequence[str]) -> bool:
    """Whether the start of a row, as `quantity, basis, state`, only heads the names below it."""
    words = [word for cell in cells for word in read_name(cell[:MAX_NAME]).words]
    is_label = any(word.value in LABELS for word in words)
    return (
        is_label
        and sum(map(bool, cells)) > 1
        and all(word.role in ("", "filler") for word in words)
    )


def _turned(sheet: Sheet, recognise: Recognise) -> Iterator[Shape]:
    """One quantity a row, and one block, basis or state a column."""
    widths = {row.number: len(row.cells) for row in (*sheet.above, sheet.header, *sheet.rows)}
    sheet = without_bands(sheet, has_header=False)
    rows = [row for row in (*sheet.above, sheet.header, *sheet.rows) if any(row.cells)]
    added = max((len(row.cells) - widths[row.number] for row in rows), default=0)
    rows = [row for row in rows if not is_rule(row)]
    starts = Counter(
        (
            next((index for index, cell in enumerate(row.cells) if holds_number(cell)), 0),
            _width(row),
        )
        for row in rows
    )
    lead, width = max((one for one in starts if one[0]), key=starts.__getitem__, default=(0, 0))
    scores = [
        header_score([row.cells[side] for row in rows if len(row.cells) > side], recognise)
        for side in range(lead)
    ]
    if not 0 < lead <= _MAX_HEADER_ROWS or width > MAX_COLUMNS or not max(scores)[0]:
        return
    remarks, kept = list(sheet.remarks), []
    has_begun = False
    for row in rows:
        if _heads_names(row.cells[:lead]):
            row = Row(row.number, [""] * lead + list(row.cells[lead:]))
        is_named = not one_text(row) and any(map(recognise, row.cells[:lead]))
        has_begun |= is_named and _width(row) > lead
        if row.cells[0].startswith("#") or (one_text(row) and row.cells[0]):
            remarks.append(_line(row, sheet))
        elif has_begun or lead < _width(row) <= width:
            kept.append(row)
            if not has_begun:
                remarks += [_line(row, sheet)] if sheet.delimiter == " " else row.cells
        else:
            remarks.append(_line(row, sheet))
    for row in kept:
        if any(map(holds_number, row.cells[width:])):
            raise InputError(
                f"{sheet.source}, row {row.number}: {_width(row)} cells where the other rows have "
                f"{width}; put a number that contains the delimiter in quotes"
            )
    columns = [
        Row(side + 1 - added, [row.cells[side] if side < len(row.cells) else "" for row in kept])
        for side in range(max(map(_width, kept), default=0))
    ]
    # A column of units may also stand to the right of the values.
    heads, body = columns[:lead], list[Row]()
    for column in columns[lead:]:
        (body if any(map(holds_number, column.cells)) else heads).append(column)
    if body:
        main = scores.index(max(scores))
        origins = tuple(row.number for row in kept)
        turned = sheet._replace(header=heads[main], rows=body, above=(), delimiter="")
        turned = turned._replace(remarks=tuple(remarks), origins=origins)
        yield _stacked(turned, heads, main, recognise)
