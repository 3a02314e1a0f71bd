"""Rows of text among the numbers: headings such as `Z basis`, and footnotes."""

import re

from qkdverify.tables.formats.cells import MAX_NAME, Row, Sheet, Unusable
from qkdverify.tables.grid import is_rule
from qkdverify.tables.headers.names import read_name

_NUMBER = re.compile(
    r"""[-+−'="($*]*[.,]?[0-9](?:[^a-zA-Z]|(?<=[0-9.])[eEdD](?=[-+−]?[0-9])|x ?10|\\times)*"""
    r"(?:ppm|[kM])?"
)
_BLOCK = re.compile(r"(?:[\w ]{1,20}[ =:]+)?[0-9.,]+ ?(?:km|dB)|(?:block|run) ?\w{1,9}", re.I)


def holds_number(cell: str) -> bool:
    """Whether a cell looks like a value, be it readable or not."""
    return len(cell) < MAX_NAME and bool(_NUMBER.fullmatch(cell))


def one_text(row: Row) -> str:
    """The text of a row that has only one, which may be merged over several cells."""
    texts = set(row.cells) - {""}
    return texts.pop() if len(texts) == 1 else ""


def without_bands(sheet: Sheet, *, has_header: bool = True) -> Sheet:
    """Each kind of heading becomes a first column, and text below the table a remark."""
    if sheet.more or (not sheet.delimiter and sheet.header.number == 0):  # A log, or JSON.
        return sheet
    rows = list(sheet.rows)
    footnotes: list[Row] = []
    while (
        len(rows) > 1
        and any(rows[-1].cells)
        and not is_rule(rows[-1])
        and _is_footnote(rows[-1], sheet.delimiter)
    ):
        footnotes.insert(0, rows.pop())
    sheet = sheet._replace(
        rows=rows, remarks=(*sheet.remarks, *(" ".join(row.cells) for row in footnotes))
    )
    if unmarked := [row.number for row in footnotes if not row.cells[0].startswith("#")]:
        sheet = sheet._replace(notes=(*sheet.notes, f"Row {unmarked[0]} was read as a footnote."))
    every = [*sheet.above, sheet.header, *rows]
    headed = rows if has_header else every[:-1]
    labels = sorted({label for row in headed if (label := _heading(row, sheet.delimiter)[0])})
    if not labels:
        return sheet
    current = dict.fromkeys(labels, "")
    banded = []
    for row in every:
        label, text = _heading(row, sheet.delimiter)
        if label in current and not (has_header and row is sheet.header):
            current[label] = text
        elif has_header and list(row.cells) == list(sheet.header.cells):
            banded.append(Row(row.number, [*labels, *row.cells]))
        elif not any(row.cells) or row.cells[0][:1] == "#" or one_text(row) == row.cells[0] != "":
            banded.append(row)
        else:
            has_values = any(map(holds_number, row.cells))
            cells = [text * has_values for text in current.values()]
            banded.append(Row(row.number, [*cells, *row.cells]))
    index = sum(row.number < sheet.header.number for row in banded[:-1])
    return sheet._replace(above=banded[:index], header=banded[index], rows=banded[index + 1 :])


def _heading(row: Row, delimiter: str) -> tuple[str, str]:
    """The label that a row gives to those below it, and its text."""
    text = " ".join(row.cells) if delimiter == " " and len(row.cells) < 3 else one_text(row)
    if not text or len(text) > MAX_NAME or text.startswith("#") or holds_number(text):
        return "", ""
    if _BLOCK.fullmatch(text):
        return "block", text
    name = read_name(text)
    if not name.is_label or (delimiter == " " and holds_number(row.cells[-1])):
        return "", ""
    return "basis" if name.named("basis") else "state", text


def _is_footnote(row: Row, delimiter: str) -> bool:
    filled = list(filter(None, row.cells))
    numbers = sum(map(holds_number, filled))
    if delimiter == " ":
        return numbers < len(filled) // 4 or not numbers
    is_prose = len(filled) == 1 or len(filled[0].split()) > 2
    return is_prose and not numbers and not isinstance(filled[0], Unusable)
