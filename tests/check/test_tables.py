"""`vectors`, and `check --table` on what comes back."""

import csv
import io
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from qkdverify.check import Region, vectors

CHERNOFF = "chernoff-interval"
FEW = ("--points", 60)


@pytest.fixture
def rows(cli, lab):
    header, *blank = csv.reader(io.StringIO(cli("vectors", CHERNOFF, *FEW).out))
    assert header == ["observed", "epsilon", "lower", "upper"]
    points = [(float(row[0]), float(row[1])) for row in blank]
    assert tuple(points) == vectors(CHERNOFF, region=Region(points=60)).points
    return [[*point, *lab.chernoff(*point)] for point in points]


def judge(cli, rows, form="{!r}", *, inputs="{!r}", options=()):
    forms = [inputs, inputs, form, form]
    lines = [
        ",".join(v if isinstance(v, str) else f.format(v) for f, v in zip(forms, row, strict=True))
        for row in rows
    ]
    text = "\n".join(["observed,epsilon,lower,upper", *lines])
    Path("results.csv").write_text(text, encoding="utf-8")
    return cli("check", CHERNOFF, "--table", "results.csv", *FEW, "--json", *options)


def test_a_right_table_passes_in_any_order(cli, rows):
    outcome = judge(cli, rows[::-1], "{:.17g}", inputs="{:.16E}")
    assert (outcome.code, outcome.json["verdict"], outcome.json["points"]) == (0, "pass", 60)


def test_tables_as_people_keep_them(cli, rows):
    lines = ["Results", "", "Upper;Lower;EPSILON;Observed;note"]
    lines += [";".join([*map(repr, row[::-1]), "é"]).replace(".", ",") for row in rows]
    Path("results.txt").write_text("\r\n".join(lines), encoding="utf-16")
    book = openpyxl.Workbook()
    for row in [["observed", "epsilon", "lower", "upper"], *rows]:
        book.active.append(row)
    book.save("results.xlsx")
    for name in ("results.txt", "results.xlsx"):
        assert cli("check", CHERNOFF, "--table", name, *FEW).code == 0


def test_a_wrong_row_is_named_and_replays(cli, rows):
    rows[20][3] = rows[20][0]
    (finding,) = judge(cli, rows).json["findings"]
    assert (finding["verdict"], finding["simplest"]["place"]) == ("unsafe", "row 22")
    replayed = cli(*shlex.split(finding["simplest"]["replay"])[1:], "--json").json
    assert (replayed["verdict"], replayed["points"]) == ("unsafe", 1)


def test_missing_rows_never_pass(cli, rows):
    for kept in (rows[:-1], [*rows[:-1], rows[0]], rows[:1]):
        outcome = judge(cli, kept)
        assert (outcome.code, outcome.json["verdict"]) == (1, "broken")
        assert outcome.json["findings"][0]["title"] == "has no row"


def test_added_and_repeated_rows_are_judged(cli, rows):
    assert judge(cli, [*rows, [123.0, 1e-5, 123.0, 123.0]]).json["verdict"] == "unsafe"
    assert judge(cli, [[*rows[5][:2], 0.0, 0.0], *rows]).json["verdict"] == "unsafe"
    outcome = judge(cli, [*rows, [-1.0, 1e-5, 0.0, 0.0]])
    assert outcome.code == 2 and "row 62" in outcome.err


@pytest.mark.parametrize("cell", ["", "NaN", "-nan(ind)", "#VALUE!", "3+2i"])
def test_a_cell_without_a_number_is_broken(cli, rows, cell):
    rows[7][2] = cell
    assert judge(cli, rows).json["verdict"] == "broken"


@pytest.mark.parametrize(
    ("form", "inputs"),
    [
        ("{:g}", "{!r}"),
        ("{:.10e}", "{!r}"),
        ("{:.3f}", "{!r}"),
        ("{:.0f}", "{!r}"),
        ("{:.5g}",) * 2,
    ],
)
def test_too_few_digits_is_said_to_be_that(cli, rows, form, inputs):
    found = judge(cli, rows, form, inputs=inputs).json
    assert found["verdict"] == "broken"
    assert all("too few digits" in finding["title"] for finding in found["findings"])
    rows[0][3] *= 0.9
    assert judge(cli, rows, form, inputs=inputs).json["verdict"] == "unsafe"


def test_an_unfilled_or_foreign_table(cli):
    assert cli("vectors", CHERNOFF, *FEW, "--out", "vectors.csv").code == 0
    assert cli("check", CHERNOFF, "--table", "vectors.csv", *FEW).code == 1
    outcome = cli("check", "observed-interval", "--table", "vectors.csv")
    assert outcome.code == 2 and "no column is named mean" in outcome.err
    assert cli("check", CHERNOFF, "--table", "absent.csv").code == 2


def test_a_table_of_one_bound(cli, rows):
    uppers = [[*row[:2], "", row[3]] for row in rows]
    found = judge(cli, uppers, options=("--returns", "upper")).json
    assert (found["verdict"], found["notes"]) == ("pass", ["No value of lower was judged."])


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_example(cli, root):
    subprocess.run(
        ["cc", "-O2", root / "examples/check/chernoff.c", "-o", "fill", "-lm"], check=True
    )
    inputs = cli("vectors", CHERNOFF).out.encode()
    Path("results.csv").write_bytes(subprocess.check_output([Path.cwd() / "fill"], input=inputs))
    assert cli("check", CHERNOFF, "--table", "results.csv", "--strict").code == 0


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_the_octave_example(cli, root):
    cli("vectors", "hoeffding-interval", "--out", "vectors.csv")
    script = root / "examples/check/fill_hoeffding.m"
    subprocess.run(["octave", "--no-gui", "--norc", "--no-history", script], check=True)
    assert cli("check", "hoeffding-interval", "--table", "results.csv", "--strict").code == 0
