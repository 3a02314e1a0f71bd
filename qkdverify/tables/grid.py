"""Any table file as a header and rows of text, with exact numbers and a place for each cell."""

import os
import re
import unicodedata
from collections.abc import Callable, Collection
from functools import cached_property
from pathlib import Path

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_FILE_BYTES
from qkdverify.tables.cells import Native, Recognise, Row, Sheet, Unusable, check_size
from qkdverify.tables.decoding import decode
from qkdverify.tables.delimited import read_delimited
from qkdverify.tables.json_files import read_json
from qkdverify.tables.numbers import (
    AmbiguousNumber,
    NotFinite,
    Number,
    decimal_mark_of,
    parse_number,
    quote,
)
from qkdverify.tables.workbook import read_workbook

FilePath = str | os.PathLike[str]

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_RULE = re.compile(r"[-=:+ ]*")


def plain_name(text: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


class Grid:
    """A table as text. Each of `rows` has a cell for each name in `header`.

    `notes` say what was assumed or left out, and `parameters` are the names and values that stand
    outside the rows of a JSON file. Errors name the file, the row and the column.
    """

    def __init__(self, sheet: Sheet, decimal: str | None = None) -> None:
        self.source, self.notes, self.parameters = sheet.source, sheet.notes, sheet.parameters
        self._decimal = decimal
        header = list(sheet.header.cells)
        while header and not header[-1]:
            header.pop()
        self.header = tuple(header)
        check_size(
            self.source,
            rows=len(sheet.rows),
            columns=len(header),
            cells=len(header) * len(sheet.rows),
        )
        self.rows = [self._fit(row) for row in sheet.rows if header and self._is_data(row)]
        if not self.rows:
            raise InputError(f"{self.source}: found no rows below a header")

    def column(self, *names: str) -> int | None:
        """The one column with any of these names, whatever its case, spaces and punctuation."""
        found = [index for index, name in enumerate(self.header) if name in names]
        wanted = set(map(plain_name, names)) - {""}
        if len(names) > 1 or not found:
            found = [index for index, name in enumerate(self.header) if plain_name(name) in wanted]
        if len(found) > 1:
            raise InputError(
                f"{self.source}: columns {found[0] + 1} and {found[1] + 1} both give "
                f"{quote(names[0])}; remove or rename one"
            )
        return found[0] if found else None

    def place(self, row: Row, column: int | None = None) -> str:
        """Such as `run.csv, row 3, column 'errors'`."""
        where = f"{self.source}, row {row.number}"
        return where if column is None else f"{where}, column {quote(self.header[column])}"

    def text(self, row: Row, column: int) -> str:
        """A cell that must not be empty."""
        cell = row.cells[column]
        if not cell or isinstance(cell, Unusable):
            raise InputError(f"{self.place(row, column)}: {cell or 'the cell is empty'}")
        return cell

    def number(self, row: Row, column: int, *, whole: bool = False) -> Number:
        """A cell as an exact number. NaN and infinities raise `NotFinite`, which holds the float.

        `1,234` is read by the decimal mark that the rest of the file uses. With `whole`, a count
        is expected, and so it is never taken for a fraction unless the user named the mark.
        """
        cell = self.text(row, column)
        try:
            return self.parse(cell, whole=whole)
        except NotFinite as error:
            raise NotFinite(f"{self.place(row, column)}: {error}", error.value) from None
        except InputError as error:
            kind = LimitError if isinstance(error, LimitError) else InputError
            raise kind(f"{self.place(row, column)}: {error}") from None

    def parse(self, cell: str, *, whole: bool = False) -> Number:
        """As `number`, for text that has no row."""
        if isinstance(cell, Native):
            return parse_number(cell, decimal=".")
        try:
            # Spreadsheets keep a number as text by writing '123 or ="123".
            return parse_number(cell := cell.lstrip("'=").strip('"'), decimal=self._decimal)
        except AmbiguousNumber as doubt:
            mark = self._evident_decimal
            if mark is None or (whole and mark == doubt.mark):
                raise
            return parse_number(cell, decimal=mark)

    @cached_property
    def _evident_decimal(self) -> str | None:
        texts = {cell for row in self.rows for cell in row.cells if not isinstance(cell, Native)}
        marks = set(map(decimal_mark_of, texts)) - {None}
        return marks.pop() if len(marks) == 1 else None

    def _is_data(self, row: Row) -> bool:
        """False for a comment, a ruled line, and the header repeated where files were joined."""
        if not any(row.cells):
            return False
        first = row.cells[0]
        if first.startswith("#") and sum(map(bool, row.cells)) <= len(self.header) // 2:
            return False
        if _RULE.fullmatch(first) and _RULE.fullmatch(line := "".join(row.cells)):
            return "--" not in line and "==" not in line
        return first != self.header[0] or tuple(row.cells[: len(self.header)]) != self.header

    def _fit(self, row: Row) -> Row:
        width = len(self.header)
        if len(row.cells) == width:
            return row
        if extra := next(filter(None, row.cells[width:]), None):
            raise InputError(
                f"{self.place(row)}: {quote(extra)} stands beyond the {width} columns of the "
                "header; name its column, or put a number that contains the delimiter in quotes"
            )
        return Row(row.number, [*row.cells[:width], *[""] * (width - len(row.cells))])


def read_grid(
    path: FilePath,
    *,
    names: Collection[str] | Callable[[str], bool] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Grid:
    """Read a CSV, TSV, xlsx or JSON file, told apart by content or by `.json`.

    `names` are the column names to expect, or a test for one: they tell the header from a title
    above it, and the sheet from its neighbours. `decimal` is `"."` or `","`.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    recognise = names if callable(names) else _among(names)
    source, data = os.fspath(path), read_bytes(path)
    if data.startswith(_ZIP):
        return Grid(read_workbook(data, source, sheet, recognise), decimal)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{source}: an xls or encrypted workbook; save it as plain xlsx or CSV")
    if sheet is not None:
        raise InputError(f"{source}: not an xlsx workbook, so it has no sheet {quote(sheet)}")
    text, notes = decode(data, source, encoding)
    is_json = _JSON_START.match(text) or (source.lower().endswith(".json") and text.strip())
    try:
        found = (read_json if is_json else read_delimited)(text, source, recognise)
    except InputError as error:
        if not notes:
            raise
        # Half of a Japanese or Chinese character can look like a backslash.
        raise type(error)(f"{error}. The file is not UTF-8: try --encoding") from None
    return Grid(found._replace(notes=notes + found.notes), decimal)


def read_bytes(path: FilePath) -> bytes:
    """A file, or a pipe, that is within the limit on size."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = file.read(MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else b""
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror}") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise LimitError(f"{os.fspath(path)}: past the limit of {MAX_FILE_BYTES // 10**6} MB")
    return data


def _among(names: Collection[str]) -> Recognise:
    known = set(map(plain_name, names))
    return lambda name: plain_name(name) in known
