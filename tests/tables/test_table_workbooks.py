import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook

from qkdverify.errors import LimitError


@pytest.fixture
def book(text):
    header, *rows = (line.split(",") for line in text.split())
    book = Workbook()
    book.active.title = "Monday"
    for row in (["Run 5"], [], header, *([*row[:2], *map(float, row[2:])] for row in rows)):
        book.active.append(row)
    return book


def saved(book, *replacements):
    """The workbook's bytes, with its markup altered as other programs would have written it."""
    original, altered = io.BytesIO(), io.BytesIO()
    book.save(original)
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(altered, "w") as target:
        for name in source.namelist():
            part = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            for old, new in replacements:
                part = part.replace(old, new)
            target.writestr(name, part)
    return altered.getvalue()


def test_a_workbook_is_known_by_its_content(read, book, clean):
    book.create_sheet("Notes", 0).append(["The", "fibre", "was", "warm"])
    assert read(saved(book), "run.dat").blocks == clean


def test_a_wrong_declared_size_hides_no_rows(read, book, clean):
    assert read(saved(book, (b'ref="A1:F9"', b'ref="A1:B2"'))).blocks == clean


def test_merged_cells_hold_for_each_row(read, book, clean):
    book.active.merge_cells("A4:A6")
    book.active.merge_cells("A7:A9")
    assert read(saved(book)).blocks == clean


def test_several_tables_need_a_choice(read, refusal, book, clean):
    book.copy_worksheet(book.active).title = "Tuesday"
    book["Monday"]["F4"] = 1
    assert "('Monday', 'Tuesday'); choose with --sheet" in refusal(saved(book))
    assert read(saved(book), sheet="tuesday").blocks == clean
    assert "no sheet is named 'Friday'" in refusal(saved(book), sheet="Friday")


def test_a_formula_counts_only_once_it_is_calculated(read, refusal, book, clean):
    book.active["F5"] = "=1400+60"
    cause = "sheet 'Monday', row 5, column 'errors': a formula with no stored value"
    assert cause in refusal(saved(book))
    assert cause in refusal(saved(book, (b"<v></v>", b"<v>0</v>")))
    assert read(saved(book, (b"<v></v>", b"<v>1460</v>"))).blocks == clean


@pytest.mark.parametrize(
    ("value", "cause"),
    [(datetime.date(1989, 3, 1), "is a date"), (True, "not a number"), ("#N/A", "not a number")],
)
def test_other_kinds_of_cell_are_not_counts(value, cause, refusal, book):
    book.active["F4"] = value
    assert cause in refusal(saved(book))


@pytest.mark.parametrize(
    ("layout", "name", "errors"),
    [
        ("0.00%", "QBER", (1460, 1462)),
        ("0.00%", "QBER (%)", (1460, 1462)),
        ("0.00E+00", "QBER", (1460, 1462)),
        ("0%", "QBER", (1315, 1606)),
        ("General", "QBER", (1315, 1606)),
    ],
)
def test_a_rate_has_the_digits_that_are_stored_or_shown(layout, name, errors, read, book):
    book.active["F3"] = name
    for row, rate in enumerate((0.038927, 0.05, 0.499) * 2, start=4):
        book.active.cell(row, 6, rate).number_format = layout
    basis = read(saved(book)).blocks[0].z
    assert (basis.signal.errors, basis.weak.errors_range) == (8473, errors)


def test_a_damaged_workbook_is_bad_input(refusal, book):
    for content in (saved(book)[:900], saved(book, (b"</row>", b"</wor>"))):
        assert "not a readable xlsx" in refusal(content)


def test_a_zip_bomb_is_not_unpacked(read):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(10**6))
    with pytest.raises(LimitError, match="100 MB"):
        read(content.getvalue())
