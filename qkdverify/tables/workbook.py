"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_FILE_BYTES
from qkdverify.tables.cells import (
    HEADER_SEARCH_ROWS,
    Native,
    Recognise,
    Row,
    Sheet,
    Unusable,
    check_size,
    find_header,
    skipped_title,
)
from qkdverify.tables.numbers import quote

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):\1([0-9]{1,7})"')
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')
_NO_VALUE = Unusable("a formula with no stored value; recalculate and save it in a spreadsheet")


def read_workbook(data: bytes, source: str, sheet: str | None, recognise: Recognise) -> Sheet:
    """The named sheet, or else the only visible one that holds a table."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            return _read(data, source, sheet, recognise)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part happens to raise.
        raise InputError(
            f"{source}: not a readable xlsx workbook ({quote(str(error))}); save it as xlsx or CSV"
        ) from None


def _read(data: bytes, source: str, wanted: str | None, recognise: Recognise) -> Sheet:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
            raise LimitError(
                f"{source}: unpacked, the workbook is past the limit of "
                f"{MAX_FILE_BYTES // 10**6} MB; save the table as CSV"
            )
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheet = _choose(book, source, wanted, recognise)
        markup = archive.read(sheet._worksheet_path)
        placeholders = bool(_NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))
    source = f"{source}, sheet {quote(sheet.title)}"
    rows = {row.number: list(row.cells) for row in _rows(sheet, source)}
    if _FORMULA.search(markup):
        formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        _mark_uncalculated(rows, formulas[sheet.title], source, placeholders)
    _fill_merged(rows, markup, source)
    filled = [Row(number, rows[number]) for number in sorted(rows)]
    if not filled:
        raise InputError(f"{source}: the sheet is empty")
    index = find_header(filled, recognise)[1]
    header = filled[index]
    return Sheet(source, header, filled[index + 1 :], skipped_title(filled[:index], header))


def _choose(book: Any, source: str, wanted: str | None, recognise: Recognise) -> Any:
    if wanted is not None:
        sheets = [one for one in book.worksheets if one.title.casefold() == wanted.casefold()]
        if sheets:
            return sheets[0]
        names = ", ".join(quote(one.title) for one in book.worksheets[:20])
        raise InputError(f"{source}: no sheet is named {quote(wanted)}; there are {names}")
    visible = [one for one in book.worksheets if one.sheet_state == "visible"]
    scores = [
        find_header(list(islice(_rows(one, source), HEADER_SEARCH_ROWS)), recognise)[0]
        for one in visible
    ]
    sheets = [one for one, (known, _) in zip(visible, scores, strict=True) if known] or [
        one for one, (_, words) in zip(visible, scores, strict=True) if words
    ]
    if len(sheets) > 1:
        names = ", ".join(quote(one.title) for one in sheets[:20])
        raise InputError(f"{source}: several sheets hold a table ({names}); choose with --sheet")
    return (sheets or visible)[0]


def _cells(sheet: Any, source: str) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Some writers declare fewer rows than they store.
    total = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        total += len(cells)
        check_size(source, rows=number - HEADER_SEARCH_ROWS, cells=total)
        yield number, cells


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    for number, cells in _cells(sheet, source):
        texts = [_text(cell) for cell in cells]
        if any(texts):
            yield Row(number, texts)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    stored = Decimal(repr(value))
    layout = _LITERALS.sub("", cell.number_format).split(";")[0]
    if not stored.is_finite() or layout == "General":
        return Native(repr(value))
    # A stored number has lost its trailing zeros; the format shows them, as in 5.00%.
    percent = "%" in layout
    stored = stored.scaleb(2 * percent)
    shown = len(decimals[1]) if (decimals := re.search(r"\.(0+)", layout)) else 0
    if "E+" in layout.upper():
        if not stored:
            return Native("0.0E+00")
        shown -= stored.adjusted()
    places = max(shown, -int(stored.normalize().as_tuple().exponent), 0)
    return Native(f"{stored:.{places}f}{'%' * percent}")


def _put(rows: dict[int, list[str]], number: int, column: int, text: str) -> None:
    cells = rows.setdefault(number, [])
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


def _mark_uncalculated(
    rows: dict[int, list[str]], formulas: Any, source: str, placeholders: bool
) -> None:
    """Libraries that write formulas store nothing or 0, and 0 errors would lengthen the key."""
    for number, cells in _cells(formulas, source):
        for column, cell in enumerate(cells):
            if cell.data_type == "f":
                stored = "".join(rows.get(number, [])[column : column + 1])
                if not stored or (placeholders and not stored.strip("0.%")):
                    _put(rows, number, column, _NO_VALUE)


def _fill_merged(rows: dict[int, list[str]], markup: bytes, source: str) -> None:
    """A cell merged down a column, such as a basis beside its three states, holds for each row."""
    from openpyxl.utils import column_index_from_string

    total = 0
    for letters, first, last in _MERGED_DOWN.findall(markup):
        column = column_index_from_string(letters.decode()) - 1
        span = range(int(first) + 1, int(last) + 1)
        total += len(span) * (column + 1)
        check_size(source, cells=total)
        for text in rows.get(int(first), [])[column : column + 1]:
            for number in filter(rows.__contains__, span):
                _put(rows, number, column, text)
