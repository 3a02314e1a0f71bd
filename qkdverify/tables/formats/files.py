"""A file, handed to the reader of its format."""

import os
import re
from pathlib import Path

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_FILE_BYTES
from qkdverify.tables.formats.cells import Recognise, Sheet
from qkdverify.tables.formats.decoding import decode
from qkdverify.tables.formats.delimited import read_delimited
from qkdverify.tables.formats.json_files import read_json
from qkdverify.tables.formats.latex import is_latex, read_latex
from qkdverify.tables.formats.notes import NOTES, split_notes
from qkdverify.tables.formats.workbook import read_workbook
from qkdverify.tables.numbers import quote

FilePath = str | os.PathLike[str]

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
# A longer text is a log, and neither a paper nor notes.
_MAX_DOCUMENT = 5_000_000


def read_sheet(
    path: FilePath, recognise: Recognise, encoding: str | None, sheet: str | None
) -> Sheet:
    """Formats are told apart by content, or by `.json`."""
    source, data = os.fspath(path), read_bytes(path)
    if data.startswith(_ZIP):
        return read_workbook(data, source, sheet, recognise)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{source}: an xls or encrypted workbook; save it as plain xlsx or CSV")
    text, notes = decode(data, source, encoding)
    del data
    try:
        found = _read_text(text, source, sheet, recognise)
    except InputError as error:
        if not notes:
            raise
        # Half of a Japanese or Chinese character can look like a backslash.
        raise type(error)(f"{error}. The file is not UTF-8: try --encoding") from None
    return found._replace(notes=notes + found.notes)


def _read_text(text: str, source: str, sheet: str | None, recognise: Recognise) -> Sheet:
    remarks: tuple[str, ...] = ()
    if not _JSON_START.match(text) and len(text) <= _MAX_DOCUMENT:
        if is_latex(text):
            return read_latex(text, source, sheet, recognise)
        if NOTES.search("\n" + text):
            text, remarks = split_notes(text, source, sheet, recognise)
            sheet = None
    if sheet is not None:
        raise InputError(f"{source}: not an xlsx workbook, so it has no sheet {quote(sheet)}")
    is_json = _JSON_START.match(text) or (source.lower().endswith(".json") and text.strip())
    found = (read_json if is_json else read_delimited)(text, source, recognise)
    return found._replace(remarks=remarks)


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
