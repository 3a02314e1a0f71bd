"""The search against a collection of true inequalities and a near miss of each."""

import csv
from pathlib import Path

import pytest

from qkdverify.proof import certificate, prove, recheck

with (Path(__file__).parent / "inequalities.tsv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize(
    ("column", "right", "wrong"),
    [("true", "proved", "refuted"), ("near miss", "refuted", "proved")],
)
def test_nine_in_ten_are_settled_and_none_wrongly(column, right, wrong):
    assert len(ROWS) >= 40
    verdicts = {}
    for row in ROWS:
        result = prove(row[column], assume=[part for part in row["assumptions"].split(";") if part])
        verdicts[row["name"]] = result.verdict
        if result.verdict == right:
            assert recheck(certificate(result.outcome)).verdict == right
    assert [name for name in verdicts if verdicts[name] == wrong] == []
    missed = [name for name in verdicts if verdicts[name] != right]
    assert len(missed) <= len(ROWS) / 10, missed
