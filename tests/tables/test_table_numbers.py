from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qkdverify.errors import InputError, LimitError
from qkdverify.tables import NotFinite, parse_number, read_grid


@pytest.mark.parametrize(
    ("written", "value", "unit"),
    [
        ("0.37", "37/100", "0.01"),
        ("0,370", "37/100", "0.001"),
        (".5", "1/2", "0.1"),
        ("5.016e9", "5016000000", "1e6"),
        ("5,016E+09", "5016000000", "1e6"),
        ("5.016D9", "5016000000", "1e6"),
        ("5.016×10⁹", "5016000000", "1e6"),
        ("1.7 x 10^−6", "17/10000000", "1e-7"),
        ("3.89%", "389/10000", "1e-4"),
        ("3,890\u00a0%", "389/10000", "1e-5"),
        ("1,625,000", "1625000", "1"),
        ("1.625.000,5", "3250001/2", "0.1"),
        ("1\u202f625\u202f000", "1625000", "1"),
        ("1’625’000", "1625000", "1"),
        ("16,25,000", "1625000", "1"),
        ("１２", "12", "1"),
        ("999999999999999999", "999999999999999999", "1"),
    ],
)
def test_a_number_is_exact_and_knows_its_last_digit(written, value, unit):
    number = parse_number(written)
    assert (number.value, number.unit) == (Fraction(value), Fraction(unit))


@pytest.mark.parametrize(
    "written", ["", ".", "10⁹", "1 2", "1,23,4", "1.2.3", "9**9**9", "1/2", "0x10", "1e", "5k", "½"]
)
def test_other_text_is_no_number(written):
    with pytest.raises(InputError, match="not a number"):
        parse_number(written)


@pytest.mark.parametrize(("written", "marks_decimals"), [("1.234", "."), ("1,234", ",")])
def test_three_digits_after_one_mark_need_the_decimal_mark(written, marks_decimals):
    with pytest.raises(InputError, match="--decimal"):
        parse_number(written)
    assert parse_number(written, decimal=marks_decimals).value == Fraction(1234, 1000)
    assert parse_number(written, decimal=".,".replace(marks_decimals, "")).value == 1234


@pytest.mark.parametrize(
    "written", ["1e999999999", "1e-999999999", "1e" + "9" * 9000, "7" * 10001], ids=len
)
def test_huge_numbers_are_refused_without_being_computed(written):
    with pytest.raises(LimitError, match="10,000 digits"):
        parse_number(written)


def test_more_digits_than_int_reads():
    assert parse_number("1" + "0" * 9000).value == 10**9000


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_floats_round_trip(value):
    assert float(parse_number(repr(value), decimal=".").value) == value


def test_a_grid_reads_any_table_and_hands_over_what_is_not_finite(tmp_path):
    path = tmp_path / "results.txt"
    path.write_text("My results\nObserved   Upper\n1.234  2.5\n2  -Inf\n", encoding="utf-8")
    grid = read_grid(path, names=["observed", "upper"])
    assert grid.number(grid.rows[0], grid.column("observed")).value == Fraction("1.234")
    assert grid.column("lower") is None
    with pytest.raises(NotFinite, match="row 4, column 'Upper'") as caught:
        grid.number(grid.rows[1], grid.column("upper"))
    assert caught.value.value == float("-inf")
