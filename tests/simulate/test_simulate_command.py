import csv
from pathlib import Path

import pytest

TABLE_III = (
    *("--signal-intensity", 0.37, "--weak-intensity", 0.126),
    *("--signal-probability", 0.65, "--weak-probability", 0.25),
)
AUDIT = ("--epsilon", "1e-10", "--ec-inefficiency", "1.22", "--json")


def test_the_default_runs_to_the_maximum_distance_and_writes_nothing(cli):
    outcome = cli("simulate")
    assert outcome.code == 0
    assert "Maximum distance: 113.37 km" in outcome.out
    assert "not certified" in outcome.out
    assert not list(Path().iterdir())


def test_json_has_each_method_and_the_system(cli):
    options = ("--method", "chernoff", "--method", "gaussian", "--pulses", "1e12")
    payload = cli("simulate", "--distance", 50, "--max-distance", *options, "--json").json
    assert payload["certified"] is False
    assert payload["system"]["pulses"] == 1e12
    assert [curve["method"] for curve in payload["curves"]] == ["chernoff", "gaussian"]
    assert payload["curves"][0]["maximum_distance"]["distance"] == pytest.approx(135.7, abs=0.05)
    assert [point["distance"] for point in payload["curves"][1]["points"]] == [50]


def test_optimising_the_bias_gains_key(cli):
    even, biased = (
        cli("simulate", "--distance", 20, *extra, "--json").json["curves"][0]["points"][0]
        for extra in ((), ("--optimise-bias",))
    )
    assert biased["rate"] > 1.2 * even["rate"]


def test_a_count_table_is_the_example_and_audit_reads_it(cli, root):
    assert cli("simulate", "--distance", 100, *TABLE_III, "--counts", "run.csv").code == 0
    example = root / "qkdverify" / "examples" / "gys-100km.csv"
    assert Path("run.csv").read_text("utf-8") == example.read_text("utf-8")
    assert cli("audit", "run.csv", *AUDIT).json["key_bits_published"] == 32_806


def test_a_range_gives_csv_a_plot_and_a_block_for_each_distance(cli):
    files = ("--csv", "out/rates.csv", "--plot", "out/rates.png", "--counts", "counts.csv")
    assert cli("simulate", "--range", 0, 120, 60, *files).code == 0
    rows = list(csv.DictReader(Path("out/rates.csv").read_text("utf-8").splitlines()))
    assert [float(row["distance"]) for row in rows] == [0, 60, 120]
    assert Path("out/rates.png").read_bytes().startswith(b"\x89PNG")
    published = cli("audit", "counts.csv", *AUDIT).json["key_bits_published"]
    # The decoys have few counts at 0 km, so rounding them moves the key by a few thousand bits.
    assert published == pytest.approx(sum(int(row["key_bits"]) for row in rows), rel=5e-4)


def test_no_key_at_all_is_an_answer(cli):
    outcome = cli("simulate", "--pulses", "1e5", "--plot", "none.png")
    assert outcome.code == 0
    assert "No key at all" in outcome.out


def test_a_users_file_is_kept(cli):
    Path("mine.csv").write_text("mine", encoding="utf-8")
    assert cli("simulate", "--distance", 1, "--csv", "mine.csv").code == 2
    assert Path("mine.csv").read_text("utf-8") == "mine"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--distance nan", "distance"),
        ("--pulses inf", "pulses"),
        ("--misalignment 3.3", "misalignment"),
        ("--range 10 0 1", "range"),
        ("--range 0 10 0", "range"),
        ("--range 0 10 nan", "range"),
        ("--range 0 100 1e-9", "at most 10,000"),
        ("--z-probability 0.9 --optimise-bias", "not both"),
        ("--plot rates.pdf", ".png"),
        ("--csv a.csv --counts a.csv", "same file"),
        ("--distance 1 --method chernoff --method gaussian --counts a.csv", "single --method"),
        ("--max-distance --pulses 1e5 --counts a.csv", "at least one distance"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, arguments, words):
    outcome = cli("simulate", *arguments.split())
    assert outcome.code == 2
    assert words in outcome.err
    assert not list(Path().iterdir())
