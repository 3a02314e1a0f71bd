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
