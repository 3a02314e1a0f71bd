"""What every analysis must do: ranges, extremes, blocks, disclosed bits and bad settings."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qkdverify.audit import audit
from qkdverify.errors import InputError
from qkdverify.report.audit import audit_files
from qkdverify.tables import STATES, BasisCounts, Block, CountTable, StateCounts, example_path


@pytest.fixture(params=["zhang", "lim"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def two_blocks(gys, biased):
    return CountTable((replace(gys.blocks[0], name="a"), replace(biased.blocks[0], name="b")))


@pytest.mark.parametrize("interval", [None, "exact"])
@pytest.mark.parametrize(("state", "quantity"), list(product(STATES, ["detected", "errors"])))
def test_a_range_certifies_no_more_than_either_end(
    channel, altered, either, state, quantity, interval
):
    table = channel(2e10, 2e-3, dark=5e-6)
    table = CountTable((replace(table.blocks[0], x=table.blocks[0].z),))
    value = getattr(getattr(table.blocks[0].z, state), quantity)
    ends = value * Fraction(99, 100), value * Fraction(101, 100)

    def certified(**change):
        changed = altered(table, **{state: change})
        return audit(changed, interval=interval, key_basis="Z", **either).key_bits_certified

    over_range = certified(**{f"{quantity}_between": ends})
    assert 0 < over_range <= min(certified(**{quantity: end}) for end in ends)


MAGNITUDES = st.sampled_from([0, 1, 2, 7, 150, 10**4, 10**9, 10**18, Fraction(1, 3)])
SHARES = st.sampled_from([0, Fraction(1, 10**9), Fraction(1, 50), Fraction(1, 2), 1])
INTENSITIES = st.sampled_from(
    [("0.5", "0.1"), ("100", "99"), ("2e-30", "1e-30"), ("0.5", "0.4" + "9" * 400)]
)


@st.composite
def any_table(draw):
    intensities = (*draw(INTENSITIES), 0)

    def state(intensity):
        detected = draw(MAGNITUDES)
        sent = draw(st.sampled_from(["1e-30", "0.3", "1e18"]))
        return StateCounts(intensity, sent, detected, Fraction(detected * draw(SHARES)))

    bases = (BasisCounts(*map(state, intensities)) for _ in range(2))
    return CountTable((Block("1", *bases),), sent_is_relative=True)


@settings(max_examples=30)
@given(
    any_table(),
    st.sampled_from(["0.5", "1e-10", "1e-100"]),
    st.sampled_from(["chernoff", "closed-form", "gaussian", "chernoff-hoeffding", "asymptotic"]),
    st.sampled_from([None, "exact"]),
)
def test_any_table_gets_a_consistent_answer(table, epsilon, method, interval):
    for analysis in (
        {"epsilon": epsilon, "method": method},
        {"analysis": "lim2014", "epsilon_sec": epsilon, "epsilon_cor": epsilon},
    ):
        result = audit(table, ec_inefficiency=1, interval=interval, cross_check=True, **analysis)
        for key in result.keys:
            assert 0 <= key.certified <= key.sifted_bits
            assert bool(key.why_no_certified) == (key.certified == 0)
            assert key.sifted_bits - sum(cost.certified for cost in key.costs) == key.certified
            assert key.sifted_bits - sum(cost.published for cost in key.costs) == key.published
        assert json.loads(audit_files(result)["audit.json"])["blocks"] == 1


@pytest.mark.parametrize("interval", [None, "exact"])
def test_the_largest_run_at_the_smallest_epsilon(channel, interval):
    table, shared = channel(1e18, 0.9), {"ec_inefficiency": 1.1, "interval": interval}
    result = audit(table, epsilon="1e-100", method="asymptotic", **shared)
    assert 1 - 1e-5 < result.key_bits_certified / result.key_bits_published < 1


def test_a_smaller_epsilon_gives_less_key(gys):
    lengths = [
        audit(gys, epsilon=epsilon, ec_inefficiency=1).key_bits_certified
        for epsilon in ("0.5", "1e-3", "1e-10", "1e-20")
    ]
    assert lengths == sorted(set(lengths), reverse=True)


def test_blocks_add_their_keys_and_their_failures(two_blocks, zhang):
    result = audit(two_blocks, **zhang)
    assert result.key_bits_published == 32_806 + 17_028_725
    assert result.failure_probability == 16 * zhang["epsilon"]


def test_a_path_and_a_float_are_read_as_written():
    result = audit(example_path("gys-100km"), epsilon=1e-10, ec_inefficiency=1.22)
    assert result.settings["epsilon"] == Fraction(1, 10**10)
    assert result.settings["ec_inefficiency"] == Fraction(122, 100)
    assert r"32\,588" in result._repr_latex_()


def test_disclosed_bits_are_charged_to_their_own_key(gys, two_blocks, biased, lim):
    result = audit(gys, epsilon=1e-10, disclosed_bits={"z": 60_000, "X": 1000})
    in_z, in_x = result.keys
    assert (in_z.certified, in_x.certified) == (19_322, 78_322)
    assert not in_z.warnings
    assert "Shannon" in in_x.warnings[0]
    bits = {("a", "Z"): 60_000, ("b", "Z"): 10**9}
    keys = audit(two_blocks, epsilon=1e-10, key_basis="Z", disclosed_bits=bits).keys
    assert [key.certified for key in keys] == [19_322, 0]
    one_key = audit(biased, **{**lim, "ec_inefficiency": None}, disclosed_bits=2.4e7)
    assert one_key.keys[0].step("leakage").certified == 24_000_000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"epsilon": None}, "needs --epsilon"),
        ({"epsilon": 0}, "below the limit of 1e-100"),
        ({"epsilon": 0.51}, "above the limit of 0.5"),
        ({"epsilon": float("nan")}, "--epsilon: .* not a finite"),
        ({"epsilon": "1e999999999"}, "limit"),
        ({"epsilon": "9**9**9"}, "not a number"),
        ({"epsilon_sec": 1e-10}, "not an option of zhang2017"),
        ({"ec_inefficiency": 0.95}, "Shannon limit"),
        ({"ec_inefficiency": None}, "error correction is missing"),
        ({"interval": "hoeffding"}, "offers chernoff, exact"),
        ({"analysis": "other"}, "no analysis"),
        ({"claimed_bits": -1}, "--claimed-bits"),
        ({"disclosed_bits": {"Z": 1, "X": 1}}, "not both"),
    ],
)
def test_bad_settings_are_named(gys, zhang, change, message):
    with pytest.raises(InputError, match=message):
        audit(gys, **(zhang | change))


@pytest.mark.parametrize(
    ("bits", "message"),
    [
        (5, "has 4 keys"),
        ({"Z": 5, "X": 5}, "BLOCK:BASIS=BITS"),
        ({("a", "Z"): 5}, "missing for basis X of block 'a'"),
        ({("c", "Z"): 5}, "no block 'c'"),
        ({("a", "Y"): 5}, "not in 'Y'"),
        ({("a", "Z"): 5, ("a", "z"): 5}, "twice"),
        ({("a", "Z"): -5}, "below the limit of 0"),
    ],
)
def test_ambiguous_disclosed_bits_are_refused(two_blocks, bits, message):
    with pytest.raises(InputError, match=message):
        audit(two_blocks, epsilon=1e-10, disclosed_bits=bits)
