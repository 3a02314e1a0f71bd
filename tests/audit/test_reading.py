"""What an audit says of its table: rounding, the implied channel, each block's f, empty cells."""

import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from qkdverify.audit import audit
from qkdverify.errors import InputError
from qkdverify.report.audit import audit_files
from qkdverify.report.audit.data import audit_json
from qkdverify.report.audit.summary import audit_summary
from qkdverify.tables import BasisCounts, Block, CountTable, StateCounts

DATA = Path(__file__).with_name("data")
ZHANG = ("--epsilon", "1e-10", "--ec-inefficiency", "1.22")
QUANTITIES = ("sent", "detected", "errors")


def each_state(block, change):
    return Block(block.name, *(BasisCounts(*map(change, b.states)) for b in block.bases))


def with_ranges(table, **widths):
    def widened(state):
        ends = {n: [getattr(state, n) * (1 + s * w) for s in (-1, 1)] for n, w in widths.items()}
        return replace(state, **{f"{name}_between": pair for name, pair in ends.items()})

    blocks = tuple(each_state(block, widened) for block in table.blocks)
    return replace(table, if_rounded=blocks, rounded=("It has few digits.",))


@pytest.mark.parametrize("analysis", ["zhang", "lim"])
def test_the_key_if_rounded_is_below_every_reading_and_near_the_worst(channel, request, analysis):
    settings, draw = request.getfixturevalue(analysis), random.Random(1)
    widths = dict(zip(QUANTITIES, map(Fraction, ("0.02", "0.005", "0.02")), strict=True))
    table = with_ranges(channel(3e9, 0.02), **widths)
    result = audit(table, **settings)

    def corner(state):
        ends = (draw.choice(getattr(state, f"{name}_range")) for name in QUANTITIES)
        return StateCounts(state.intensity, *ends)

    blocks = [replace(each_state(table.if_rounded[0], corner), name=str(n)) for n in range(40)]
    readings = audit(CountTable(blocks), **settings).keys
    for key in result.keys:
        worst = min(one.certified for one in readings if one.basis == key.basis)
        assert 0.9 * worst < key.certified_if_rounded <= worst < key.certified
    assert (
        result.key_bits_certified == audit(CountTable(table.blocks), **settings).key_bits_certified
    )


def test_a_claim_between_the_two_keys_holds_as_typed_and_says_so(gys, zhang):
    result = audit(with_ranges(gys, detected=Fraction(1, 500)), claimed_bits=32_000, **zhang)
    least = result.key_bits_if_rounded
    assert 0 < least < 32_000
    assert (result.claim_holds, result.claim_holds_if_rounded) == (True, False)
    assert audit_json(result)["key_bits_if_rounded"] == least
    for text in (audit_summary(result), audit_files(result)["audit.md"]):
        assert f"{least:,}" in text and "few digits" in text
        assert "does not hold if the numbers are rounded" in text
    assert "If rounded" not in audit_summary(audit(gys, claimed_bits=32_000, **zhang))


def test_the_implied_channel_is_the_true_one(channel, zhang):
    result = audit(channel(1e12, 0.3, dark=1e-4, misalignment=0.02), **zhang)
    assert [one.transmittance for one in result.implied] == pytest.approx([0.3, 0.3], rel=1e-6)
    assert "Basis X implies: transmittance 3.00e-01 (5.2 dB), error rate 2.03%" in audit_summary(
        result
    )
    relative = replace(result.table, sent_is_relative=True)
    assert audit(relative, **zhang).implied[0].transmittance is None


def test_blocks_have_a_line_each_and_a_long_list_keeps_its_extremes(gys, biased, zhang):
    blocks = [replace(gys.blocks[0], name=f"{n} km") for n in range(51)]
    blocks[30] = replace(biased.blocks[0], name="$x^$\x1b")
    result = audit(CountTable(blocks[29:32]), **zhang)
    lines = [line.split() for line in audit_summary(result).splitlines()]
    assert ["29", "km", "32,588", "32,806", "3.57e-04", "3.89%", "3.57e-04", "3.89%"] in lines
    files = audit_files(result)
    assert (
        files["audit-blocks.png"].startswith(b"\x89PNG") and "audit-blocks.png" in files["audit.md"]
    )
    summary = audit_summary(audit(CountTable(blocks), key_basis="Z", **zhang))
    assert "(26 more)" in summary and "16,013,424" in summary.partition("Most of all")[2]
    assert "\x1b" not in audit_summary(result)


