"""Whole key lengths in floats."""

import dataclasses

import numpy as np
import pytest

from qkdverify import fast
from qkdverify.errors import DomainError

pytestmark = pytest.mark.filterwarnings("error")

FAR = fast.Counts((0.37, 0.126, 0), (1625e6, 625e6, 250e6), (217663, 29211, 425), (8473, 1460, 212))
Z = fast.Counts(
    (0.48, 0.11, 0), (448e8, 1408e7, 512e7), (86237623, 6234218, 8704), (2881408, 216907, 4352)
)
X = fast.Counts((0.48, 0.11, 0), (28e8, 88e7, 32e7), (5389851, 389639, 544), (180088, 13557, 272))
ZHANG = {"epsilon": 1e-10, "ec_inefficiency": 1.22}
LIM = {"epsilon_sec": 1e-10, "epsilon_cor": 1e-15, "ec_inefficiency": 1.22}


def scaled(counts, factor):
    detected, errors = (np.multiply.outer(n, factor) for n in (counts.detected, counts.errors))
    return dataclasses.replace(counts, detected=detected, errors=errors)


def test_each_step_at_100_km():
    expected = {
        "single_yield": 3.13165410497e-4,
        "bit_error": 0.067132203613,
        "singles": 151801.040681,
        "signal_singles": 127563.070539,
        "phase_error": 0.0730806736681,
        "leakage": 63028.3929416,
    }
    for other in (FAR, dataclasses.replace(FAR)):
        for basis in fast.key_bounds(FAR, other, **ZHANG):
            found = {name: getattr(basis, name) for name in expected}
            assert found == pytest.approx(expected, rel=1e-11, abs=0)
        assert fast.key_length(FAR, other, **ZHANG) == 2 * 16_403


def test_biased_bases_and_probabilities_for_sent():
    assert [int(basis.key) for basis in fast.key_bounds(Z, X, **ZHANG)] == [16_026_636, 1_002_089]
    z, x = (dataclasses.replace(basis, sent=(0.7, 0.22, 0.08)) for basis in (Z, X))
    assert fast.key_length(z, x, **ZHANG) == 16_026_636 + 1_002_089


def test_methods_rank_by_the_width_of_their_intervals():
    order = ("chernoff-hoeffding", "closed-form", "chernoff", "gaussian", "asymptotic")
    assert set(order) == set(fast.METHODS)
    keys = [fast.key_length(Z, X, **ZHANG, method=method) for method in order]
    assert keys == sorted(set(keys)) and keys[0] > 0


def test_lim_key_length():
    bounds = fast.lim_key_bounds(Z, X, **LIM)
    assert bounds.vacuum_events == 0
    assert bounds.single_events == pytest.approx(55381254.9302, rel=1e-11)
    assert bounds.phase_error == pytest.approx(0.0631255237222, rel=1e-11)
    assert fast.lim_key_length(Z, X, **LIM) == 12_659_492


@pytest.mark.parametrize("method", fast.METHODS)
def test_a_batch_from_no_counts_to_many_matches_block_by_block(method):
    factors = np.concatenate([[0], np.geomspace(1e-12, 1e10, 23)])
    keys = fast.key_length(scaled(Z, factors), scaled(X, factors), **ZHANG, method=method)
    alone = [fast.key_length(scaled(Z, k), scaled(X, k), **ZHANG, method=method) for k in factors]
    assert keys.tolist() == alone
    assert keys[0] == 0 and (np.diff(keys) >= 0).all() and keys[-1] > 1e17


@pytest.mark.parametrize(
    "change",
    [
        {"errors": (26000, 3500, 212)},
        {"errors": (217663, 29211, 425)},
        {"detected": (217663, 1460, 425)},
        {"detected": (0, 0, 0), "errors": (0, 0, 0)},
        # More vacuum errors than the weak decoy's allow: the bound on e₁ is negative.
        {"errors": (8473, 0, 425)},
    ],
)
def test_hopeless_runs_give_no_key(change):
    run = dataclasses.replace(FAR, **change)
    assert fast.key_length(run, run, **ZHANG) == 0
    assert fast.key_bounds(run, run, **ZHANG)[0].key <= 0


def test_a_noiseless_run_still_pays_for_phase_errors():
    run = dataclasses.replace(FAR, detected=(217663, 29211, 0), errors=(0, 0, 0))
    bounds, _ = fast.key_bounds(run, run, **ZHANG)
    assert bounds.leakage == 0 and 0 < bounds.bit_error < bounds.phase_error
    assert 0 < bounds.key < bounds.signal_singles


def test_no_key_is_longer_than_the_sifted_key():
    run = dataclasses.replace(FAR, detected=(217663, 200000, 0), errors=(0, 0, 0))
    bounds, _ = fast.key_bounds(run, run, **ZHANG)
    assert 0 < bounds.key < 217663 < bounds.signal_singles


def test_lim_gives_no_key_without_a_test_sample():
    assert fast.lim_key_length(Z, scaled(X, np.array([0, 1e-7])), **LIM).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"errors": (8473, 29212, 212)}, r"x.errors \(weak\) must not exceed detected"),
        ({"intensity": (0.37, 0.37, 0)}, r"x.intensity \(weak\)"),
        ({"intensity": (0.37, 0, 0)}, r"x.intensity \(weak\)"),
        ({"intensity": (0.37, 0.126, 0.001)}, r"x.intensity \(vacuum\) must be 0"),
        ({"sent": (1, 0, 1)}, r"x.sent \(weak\)"),
        ({"detected": 5}, "x.detected must have three entries"),
    ],
)
def test_impossible_counts_are_refused(change, message):
    with pytest.raises(DomainError, match=message):
        fast.key_length(FAR, dataclasses.replace(FAR, **change), **ZHANG)


def test_an_unknown_method_or_a_bare_tuple_is_refused():
    with pytest.raises(DomainError, match="method must be one of chernoff, "):
        fast.key_length(FAR, FAR, **ZHANG, method="wald")
    with pytest.raises(DomainError, match="z must be"):
        fast.key_length(dataclasses.astuple(FAR), FAR, **ZHANG)
