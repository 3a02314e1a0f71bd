"""Files that were once misread, through the command line, and `--show-table`."""

import csv
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from qkdverify.tables import read_counts

DATA = Path(__file__).parent / "data"
OPTIONS = ("--epsilon", "1e-10", "--ec-inefficiency", "1.22")
GIVEN = ("--intensities", "0.37,0.126,0", "--probabilities", "0.65,0.25,0.1")
ONE_BLOCK = 32_588
KEYS = {
    "gain-per-mille.csv": 32_576,
    "unit-above-header.csv": 32_576,
    "overall-block.csv": 2 * ONE_BLOCK,
    "formatted-gains.xlsx": 28_044,
    "literal-percent.xlsx": ONE_BLOCK,
    "merged-rectangle.xlsx": ONE_BLOCK,
    "hidden-rows.xlsx": 2 * ONE_BLOCK,
    "latex.tex": ONE_BLOCK,
    "fenced.md": ONE_BLOCK,
    "no-state.csv": ONE_BLOCK,
    "two-row-header.xlsx": ONE_BLOCK,
    "pasted-exponent.csv": 32_552,
    "n-m-names.csv": ONE_BLOCK,
    "transposed.csv": 2 * ONE_BLOCK,
    "distances.csv": 2 * ONE_BLOCK,
    "rounded-counts.csv": 33_150,
    "rounded-probabilities.csv": 18_557_370,
}


def given(name):
    return GIVEN if name in ("n-m-names.csv", "transposed.csv") else ()


@pytest.mark.parametrize("name", KEYS)
def test_each_file_gives_its_key(name, cli):
    result = cli("audit", DATA / name, *OPTIONS, *given(name), "--json")
    assert result.json["key_bits_certified"] == KEYS[name]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sent-against-probability.csv", "disagree with the pulses sent"),
        ("no-basis.csv", "counts for each basis are needed"),
        ("manual-calculation.xlsx", "a formula with no stored value"),
    ],
)
def test_each_bad_file_is_refused(name, cause, cli):
    result = cli("audit", DATA / name, *OPTIONS)
    assert result.code == 2 and cause in result.err


@pytest.mark.parametrize(
    ("name", "true_key"),
    [("rounded-counts.csv", 31_666), ("rounded-probabilities.csv", 15_654_590)],
)
def test_the_key_if_rounded_is_at_most_the_true_one(name, true_key, cli):
    (line,) = re.findall(r"If rounded: +([0-9,]+) bits", cli("audit", DATA / name, *OPTIONS).out)
    assert 0.8 * true_key < int(line.replace(",", "")) <= true_key


def test_the_summary_shows_the_notes_and_each_block(cli):
    assert "hidden rows" in cli("audit", DATA / "hidden-rows.xlsx", *OPTIONS).out
    assert "'Overall' was left out" in cli("audit", DATA / "overall-block.csv", *OPTIONS).out
    summary = cli("audit", DATA / "distances.csv", *OPTIONS, "--column", "block=distance").out
    assert re.search(r"\b90\b.* 32,588.*\n.*\b100\b.* 32,588", summary)


def test_each_block_has_its_own_inefficiency(cli):
    def key(name, *options):
        return cli("audit", DATA / name, *OPTIONS[:2], *options, "--json").json[
            "key_bits_certified"
        ]

    each = [key("no-state.csv", "--ec-inefficiency", value) for value in ("1.2", "1.3")]
    assert key("inefficiency-per-block.csv") == sum(each)


def test_an_empty_cell_matters_only_if_the_key_uses_it(cli):
    command = ("audit", DATA / "unused-cells.csv", *OPTIONS)
    result = cli(*command, "--key-basis", "Z", "--json").json
    assert (result["key_bits_published"], result["key_bits_certified"]) == (16_403, 16_294)
    both = cli(*command)
    assert both.code == 2 and "column 'errors'" in both.err


@pytest.mark.parametrize("name", [*KEYS, "unused-cells.csv", "inefficiency-per-block.csv"])
def test_the_table_as_understood_reads_back(name, cli):
    shown = cli("audit", DATA / name, "--show-table", *given(name))
    assert shown.code == 0
    Path("shown.csv").write_text(shown.out, encoding="utf-8")
    options = {"intensities": GIVEN[1].split(","), "probabilities": GIVEN[3].split(",")}
    first = read_counts(DATA / name, allow_missing=True, **(options if given(name) else {}))
    second = read_counts("shown.csv", allow_missing=True)
    assert (second.blocks, second.if_rounded) == (first.blocks, first.if_rounded)


def test_each_number_names_its_cell(cli):
    def first_row(name):
        shown = cli("audit", DATA / name, "--show-table", *given(name), "--json").json["table"]
        return next(csv.DictReader(io.StringIO(shown)))

    row = first_row("gain-per-mille.csv")
    assert (row["detected"], row["detected_range"]) == ("217663", "217662..217663")
    assert row["detected_cell"] == "row 2, column 'gain (‰)'"
    row = first_row("transposed.csv")
    assert (row["block"], row["errors_cell"]) == ("90 km", "row 3 ('Z_signal_errors'), column 2")
    assert row["probability_cell"] == "from --probabilities, signal"


def test_a_count_must_lie_in_its_stated_range(table_of, refusal):
    assert "outside this range" in refusal(table_of(errors_range=("1..2", "", "")))


def test_the_table_is_printed_in_utf8_on_any_console(root):
    command = [
        sys.executable,
        "-m",
        "qkdverify",
        "audit",
        DATA / "gain-per-mille.csv",
        "--show-table",
    ]
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    result = subprocess.run(command, env=environment, cwd=root, capture_output=True, check=True)
    assert "gain (‰)" in result.stdout.decode()
    assert b"Note: A QBER" in result.stderr
