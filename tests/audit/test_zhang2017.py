import math
from fractions import Fraction

import pytest

from qkdverify import fast
from qkdverify.audit import ANALYSES, audit
from qkdverify.errors import InputError
from qkdverify.exact import tails_inverse
from qkdverify.exact.tails_inverse import least_excluded_total

METHODS = next(one.choices for one in ANALYSES["zhang2017"].parameters if one.name == "method")


def as_floats(counts):
    fields = ("intensity", "sent", "detected", "errors")
    return fast.Counts(*([float(getattr(s, name)) for s in counts.states] for name in fields))


def test_the_published_lengths(gys, biased, zhang):
    assert [key.published for key in audit(gys, **zhang).keys] == [16_403, 16_403]
    assert [key.published for key in audit(biased, **zhang).keys] == [16_026_636, 1_002_089]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("single_yield", 3.13165410497e-4),
        ("bit_error", 0.067132203613),
        ("singles", 151801.040681),
        ("signal_singles", 127563.070539),
        ("phase_error", 0.0730806736681),
        ("leakage", 63028.3929416),
    ],
)
def test_the_published_steps(gys, zhang, name, expected):
    assert audit(gys, **zhang).keys[0].step(name).published == pytest.approx(expected, rel=1e-11)


def test_the_certified_lengths_are_one_error_short_of_the_plain_inversion(gys, biased, zhang):
    """The largest unexcluded rate gives `plain`, but a slightly larger sample exceeds that rate."""
    keys = [audit(gys, **zhang).keys[0], *audit(biased, **zhang).keys]
    assert [key.certified for key in keys] == [16_294, 16_013_424, 1_001_278]
    for key, plain in zip(keys, (16_298, 16_013_429, 1_001_282), strict=True):
        value = {step.quantity.name: step.certified for step in key.steps}
        errors, size = math.ceil(value["test_single_errors"]), int(value["signal_singles"])
        sample = {"test_size": int(value["test_singles"]), "epsilon": zhang["epsilon"]}
        rates = [
            (least_excluded_total(errors, key_size=n, **sample) - 1 - errors) / n
            for n in (size, size + 8)
        ]
        secret = value["signal_singles"] * (1 - fast.binary_entropy(rates[0]))
        assert math.floor(secret - value["leakage"]) == plain
        assert rates[0] < rates[1] < value["phase_error"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("pulses", "transmittance"), [(1e8, 0.1), (1e11, 1e-3), (1e13, 0.02)])
def test_each_method_agrees_with_the_float_code(channel, zhang, method, pulses, transmittance):
    table = channel(pulses, transmittance)
    result = audit(table, method=method, **zhang)
    bases = map(as_floats, table.blocks[0].bases)
    expected = fast.key_length(*bases, epsilon=1e-10, ec_inefficiency=1.22, method=method)
    assert result.key_bits_published == expected > 0
    assert result.key_bits_certified == audit(table, **zhang).key_bits_certified
    rigorous = method in ("chernoff", "closed-form")
    assert ("NOT RIGOROUS" not in result.account.published_caveat) == rigorous


def test_exact_intervals_give_five_percent_more(gys, zhang):
    result = audit(gys, interval="exact", **zhang)
    assert result.key_bits_published == 32_806
    assert result.key_bits_certified >= 1.05 * 32_806
    assert "assumed.poisson-dominance" in result.account.assumptions


def test_not_summing_every_term_costs_under_a_thousandth(channel, zhang, monkeypatch):
    table = channel(1e11, 0.1)
    strided = audit(table, key_basis="X", **zhang).key_bits_certified
    monkeypatch.setattr(tails_inverse, "_MAX_TERMS", 10**6)
    summed = audit(table, key_basis="X", **zhang).key_bits_certified
    assert summed * (1 - 1e-6) < strided <= summed


def test_the_ledger_sums_to_eight_epsilon(gys, zhang):
    assert audit(gys, **zhang).failure_probability == 8 * zhang["epsilon"]
    one = audit(gys, key_basis="x", **zhang)
    assert one.failure_probability == Fraction(11, 2) * zhang["epsilon"]
    assert [(key.basis, key.certified) for key in one.keys] == [("X", 16_294)]


def test_zero_errors_still_cost_a_phase_error(channel, zhang):
    table = channel(1e8, 0.1, dark=0, misalignment=0)
    key = audit(table, **zhang).keys[0]
    assert key.step("phase_error").certified > key.step("bit_error").certified > 0
    assert 0 < key.certified < key.step("signal_singles").certified
    assert "B2 is undefined" in audit(table, method="gaussian", **zhang).keys[0].why_no_published


NOTHING = {"detected": 0, "errors": 0}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"signal": NOTHING, "weak": NOTHING, "vacuum": NOTHING}, "no single-photon"),
        ({"weak": {"detected": 5000}}, "no single-photon"),
        ({"weak": {"errors": 29_000}, "signal": {"errors": 217_000}}, "may be 50%"),
        ({"signal": {"errors": 26_000}}, "error correction and privacy amplification"),
        ({"signal": {"errors": 217_000}}, "error correction and privacy amplification"),
        ({"weak": {"errors": 0}}, "contradict the model"),
        ({"signal": {"detected": 9000, "errors": 0}}, "contradict the model"),
        ({"signal": {"errors": 0}}, "the signal state has too few errors"),
        ({"signal": {"errors": 3000}}, "the weak state has too many errors"),
        ({"vacuum": {"errors": 425}}, "more than half of the vacuum's detections"),
    ],
)
def test_no_key_comes_with_its_reason(gys, altered, zhang, changes, reason):
    result = audit(altered(gys, **changes), **zhang)
    assert result.key_bits_certified == 0
    assert reason in result.keys[0].why_no_certified


def test_a_weakest_intensity_above_zero_is_refused(channel, zhang):
    with pytest.raises(InputError, match="lim2014"):
        audit(channel(1e9, 0.1, intensities=(0.5, 0.1, 0.001)), **zhang)