@pytest.fixture
def two_factors(gys):
    factors = {"a": Fraction("1.22"), "b": Fraction("1.3")}
    return CountTable(
        [replace(gys.blocks[0], name=n, ec_inefficiency=f) for n, f in factors.items()]
    )


def test_each_block_has_its_own_inefficiency(gys, two_factors):
    result, at_b = audit(two_factors, epsilon=1e-10), audit(gys, epsilon=1e-10, ec_inefficiency=1.3)
    assert [key.certified for key in result.keys[::2]] == [16_294, at_b.keys[0].certified]
    assert "ec_inefficiency" not in result.settings
    partly = CountTable([two_factors.blocks[0], replace(gys.blocks[0], name="c")])
    with pytest.raises(InputError, match="missing for block 'c'"):
        audit(partly, epsilon=1e-10)


def test_an_option_may_raise_the_tables_f_but_never_lower_it(gys, two_factors):
    with pytest.raises(InputError, match=r"1\.22, but the table states 1\.3 for block 'b'"):
        audit(two_factors, epsilon=1e-10, ec_inefficiency=1.22)
    table = replace(
        gys, parameters={"epsilon": Fraction(1, 100), "ec_inefficiency": Fraction(6, 5)}
    )
    result = audit(table, epsilon=1e-10, ec_inefficiency=1.22)
    assert result.key_bits_certified == 32_588
    assert [note.split()[-1] for note in result.notes[-2:]] == ["0.01.", "1.2."]
    with pytest.raises(InputError, match=r"the table states 1\.2\. "):
        audit(table, ec_inefficiency=1.1)
    with pytest.raises(InputError, match=r"f = 1\.161, but the table states f = 1\.2"):
        audit(table, key_basis="Z", disclosed_bits=60_000)
    assert "disclosed bits replace" in audit(table, key_basis="Z", disclosed_bits=62_000).notes[-1]


def test_gains_far_apart_name_the_assumption(cli):
    outcome = cli("audit", DATA / "unequal-bases.csv", *ZHANG, "--out", "out")
    data = cli("audit", DATA / "unequal-bases.csv", *ZHANG, "--json").json
    for text in (
        outcome.out,
        data["warnings"][0],
        Path("out/audit.md").read_text(encoding="utf-8"),
    ):
        assert "4.99e-03 in Z and 5.01e-04 in X" in text and "assumed.random-sampling" in text


@pytest.mark.parametrize(
    ("pulses", "other", "relative", "named"),
    [
        (1e13, {"transmittance": 0.011}, False, ""),
        (1e4, {"transmittance": 0.02}, False, ""),
        (1e13, {"transmittance": 0.02}, True, ""),
        (1e13, {"transmittance": 0.02}, False, "random-sampling"),
        (1e13, {"transmittance": 0.01, "dark": 1e-3}, True, "random-sampling"),
        (1e13, {"transmittance": 1.3}, False, "phase-randomisation"),
    ],
)
def test_only_what_chance_and_imbalance_cannot_explain_is_warned_of(
    channel, zhang, pulses, other, relative, named
):
    block = Block("1", channel(pulses, 0.01).blocks[0].z, channel(pulses, **other).blocks[0].x)
    warnings = audit(CountTable([block], sent_is_relative=relative), **zhang).keys[0].warnings
    assert named in warnings[-1] if named else not warnings


def test_a_vacuum_without_errors_is_warned_of(gys, altered, zhang):
    assert (
        "fewer than half" in audit(altered(gys, vacuum={"errors": 0}), **zhang).keys[0].warnings[0]
    )


@pytest.mark.parametrize(
    ("options", "answer"),
    [
        ("--key-basis Z", "16,294 bits"),
        ("--key-basis Z --interval exact --out out", "18,707 bits"),
        ("", "row 5, column 'errors': the cell is empty"),
        ("--key-basis Z --method chernoff-hoeffding", "signal state's errors in basis X"),
    ],
)
def test_only_the_cells_that_a_key_uses_are_needed(cli, options, answer):
    outcome = cli("audit", DATA / "unused-cells.csv", *ZHANG, *options.split())
    assert answer in outcome.out + outcome.err
    assert outcome.code == (0 if "bits" in answer else 2)
