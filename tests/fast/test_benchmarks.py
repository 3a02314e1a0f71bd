"""The benchmarks compare like with like. Nothing is timed here."""

import dataclasses
import importlib

import numpy as np
import pytest


@pytest.fixture
def command(root, monkeypatch):
    monkeypatch.syspath_prepend(root)
    return importlib.import_module("benchmarks.__main__")


@pytest.mark.parametrize(
    ("name", "size"), [("interval", 500), ("key", 300), ("lim", 300), ("curve", 25)]
)
def test_both_sides_agree_and_a_wrong_answer_would_not(command, name, size):
    if name == "lim":
        pytest.importorskip("qkd")
    benchmark = command.BENCHMARKS[name]
    ours, theirs = np.array(benchmark.ours(size)()), benchmark.baseline(size)()
    assert (ours > 0).mean() > 0.5
    assert benchmark.difference(ours, theirs) <= benchmark.allowed
    assert benchmark.difference(ours * 1.001, theirs) > benchmark.allowed


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"ours": 0.1}, "too slow"),
        ({"difference": float("nan")}, "the answers differ"),
        ({"time_growth": 100}, "time is not linear"),
        ({"memory_growth": 100}, "memory is not linear"),
    ],
)
def test_each_miss_is_reported(command, change, fault):
    good = command.Measurement(command.CHERNOFF, 10, 0.01, 1.0, 0.0, 10, 10, 1000, 10)
    assert good.faults == []
    assert dataclasses.replace(good, **change).faults == [fault]


def test_another_installations_other_answer_is_noticed(command, tmp_path, monkeypatch):
    for bits in ("1", "2"):
        (package := tmp_path / bits / "qkdverify").mkdir(parents=True)
        (package / "__init__.py").touch()
        answer = f'{{"key_bits_published": 1, "key_bits_certified": {bits}}}'
        (package / "__main__.py").write_text(f"print({answer!r})", encoding="utf-8")
    monkeypatch.setattr("benchmarks.commands.CHECKOUT", tmp_path / "1")
    result = command.compare(command.COMMANDS["audit"], tmp_path / "2", scale=0, rounds=1)
    assert "the answers differ" in result.faults
    assert dataclasses.replace(result, agree=True, ours=1, theirs=4).faults == []
    assert dataclasses.replace(result, agree=True, ours=1, theirs=3).faults == ["too slow"]
