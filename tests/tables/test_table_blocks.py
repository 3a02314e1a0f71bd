"""Several blocks: totals among them, rounding, what is given twice, and long tables."""

import json
import pickle
import random
from fractions import Fraction

import pytest

from qkdverify.errors import LimitError
from qkdverify.tables import example_names, example_path, read_counts, reader

STATES = (("signal", 0.37), ("weak", 0.126), ("vacuum", 0))
MEANS = [(1625000000, 217663, 8473), (625000000, 29211, 1460), (250000000, 425, 212)] * 2


def draw(source, size=1):
    """Pulses, detections and errors of each basis and state, with the scatter of counts."""

    def scattered(mean):
        return round(source.gauss(mean * size, (mean * size) ** 0.5))

    return [
        (round(sent * size), (wrong := scattered(errors)) + scattered(detected - errors), wrong)
        for sent, detected, errors in MEANS
    ]


def added(*blocks):
    return [tuple(map(sum, zip(*states, strict=True))) for states in zip(*blocks, strict=True)]


def written(blocks, cells=lambda *counts: counts, names="sent,detected,errors"):
    return f"block,basis,state,intensity,{names}\n" + "".join(
        ",".join(map(str, (f"b{index}", "ZX"[at // 3], *STATES[at % 3], *cells(*counts)))) + "\n"
        for index, block in enumerate(blocks)
        for at, counts in enumerate(block)
    )


def kept(table):
    return [int(block.name[1:]) for block in table.blocks]


@pytest.fixture
def parts():
    source = random.Random(11)
    return [draw(source) for _ in range(24)]


STYLES = {
    "exact": {},
    "three digits": {"cells": lambda *counts: (f"{count:.2e}" for count in counts)},
    "zeros": {"cells": lambda *counts: (int(float(f"{count:.3g}")) for count in counts)},
    "rates": {
        "cells": lambda sent, detected, errors: (
            sent,
            f"{detected / sent:.2e}",
            f"{errors / detected:.2%}",
        ),
        "names": "sent,gain,qber",
    },
}


@pytest.mark.parametrize("style", STYLES)
def test_a_sum_is_known_by_its_numbers(style, parts, read):
    a, b, c, d = parts[:4]
    days = [one for day in (parts[:12], parts[12:]) for one in (*day, added(*day))]
    for blocks, totals in (
        ([a, b, added(a, b)], {2}),
        ([added(a, b, c), a, b, c], {0}),
        ([a, b, c, d, added(a, c), added(b, d), added(a, b, c, d)], {4, 5, 6}),
        ([*days, added(*parts)], {12, 25, 26}),
        ([*parts[:9], added(*parts), *parts[9:]], {9}),
        ([*parts, added(*parts[3:8])], {24}),
    ):
        table = read(written(blocks, **STYLES[style]))
        assert kept(table) == sorted(set(range(len(blocks))) - totals)
        assert "left out" in table.notes[0]


@pytest.mark.parametrize("style", ["exact", "rates"])
def test_honest_blocks_all_count(style, parts, read):
    source = random.Random(2)
    dead = [(sent, 0, 0) for sent, _, _ in MEANS]
    growing = [draw(source, size) for size in (1, 2, 3)]
    for blocks in ([MEANS] * 2, [MEANS] * 3, [MEANS] * 20, parts, [MEANS, MEANS, dead], growing):
        if style == "exact" or not (dead in blocks or blocks is growing):
            assert kept(read(written(blocks, **STYLES[style]))) == list(range(len(blocks)))
    assert not read(written(parts)).notes
    assert "same counts" in read(written([*parts, parts[3]])).notes[0]


def test_the_total_of_a_single_block(read):
    assert kept(read(written([MEANS] * 2).replace("b1", "Gesamt"))) == [0]


def test_blocks_may_be_named_by_letters_that_are_also_prefixes(parts, read):
    content = written(parts[:3]).replace("b0", "G").replace("b1", "K").replace("b2", "M")
    moved = (line.partition(",") for line in content.split())
    assert len(read("\n".join(f"{rest},{name}" for name, _, rest in moved)).blocks) == 3


def test_separate_blocks_keeps_a_sum(read):
    content = written([MEANS, MEANS, added(MEANS, MEANS)])
    assert kept(read(content, separate_blocks=True)) == [0, 1, 2]


def test_a_mean_is_left_out(parts, read):
    mean = [tuple(round(count / 4) for count in state) for state in added(*parts[:4])]
    assert kept(read(written([*parts[:4], mean]))) == [0, 1, 2, 3]


@pytest.mark.parametrize("sizes", [(1, 1, 1), (1,) * 8, (1, 0.2, 0.7, 0.1)])
def test_of_running_totals_only_the_last_counts(sizes, read):
    source = random.Random(5)
    steps = [draw(source, size) for size in sizes]
    totals = [added(*steps[: end + 1]) for end in range(len(steps))]
    assert kept(read(written(totals))) == [len(sizes) - 1]
    if sizes[1] == 1:
        assert "running totals" in read(written(totals[:2])).notes[0]


def test_an_inefficiency_for_each_block(parts, read, refusal):
    def with_f(*values):
        cells = iter(values)
        return written(
            parts[:2], lambda *counts: (*counts, next(cells)), "sent,detected,errors,f_EC"
        )

    table = read(with_f(1.2, *[""] * 5, *[1.3] * 6))
    assert [block.ec_inefficiency for block in table.blocks] == [Fraction("1.2"), Fraction("1.3")]
    assert not table.parameters
    assert read(with_f(*[1.2] * 12)).parameters == {"ec_inefficiency": Fraction("1.2")}
    assert "a block has one inefficiency" in refusal(with_f(*[1.2] * 3, *[1.3] * 9))
    assert "below 1" in refusal(with_f(*[1.2] * 6, *[0.3] * 6))


@pytest.mark.parametrize("name", example_names())
def test_the_examples_do_not_look_rounded(name):
    table = read_counts(example_path(name))
    assert (table.if_rounded, table.rounded, table.notes) == ((), (), ())


def test_exact_counts_seldom_look_rounded(read):
    source = random.Random(3)
    assert sum(bool(read(written([draw(source)])).rounded) for _ in range(60)) == 0


@pytest.mark.parametrize(
    ("changes", "quantity", "expected"),
    [
        ({"detected": ("2.2e5", 29211, 425)}, "detected", (215000, 225000)),
        ({"detected": ("2.20e5", 29211, 425)}, "detected", (219500, 220500)),
        ({"detected": (220000, 29211, 425)}, "detected", (215000, 225000)),
        ({"detected": (217700, 29210, 425)}, "detected", (217650, 217750)),
        ({"errors": (8500, 1500, 210)}, "errors", (8450, 8550)),
        ({"sent": (1630000000, 625000000, 250000000)}, "sent", (1625000000, 1635000000)),
        ({"sent": ("1.6e9", "6.0e8", "3.0e8")}, "sent", (1550000000, 1650000000)),
        ({"sent": ("sent (millions)", (1626, 624, 251))}, "sent", (1625500000, 1626500000)),
        ({"sent": ("p", ("0.9", "0.06", "0.04"))}, "sent", (Fraction("0.89"), Fraction("0.91"))),
    ],
)
def test_what_looks_rounded_gets_its_range(changes, quantity, expected, table_of, read):
    table = read(table_of(**changes))
    assert getattr(table.if_rounded[0].z.signal, f"{quantity}_range") == expected
    assert len(set(getattr(table.blocks[0].z.signal, f"{quantity}_range"))) == 1
    assert "may be rounded" in table.rounded[0]


@pytest.mark.parametrize(
    "sent",
    [
        ("1.625e9", "6.25e8", "2.5e8"),
        (8000000000, 1000000000, 1000000000),
        (1625003417, 624998000, 250001200),
        ("p", ("13/20", "1/4", "1/10")),
        ("p", ("0.6500000", "0.2500000", "0.1000000")),
    ],
)
def test_pulses_that_were_designed_or_counted_are_exact(sent, table_of, read):
    assert not read(table_of(sent=sent)).if_rounded


def test_rounded_pulses_widen_the_counts_that_come_from_gains(table_of, read):
    gains = ("gain", ("1.3394646e-4", "4.67376e-5", "1.7000e-6"))
    table = read(table_of(sent=("1.63e9", "6.25e8", "2.50e8"), detected=gains))
    assert table.if_rounded[0].z.signal.detected_range == (217663, 219002)


def test_a_rate_agrees_with_a_rounded_count(table_of, read, refusal):
    rounded = {"detected": ("2.2e5", "2.9e4", "4.3e2")}
    assert read(table_of(**rounded, gain=("1.3395e-4", "4.6738e-5", "1.7e-6"))).rounded
    assert "does not agree" in refusal(table_of(**rounded, gain=("1.2e-4", "4.6738e-5", "1.7e-6")))


def test_pulses_must_agree_with_probabilities(table_of, text, read, refusal):
    counted = (1625031000, 624990000, 249979000)
    for shares in (
        (0.65, 0.25, 0.1),
        (65, 25, 10),
        ("0.162500", "0.062500", "0.025000"),
    ):
        assert read(table_of(sent=counted, probability=shares)).blocks
    for shares in ((0.65, 0.23, 0.12), (0.33, 0.33, 0.33), (65, 10, 25), (0.6, 0.3, 0.1)):
        assert "disagree with the pulses sent" in refusal(table_of(probability=shares))
    assert "--probabilities, signal" in refusal(text, probabilities=(0.6, 0.3, 0.1))
    assert read(text, probabilities=(0.65, 0.25, 0.1)).blocks


def test_gains_must_agree_with_probabilities(table_of, read, refusal):
    gains = ("1.34e-4", "4.67e-5", "1.7e-6")
    assert read(table_of(sent=("p", (0.65, 0.25, 0.1)), gain=gains)).blocks
    assert "the gains and detections" in refusal(
        table_of(sent=("p", (0.7, 0.21, 0.09)), gain=gains)
    )


def test_an_empty_cell_spans_every_value(table_of, text, read, refusal):
    content = table_of(detected=(217663, 29211, "–"), errors=(8473, "", 212))
    block = read(content, allow_missing=True).blocks[0]
    assert (block.z.weak.errors_range, block.z.vacuum.detected_range) == ((0, 29211), (212, 2.5e8))
    assert len(block.missing) == 4
    assert block.place("X", "weak", "errors") == "run.csv, row 6, column 'errors'"
    assert "the cell is empty" in refusal(content)
    # The lost cell of a short line may be any.
    assert "the cell is empty" in refusal(text.replace("625000000,29", "29"), allow_missing=True)


@pytest.fixture
def long(monkeypatch):
    """More rows than are kept as cells, and more blocks than are built at once."""
    monkeypatch.setattr(reader, "_MOST_EAGER_BLOCKS", 10)
    source = random.Random(7)
    return [draw(source) for _ in range(170)]


def test_a_long_table_has_the_same_blocks(long, read):
    lazy = read(written([*long, added(*long)])).blocks
    assert not isinstance(lazy, tuple) and len(lazy) == len(long)
    assert lazy[:3] == read(written(long[:3])).blocks
    assert lazy[-1].x.weak.errors == long[-1][4][2]
    assert pickle.loads(pickle.dumps(lazy)) == lazy


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        (3, "0.125", "same in both"),
        (4, "0", "must be sent"),
        (4, "525000000", "disagree with the pulses"),
        (5, "many", "not a number"),
        (5, "1000", "exceed detections"),
        (6, "", "empty"),
        (6, "3.9", "not a whole number"),
        (7, "4.1e-5", "does not agree"),
    ],
)
def test_a_long_table_is_checked_while_it_is_read(column, value, cause, long, refusal):
    def cells(sent, detected, errors):
        return sent, detected, errors, f"{detected / sent:.3e}", sent / 2.5e9

    lines = [
        line.split(",") for line in written(long, cells, "sent,detected,errors,gain,p").split()
    ]
    lines[1007][column] = value
    lines[1007][7] = lines[1007][7] if column == 7 else ""
    assert cause in refusal("\n".join(map(",".join, lines)))


def test_a_rounded_block_is_found_in_a_long_table(long, read):
    long[77] = [
        (sent, int(float(f"{found:.2g}")), int(float(f"{wrong:.2g}")))
        for sent, found, wrong in long[77]
    ]
    table = read(written(long))
    assert table.if_rounded[77].z.signal.detected_range == (215000, 225000)
    assert table.if_rounded[76] == table.blocks[76]


@pytest.mark.parametrize(
    "make",
    [
        lambda: '{"a":1}\n' * 1_000_001,
        lambda: "[" + '{"a":1},' * 1_000_000 + '{"a":1}]',
        lambda: '{"basis":[' + '"Z",' * 1_000_000 + '"Z"]}',
    ],
)
def test_long_json_is_refused_before_it_is_parsed(make, read, monkeypatch):
    monkeypatch.delattr(json.JSONDecoder, "raw_decode")
    with pytest.raises(LimitError, match="1,000,000 rows"):
        read(make(), "run.json")
