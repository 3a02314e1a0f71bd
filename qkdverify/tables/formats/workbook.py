"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_FILE_BYTES
from qkdverify.tables.formats.cells import (
    HEADER_SEARCH_ROWS,
    Recognise,
    Row,
    Sheet,
    Unusable,
    check_size,
    put,
    shared,
    sheet_of,
    table_score,
)
from qkdverify.tables.formats.number_formats import cell_text, lost_zeros
from qkdverify.tables.numbers import quote

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(
    rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:OnSave|Completed)=["'](?:0|false)"""
)
_MANUAL = re.compile(rb"""calcMode=["']manual""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
_HIDDEN = re.compile(
    rb"""<(?:\w+:)?(row|col) (?=[^>]*\b(?:hidden=["'](?:1|true)|(?:ht|width)=["']0["']))[^>]*"""
)
_POSITION = re.compile(rb"""\b(?:r|min|max)=["']([0-9]{1,7})""")
# The two vacuum cells of a block may truly be 0.
_MOST_TRUE_ZEROS = 2
_NO_VALUE = Unusable("a formula with no stored value; recalculate and save it in a spreadsheet")

# For each column and format, the rows and their numbers.
_Formatted = dict[tuple[int, str], list[tuple[int, float]]]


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
        settings = archive.read("xl/workbook.xml")
    source = f"{source}, sheet {quote(sheet.title)}"
    formatted: _Formatted = defaultdict(list)
    rows = {row.number: list(row.cells) for row in _rows(sheet, source, formatted)}
    for (column, layout), cells in formatted.items():
        places = lost_zeros({value for _, value in cells}, layout)
        for number, value in cells:
            if value in places:
                rows[number][column] = cell_text(value, layout, places[value])
    notes = list(_hidden(markup, rows))
    if _FORMULA.search(markup):
        formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        _mark_uncalculated(rows, formulas[sheet.title], source, settings)
        if _MANUAL.search(settings):
            notes.append("The workbook is calculated by hand, so its formulas may be out of date.")
    _fill_merged(rows, markup, source)
    filled = [Row(number, rows[number]) for number in sorted(rows)]
    return sheet_of(source, filled, recognise)._replace(notes=tuple(notes), remarks=(sheet.title,))


def _choose(book: Any, source: str, wanted: str | None, recognise: Recognise) -> Any:
    if wanted is not None:
        sheets = [one for one in book.worksheets if one.title.casefold() == wanted.casefold()]
        if sheets:
            return sheets[0]
        names = ", ".join(quote(one.title) for one in book.worksheets[:20])
        raise InputError(f"{source}: no sheet is named {quote(wanted)}; there are {names}")
    visible = [one for one in book.worksheets if one.sheet_state == "visible"]
    scores = [
        table_score(
            list(islice(_rows(one, source, defaultdict(list)), HEADER_SEARCH_ROWS)), recognise
        )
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


def _rows(sheet: Any, source: str, formatted: _Formatted) -> Iterator[Row]:
    for number, cells in _cells(sheet, source):
        for column, cell in enumerate(cells):
            if type(cell.value) in (int, float) and "." in cell.number_format:
                formatted[column, cell.number_format].append((number, cell.value))
        texts = [cell_text(cell.value, cell.number_format) for cell in cells]
        if any(texts):
            yield Row(number, texts)


def _hidden(markup: bytes, rows: dict[int, list[str]]) -> Iterator[str]:
    """What a spreadsheet does not show is read all the same, as its own sums do."""
    from openpyxl.utils import get_column_letter

    width = max(map(len, rows.values()), default=0)
    hidden: dict[str, list[str]] = {"rows": [], "columns": []}
    for tag in _HIDDEN.finditer(markup):
        ends = sorted(map(int, _POSITION.findall(tag[0]))) or [0]
        if tag[1] == b"row":
            hidden["rows"] += [str(ends[0])] * (ends[0] in rows)
        elif len(hidden["columns"]) < width:
            span = range(max(ends[0], 1), min(ends[-1], width) + 1)
            hidden["columns"] += map(get_column_letter, span)
    for kind, names in hidden.items():
        if names:
            listed = ", ".join(names[:12]) + ", ..." * (len(names) > 12)
            yield f"The sheet has hidden {kind} ({listed}), which were read like the others."


def _mark_uncalculated(
    rows: dict[int, list[str]], formulas: Any, source: str, settings: bytes
) -> None:
    """Libraries that write formulas store nothing or 0, and 0 errors would lengthen the key."""
    stored = {
        (number, column): "".join(rows.get(number, [])[column : column + 1])
        for number, cells in _cells(formulas, source)
        for column, cell in enumerate(cells)
        if cell.data_type == "f"
    }
    zeros = {place for place, text in stored.items() if not re.search("[1-9]|^[^0]", text)}
    placeholders = _NEVER_CALCULATED.search(settings) or (
        len(zeros) == len(stored) and (_MANUAL.search(settings) or len(zeros) > _MOST_TRUE_ZEROS)
    )
    for number, column in zeros:
        if placeholders or not stored[number, column]:
            put(rows.setdefault(number, []), column, _NO_VALUE)


def _fill_merged(rows: dict[int, list[str]], markup: bytes, source: str) -> None:
    """A merged cell holds for each row and column that it covers, unless that has nothing else."""
    from openpyxl.utils import range_boundaries

    merged: list[Any] = [range_boundaries(span.decode()) for span in _MERGED.findall(markup)]
    if not merged:
        return
    used = {column for cells in rows.values() for column, text in enumerate(cells) if text}
    total = 0
    for left, top, right, bottom in merged:
        total += max(bottom - top + 1, 0) * right
        check_size(source, cells=total)
        for text in rows.get(top, [])[left - 1 : left]:
            for number in filter(rows.__contains__, range(top, bottom + 1)):
                for column in used.intersection(range(left - 1, right)):
                    put(rows[number], column, text if column < left else shared(text))
