import re
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from qkdverify.errors import InputError, LimitError
from qkdverify.tables import read_counts


def grouped(text, separator, quote=""):
    return re.sub(
        r"\d{4,}", lambda n: quote + f"{int(n[0]):,}".replace(",", separator) + quote, text
    )


def european(text):
    return text.replace(",", ";").replace(".", ",")


def with_column(text, name, value):
    header, *rows = text.splitlines()
    return "\n".join([f"{name},{header}", *(f"{value},{row}" for row in rows)]) + "\n"


FORMS = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16 tabs": lambda t: t.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "cp1252": lambda t: grouped(t.replace("intensity", "µ"), "\u00a0").encode("cp1252"),
    "cp1251": lambda t: ("Опыт 5\n" + t).encode("cp1251"),
    "cp932": lambda t: ("測定表\n" + t).encode("cp932"),
    "old mac": lambda t: t.replace("\n", "\r"),
    "decimal commas": european,
    "thousands points": lambda t: grouped(european(t), "."),
    "thousands commas": lambda t: grouped(t, ",", '"'),
    "scientific": lambda t: t.replace("1625000000", "1.625e9").replace("8473", "8473.0"),
    "upper case": str.upper,
    "synonyms": lambda t: (
        t.replace("weak", "Decoy").replace("sent", "Pulses").replace("detected", "No. of clicks")
    ),
    "title": lambda t: "Run 5, 100 km, with errors, in, a, long, title, line\nloss,0.2\n\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n\n,,,,,\n"),
    "comments": lambda t: "# " + t + "# checked\n",
    "excel hint": lambda t: "sep=;\n" + european(t),
    "aligned": lambda t: t.replace(",", "   "),
    "markdown": lambda t: re.sub("(?m)^(.+)$", r"| \1 |", t.replace(",", " | ")).replace(
        "\n", "\n|---|---|---|---|---|---|\n", 1
    ),
    "trailing commas": lambda t: re.sub(r"(\d)\n", r"\1,\n", t),
    "joined files": lambda t: t.replace("X,signal", "\ufeff" + t.split()[0] + "\nX,signal"),
    "rows reversed": lambda t: "\n".join([t.split()[0], *t.split()[:0:-1]]),
    "version": lambda t: with_column(t, "format_version", 1),
    "unrelated column": lambda t: with_column(t, "remark", '"warm,\nhumid"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_counts(form, read, text, clean):
    assert read(FORMS[form](text)).blocks == clean


@pytest.mark.parametrize(
    ("old", "new", "row", "column", "cause"),
    [
        ("1460", "29212", 3, "errors", "exceed detections"),
        ("0.126", "0.37", 3, "intensity", "must be below"),
        ("425", "-425", 4, "detected", "negative"),
        ("212", "NaN", 4, "errors", "not a finite"),
        ("8473", "", 2, "errors", "empty"),
        ("Z,weak", "Z,signal", 3, "state", "repeated from row 2"),
        ("vacuum,0,", "vacuum,0.001,", 4, "intensity", "--analysis lim2014"),
        ("X,weak,0.126", "X,weak,0.125", 6, "intensity", "same in both"),
        ("250000000", "400", 4, "detected", "exceed the pulses"),
        ("250000000", "0", 4, "sent", "must be sent"),
        ("250000000", "2e18", 4, "sent", "limit of 1e18"),
        ("250000000", "1e999999999", 4, "sent", "limit of 10,000"),
        ("0.37", "1e9999", 2, "intensity", "limit of 100"),
        ("X,weak", "Y,weak", 6, "basis", "not a basis"),
        ("8473", "3.89%", 2, "errors", "name the column qber"),
        ("8473", "0.0389", 2, "errors", "name the column qber"),
        ("8473", "3.89", 2, "errors", "name the column qber"),
        ("1460", "1.460", 3, "errors", "--decimal"),
    ],
)
def test_a_bad_cell_is_named(old, new, row, column, cause, refusal, text):
    message = refusal(text.replace(old, new))
    assert message.startswith(f"run.csv, row {row}, column '{column}': ")
    assert cause in message


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t: t[: t.index("X,vacuum")], "basis X, vacuum is missing"),
        (lambda t: t.replace("1460", "1,460"), "row 3: 7 cells"),
        (
            lambda t: (
                t.replace("\n", ",\n").replace("errors,", "errors,a").replace("1460", "1,460")
            ),
            "row 3: 8 cells",
        ),
        (lambda t: t.replace("errors", "errors,,").replace("1460", "1,460"), "beyond the 6"),
        (lambda t: with_column(t, "Errors", 1), "both give errors"),
        (lambda t: with_column(t, "clicks", 1), "--column detected=NAME"),
        (lambda t: t.replace("errors", "errors (%)"), "cannot be a percentage"),
        (lambda t: t.replace("sent", "sent (dozens)"), "'dozens' is not understood"),
        (lambda t: t.replace("errors", "wrong"), "no column for errors"),
        (lambda t: with_column(t, "format_version", 2), "reads only version 1"),
        (lambda t: t.replace("Z,weak", '"Z,weak'), "row 3: a quotation mark is never closed"),
        (lambda t: t.split()[0], "no rows"),
        (lambda t: "", "empty"),
        (lambda t: b"\x89PNG\0\0\0\r" * 9, "not a text file"),
        (lambda t: b"\xd0\xcf\x11\xe0" + bytes(99), "xls"),
        (lambda t: t.encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(spoil, cause, refusal, text):
    assert cause in refusal(spoil(text))


def test_a_weakest_intensity_above_zero_is_an_option(read, text):
    table = read(text.replace("vacuum,0,", "vacuum,2e-4,"), allow_nonzero_vacuum=True)
    assert table.blocks[0].x.vacuum.intensity == Fraction(1, 5000)


def test_conflicting_decimal_marks_settle_nothing(read, refusal, text, clean):
    mixed = european(text).replace("0,37", "0.37").replace("1460", "1,460")
    assert "--decimal" in refusal(mixed)
    assert "decimal mark" in refusal(mixed, decimal=".")
    assert read(mixed.replace("0,126", "126e-3"), decimal=".").blocks == clean


def test_a_code_page_is_noted_and_can_be_named(read, refusal, text, clean):
    assert "Windows-1252" in read(FORMS["cp1252"](text)).notes[0]
    greek = text.replace("weak", "ν").encode("cp1253")
    assert "--encoding" in refusal(greek)
    assert read(greek, encoding="cp1253").blocks == clean
    assert "not a known text encoding" in refusal(greek, encoding="hex")


def test_blocks_may_be_interleaved(read, text, clean):
    first, second = (with_column(text, "Run", name).splitlines() for name in "ba")
    table = read("\n".join(line for pair in zip(first, second, strict=True) for line in pair))
    assert [(block.name, block.z) for block in table.blocks] == [(n, clean[0].z) for n in "ba"]


@pytest.mark.parametrize(("name", "cause"), [("Total", "count twice"), ("#b", "commented out")])
def test_a_false_block_adds_no_key(name, cause, refusal, text):
    assert cause in refusal(with_column(text, "block", "a") + with_column(text, "block", name))


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda t: t + "Z,s,1,1,1,1\n" * 999_995, "1,000,000 rows"),
        (lambda t: t + "\n" * 3_000_000, "1,000,000 rows"),
        (lambda t: t + "," * 2_000_000, "1,000,000 characters"),
        (lambda t: t.replace("212", "2" * 200_000), "131,072 characters"),
    ],
)
def test_limits_are_named(make, limit, read, text):
    with pytest.raises(LimitError, match=limit):
        read(make(text))


def test_a_huge_or_absent_file_is_not_read(tmp_path):
    path = tmp_path / "run.csv"
    with pytest.raises(InputError, match=r"run\.csv"):
        read_counts(path)
    with path.open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(LimitError, match="100 MB"):
        read_counts(path)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 260), st.integers(0, 9), st.text('",;\t\n#%.-e09{[ μ', max_size=6))
def test_damage_never_crashes_or_gives_impossible_counts(read, text, start, length, insert):
    with suppress(InputError):
        (block,) = read(text[:start] + insert + text[start + length :]).blocks
        for state in (*block.z.states, *block.x.states):
            assert 0 <= state.errors_range[0] <= state.detected_range[1]
