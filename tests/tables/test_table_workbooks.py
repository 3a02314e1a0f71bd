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


def with_column(book, name, values, layout, column=6):
    book.active.cell(3, column, name)
    for row, value in enumerate(values * 2, start=4):
        book.active.cell(row, column, value).number_format = layout
    return saved(book)


@pytest.mark.parametrize("layout", ["0.00%", "0.00000000%", "0.00E+00", "0%", "0.0000", "General"])
def test_a_format_adds_no_digits(layout, read, book):
    basis = read(with_column(book, "QBER", (0.038927, 0.05, 0.499), layout)).blocks[0].z
    assert (basis.signal.errors, basis.weak.errors_range) == (8473, (1315, 1606))


@pytest.mark.parametrize("name", ["QBER", "QBER (%)"])
def test_a_column_shows_the_zeros_that_one_of_its_cells_has_lost(name, read, book):
    basis = read(with_column(book, name, (0.0389, 0.05, 0.4988), "0.00%")).blocks[0].z
    assert basis.weak.errors_range == (1460, 1462)


@pytest.mark.parametrize(
    ("layout", "factor"),
    [('0.0"%"', 100), (r"0.0\%", 100), ("0.0 ‰", 1000), ('0" ppm"', 1e6), ('0.0"E-4"', 1e4)],
)
def test_a_format_may_give_the_unit(layout, factor, read, book, clean):
    gains = tuple(factor * gain for gain in (1.339465e-4, 4.67376e-5, 1.7e-6))
    assert read(with_column(book, "gain", gains, layout, 5)).blocks[0].z.weak == clean[0].z.weak


@pytest.mark.parametrize("layout", ['0.0" per lakh"', '0.0"/s"', '[<1]0.0"‰";0.0"%"'])
def test_a_format_with_an_unknown_unit_is_refused(layout, refusal, book):
    assert "row 4, column 'gain'" in refusal(
        with_column(book, "gain", (0.13, 0.05, 0.01), layout, 5)
    )


@pytest.mark.parametrize("layout", ['0.0,,"M"', '#,##0" pulses"', "_(* #,##0_);_(* (#,##0)", "0 €"])
def test_a_format_that_only_dresses_a_count_changes_nothing(layout, read, book, clean):
    assert read(with_column(book, "sent", (1625e6, 625e6, 250e6), layout, 4)).blocks == clean


def test_hidden_cells_are_read_with_a_note(read, book, clean):
    book.active.row_dimensions[5].hidden = book.active.row_dimensions[40].hidden = True
    book.active.column_dimensions["E"].hidden = True
    table = read(saved(book))
    assert table.blocks == clean
    assert "hidden rows (5)" in table.notes[0] and "hidden columns (E)" in table.notes[1]


def test_formulas_that_all_hold_zero_were_never_calculated(read, refusal, book):
    unmarked = (b"<v></v>", b"<v>0</v>"), (b'fullCalcOnLoad="1"', b"")
    book.active["F6"] = "=1-1"
    assert read(saved(book, *unmarked)).blocks[0].z.vacuum.errors == 0
    book.active["F4"] = book.active["F5"] = "=1400+60"
    assert "no stored value" in refusal(saved(book, *unmarked))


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
