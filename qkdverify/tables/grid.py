"""Any table file as a header and rows of text, with exact numbers and a place for each cell."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

from qkdverify.errors import InputError, LimitError
from qkdverify.tables.formats.cells import (
    HEADER_SEARCH_ROWS,
    Absent,
    Native,
    Recognise,
    Row,
    Sheet,
    Unusable,
    check_size,
)
from qkdverify.tables.formats.files import FilePath, read_bytes, read_sheet
from qkdverify.tables.formats.packed import PackedRows
from qkdverify.tables.numbers import (
    AmbiguousNumber,
    NotFinite,
    Number,
    decimal_mark_of,
    parse_number,
    quote,
)

__all__ = ["FilePath", "Grid", "is_rule", "plain_name", "read_bytes", "read_grid"]

_RULE = re.compile(r"[-=:+ ]*")
_DIGITS = str.maketrans("23456789", "11111111")
_MAX_REMARKS = 1000


def plain_name(text: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def is_rule(row: Row) -> bool:
    """Whether a row is a ruled line."""
    line = "".join(row.cells)
    return bool(_RULE.fullmatch(line)) and ("--" in line or "==" in line)


class Grid:
    """A table as text. Each of `rows` has a cell for each name in `header`.

    `notes` say what was assumed or left out, and `parameters` are the names and values that stand
    outside the rows of a JSON file. `remarks` are the comments and the text around the table.
    Errors name the file, the row and the column.
    """

    def __init__(self, sheet: Sheet, decimal: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
        self.source, self.notes, self.parameters = sheet.source, sheet.notes, sheet.parameters
        self.remarks, self.origins = list(sheet.remarks), sheet.origins
        self._decimal = decimal
        header = list(sheet.header.cells)
        while header and not header[-1]:
            header.pop()
        self.header = tuple(header)
        if any(cell[:1].isdigit() for row in sheet.above for cell in row.cells[1:]):
            self.notes += (f"The rows above the header (row {sheet.header.number}) were not read.",)
        self._check_size(len(sheet.rows))
        more = iter(sheet.more)
        following = next(more, None)
        rows = self._data(sheet, chain([following], more) if following else ())
        self.rows: Sequence[Row] = PackedRows(rows) if following else list(rows)
        self._check_size(len(self.rows))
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

    def pages(self, column: int) -> Iterable[list[str]]:
        """The cells of a column in a few lists, which is the quick way through a long table."""
        if isinstance(self.rows, PackedRows):
            return self.rows.pages(column)
        return [[row.cells[column] for row in self.rows]]

    def sample(self, column: int) -> set[str]:
        """The texts in the first rows of a column, which show what kind it is."""
        rows = self.rows[:HEADER_SEARCH_ROWS] if 0 <= column < len(self.header) else []
        return {row.cells[column] for row in rows} - {""}

    def distinct(self, column: int) -> set[str]:
        """The texts in a column."""
        return set(chain.from_iterable(self.pages(column)))

    @property
    def listing(self) -> str:
        """The header, for a message."""
        more = ", ..." if len(self.header) > 12 else ""
        return f"The header has {', '.join(map(quote, self.header[:12]))}{more}"

    def line(self, row: Row) -> str:
        """Such as `row 3`, or `column 3` if the table was turned on its side."""
        return f"{'column' if self.origins else 'row'} {row.number}"

    def cell(self, row: Row, column: int) -> str:
        """Such as `row 3, column 'errors'`."""
        name = quote(self.header[column])
        if self.origins:
            return f"row {self.origins[column]} ({name}), column {row.number}"
        return f"row {row.number}, column {name}"

    def place(self, row: Row, column: int | None = None) -> str:
        """Such as `run.csv, row 3, column 'errors'`."""
        return f"{self.source}, {self.line(row) if column is None else self.cell(row, column)}"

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
        marks: set[str | None] = set()
        for column in range(len(self.header)):
            for page in self.pages(column):
                # Only the pattern of digits matters, and a long column has few patterns.
                texts = "\0".join(cell for cell in page if not isinstance(cell, Native))
                marks.update(map(decimal_mark_of, set(texts.translate(_DIGITS).split("\0"))))
        marks.discard(None)
        return marks.pop() if len(marks) == 1 else None

    def _check_size(self, rows: int) -> None:
        check_size(self.source, rows=rows, columns=len(self.header), cells=len(self.header) * rows)

    def _data(self, sheet: Sheet, more: Iterable[Row]) -> Iterator[Row]:
        if not self.header:
            return
        width, name = len(self.header), self.header[0]
        usual = max(len(sheet.header.cells), min((len(row.cells) for row in sheet.rows), default=0))
        for row in chain(sheet.rows, more):
            cells = row.cells
            if len(cells) == width and cells[0][:1].isalnum() and cells[0] != name:
                yield row
            elif len(cells) > usual and sheet.delimiter in (",", " ") and cells[0][:1] != "#":
                # An unquoted `1,460` shifts the rest of its row, even if an empty cell falls off.
                raise InputError(
                    f"{self.place(row)}: {len(cells)} cells under a header of "
                    f"{len(sheet.header.cells)}; put a number or a name that contains "
                    f"{sheet.delimiter!r} in quotes"
                )
            elif self._is_data(row):
                yield self._fit(row, Absent() if sheet.delimiter else "")

    def _is_data(self, row: Row) -> bool:
        """False for a comment, a ruled line, and the header repeated where files were joined."""
        if not any(row.cells) or is_rule(row):
            return False
        if row.cells[0].startswith("#") and sum(map(bool, row.cells)) <= len(self.header) // 2:
            self.remarks += [" ".join(row.cells)] * (len(self.remarks) < _MAX_REMARKS)
            return False
        return tuple(row.cells[: len(self.header)]) != self.header

    def _fit(self, row: Row, filler: str) -> Row:
        width = len(self.header)
        if len(row.cells) == width:
            return row
        if extra := next(filter(None, row.cells[width:]), None):
            raise InputError(
                f"{self.place(row)}: {quote(extra)} stands beyond the {width} columns of the "
                "header; name its column, or put a number that contains the delimiter in quotes"
            )
        return Row(row.number, [*row.cells[:width], *[filler] * (width - len(row.cells))])


def read_grid(
    path: FilePath,
    *,
    names: Collection[str] | Callable[[str], bool] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Grid:
    """Read a CSV, TSV, xlsx, JSON, LaTeX or Markdown file.

    `names` are the column names to expect, or a test for one: they tell the header from a title
    above it, and the sheet from its neighbours. `decimal` is `"."` or `","`.
    """
    recognise = names if callable(names) else _among(names)
    return Grid(read_sheet(path, recognise, encoding, sheet), decimal)


def _among(names: Collection[str]) -> Recognise:
    known = set(map(plain_name, names))
    return lambda name: plain_name(name) in known
