"""Text that belongs to a column without being its name: a unit row, a unit column, a JSON key."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from qkdverify.errors import InputError
from qkdverify.tables.formats.cells import MAX_NAME
from qkdverify.tables.grid import Grid, plain_name
from qkdverify.tables.headers.bands import holds_number
from qkdverify.tables.headers.names import read_name
from qkdverify.tables.headers.sources import is_blank
from qkdverify.tables.headers.units import only_scale
from qkdverify.tables.headers.vocabulary import Key
from qkdverify.tables.numbers import quote

_UNIT_WORD = re.compile(r"(?<![a-z])(?i:units?|scale|multiplier|exponent)(?![a-z])|Units?$")


class Aside(NamedTuple):
    """If not `sure`, it may belong to a title. If `spilled`, it stands over an earlier column."""

    text: str
    sure: bool
    spilled: bool = False


def gathered(
    grid: Grid, in_header: Mapping[int, Sequence[Aside]], read: Mapping[int, Key]
) -> tuple[Mapping[int, list[Aside]], list[str]]:
    """The asides of the columns that are read, and as remarks all that has no such column."""
    asides = defaultdict(list, {column: list(in_header.get(column, ())) for column in read})
    remarks = list(grid.remarks)

    def is_numeric(column: int) -> bool:
        return any(map(holds_number, grid.sample(column)))

    for name, text in grid.parameters:
        columns = _named_by(name, grid, read)
        for column in columns:
            asides[column].append(Aside(text, True))
        if not columns and (_UNIT_WORD.search(name) or not holds_number(text)):
            remarks.append(f"{name}, {text}" if _UNIT_WORD.search(name) else text)
    for column, texts in in_header.items():
        if column not in read and texts and not is_numeric(column):
            remarks += [aside.text for aside in texts if not aside.spilled]
    for index, name in enumerate(grid.header):
        columns = _named_by(name, grid, read)
        # Above an empty column, a unit was parted from the name before it.
        sample = {text for text in grid.sample(index) if not is_blank(text)}
        is_called_unit = bool(_UNIT_WORD.search(name))
        if index in read or not (columns or _are_units(sample or {name}, is_called_unit)):
            continue
        if not columns and index - 1 in read and not is_called_unit:
            columns = [index - 1]
        elif not columns and (index - 1 in read or not is_numeric(index - 1)):
            remarks += [f"unit {text}" for text in sample or {name}]
        units = grid.distinct(index) if sample else set(filter(only_scale, [name]))
        if columns and len(units) > 1:
            raise InputError(
                f"{grid.source}, column {quote(name)}: the unit differs from row to row; write "
                "each unit after its number, or use one for all"
            )
        for column in columns:
            asides[column] += [Aside(text, True) for text in units]
    return asides, remarks


def margins(grid: Grid, read: Mapping[int, Key]) -> list[str]:
    """The sentences in columns that are not read, or above ones that are empty."""
    others = (index for index in range(len(grid.header)) if index not in read)
    texts = (
        text for index in others for text in sorted(grid.sample(index)) or [grid.header[index]]
    )
    return list(islice((text for text in texts if " " in text and not holds_number(text)), 500))


def _are_units(texts: set[str], is_called_unit: bool) -> bool:
    """Under another name, 1000 is a value and M a label."""
    return all(
        only_scale(text)
        and (is_called_unit or not (holds_number(text) or (text.isalpha() and len(text) == 1)))
        for text in texts
    )


def _named_by(name: str, grid: Grid, read: Mapping[int, Key]) -> list[int]:
    """The columns whose unit is held under a name such as `gain_unit` or `units.gain`."""
    stem = _UNIT_WORD.sub(" ", name)
    if stem == name or len(name) > MAX_NAME or not plain_name(stem):
        return []
    key = read_name(stem).key or read_name(stem).loose
    return [
        column
        for column, held in read.items()
        if (key and key.covers(held)) or plain_name(grid.header[column]).endswith(plain_name(stem))
    ]
