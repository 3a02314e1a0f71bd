from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from qkdverify.errors import InputError, LimitError
from qkdverify.tables import (
    BasisCounts,
    Block,
    CountTable,
    StateCounts,
    example_names,
    example_path,
)

BASIS = BasisCounts(
    StateCounts(0.37, 1.625e9, 217663, 8473),
    StateCounts("0.126", 625_000_000, np.int64(29211), np.float64(1460)),
    StateCounts(0, 2.5e8, 425, 212),
)


def test_a_table_built_in_python_equals_its_file(clean):
    assert CountTable([Block("1", BASIS, BASIS)]).blocks == clean
    assert BASIS.signal.intensity == Fraction(37, 100)


def test_expected_counts_stay_fractional_and_ranges_follow_them():
    state = replace(BASIS.vacuum, errors=212.5)
    assert state.errors_range == (Fraction(425, 2), Fraction(425, 2))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"errors": 217664}, "exceed detections"),
        ({"detected": -1}, "negative"),
        ({"detected": float("nan")}, "not a finite"),
        ({"sent": float("inf")}, "not a finite"),
        ({"sent": 0}, "must be sent"),
        ({"errors": True}, "not a number"),
        ({"errors": None}, "not a number"),
        ({"errors_between": (1, 2)}, "outside its range"),
        ({"intensity": 0.126}, "must be below"),
        ({"intensity": 0.38}, "same in both"),
        ({"sent": 100}, "exceed the pulses"),
    ],
)
def test_impossible_counts_cannot_be_built(change, cause):
    with pytest.raises(InputError, match=cause):
        CountTable([Block("1", BASIS, replace(BASIS, signal=replace(BASIS.signal, **change)))])


def test_the_limit_on_counts_is_inclusive():
    assert StateCounts(1, 10**18, 0, 0).sent == 10**18
    for sent in (10**18 + 1, 10**5000):
        with pytest.raises(LimitError, match="1e18"):
            StateCounts(1, sent, 0, 0)


def test_a_table_needs_blocks_with_distinct_names(clean):
    for blocks in ((), clean * 2):
        with pytest.raises(InputError, match="block"):
            CountTable(blocks)


def test_examples_are_listed_and_found():
    assert example_names() == ("gys-100km", "gys-50km-biased")
    assert example_path("gys-50km-biased.csv").is_file()
    with pytest.raises(InputError, match="gys-100km"):
        example_path("../limits.py")
