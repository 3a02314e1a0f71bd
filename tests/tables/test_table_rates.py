from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qkdverify.tables import parse_number
from qkdverify.tables.blocks.rounding import agrees, counts_for

DETECTED = (217663, 29211, 425)
ERRORS = (8473, 1460, 212)
SENT = (1625000000, 625000000, 250000000)
PERCENT = ("3.89%", "5.00%", "49.9%")


def table(**columns):
    columns = {"state": ("signal", "weak", "vacuum"), "intensity": (0.37, 0.126, 0), **columns}
    rows = [(basis, *row) for basis in "ZX" for row in zip(*columns.values(), strict=True)]
    return "\n".join(",".join(map(str, row)) for row in [("basis", *columns), *rows])


def with_qber(values, name="qber"):
    return table(sent=SENT, detected=DETECTED, **{name: values})


@given(st.integers(1, 400), st.integers(0, 400), st.integers(1, 4))
def test_the_range_is_exactly_the_counts_that_round_to_the_rate(total, count, places):
    rate = parse_number(f"{min(count, total) / total:.{places}f}", decimal=".")
    fitting = [n for n in range(total + 1) if abs(Fraction(n, total) - rate.value) <= rate.unit / 2]
    assert counts_for(rate, (total, total)) == (fitting[0], fitting[-1])


@given(st.integers(1, 10**18), st.fractions(0, 1), st.sampled_from(["", ".2e", ".18e", ".3%"]))
def test_the_true_count_is_always_in_range(total, share, layout):
    count = int(total * share)
    rate = parse_number(format(count / total, layout), decimal=".")
    low, high = counts_for(rate, (total, total))
    assert low <= count <= high
    assert agrees((count, count), rate, (total, total))


def test_float_noise_is_not_taken_for_digits():
    total = (217663, 217663)
    assert counts_for(parse_number("0.038900000000000004"), total) == (8457, 8477)


def test_digits_that_fit_no_count_give_its_neighbours():
    assert counts_for(parse_number("0.49991"), (425, 425)) == (212, 213)


def test_each_count_takes_its_safe_end(read):
    result = read(table(sent=SENT, gain=("1.34e-4", "4.67e-5", "1.7e-6"), qber=PERCENT))
    signal, weak, vacuum = result.blocks[0].z.states
    assert (signal.detected, signal.detected_range) == (218562, (216938, 218562))
    assert (weak.detected, weak.detected_range) == (29157, (29157, 29218))
    assert (vacuum.detected, vacuum.detected_range) == (437, (413, 437))
    assert (signal.errors, signal.errors_range) == (8512, (8429, 8512))
    assert (weak.errors, weak.errors_range) == (1462, (1457, 1462))
    assert (vacuum.errors, vacuum.errors_range) == (206, (206, 218))
    assert "'1.7e-6' means 413 to 437" in result.notes[0]


@pytest.mark.parametrize(
    ("name", "values", "options"),
    [
        ("qber", ("3.8927%", "4.998%", "49.9%"), {}),
        ("QBER (%)", (3.8927, 4.998, 49.9), {}),
        ("QBER [%]", ("3.8927%", "4.998%", "49.9%"), {}),
        ("qber", (3.8927, 4.998, 49.9), {"qber_unit": "percent"}),
        ("Error rate", (0.038927, 0.04998, 0.499), {}),
        ("qber", [e / d for e, d in zip(ERRORS, DETECTED, strict=True)], {}),
    ],
)
def test_digits_that_pin_one_count_give_the_clean_table(name, values, options, read, clean):
    assert read(with_qber(values, name), **options).blocks == clean


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("qber", (3.89, 5.0, 49.9), "--qber-unit"),
        ("qber", (0.3, 0.4, 49.9), "--qber-unit"),
        ("qber", (0.8, 0.9, 0), "--qber-unit"),
        ("qber", ("3.89%", 0.5, "49.9%"), "--qber-unit"),
        ("qber (%)", (0.0389, 0.05, 0.499), "--qber-unit"),
        ("qber", ("101%", "5%", "50%"), "above 100%"),
        ("qber", ("-1%", "5%", "50%"), "negative"),
    ],
)
def test_a_doubtful_qber_is_refused(name, values, cause, refusal):
    assert cause in refusal(with_qber(values, name))


def test_a_bare_qber_is_never_read_silently(read):
    assert any("fraction" in note for note in read(with_qber((0.3, 0.4, 0))).notes)


def test_a_zero_is_rounded_too_unless_it_is_scientific(read):
    signal, weak, _ = read(with_qber(("0.00%", "0.00E+00", "50%"))).blocks[0].z.states
    assert (signal.errors, weak.errors) == (10, 0)


def test_counts_and_rates_must_agree(read, refusal, clean):
    counts = {"sent": SENT, "detected": DETECTED, "errors": ERRORS}
    assert read(table(**counts, qber=PERCENT, gain=(1.34e-4, 4.7e-5, 1.7e-6))).blocks == clean
    assert read(table(**counts, qber=(3.89, 4.99, 49.8))).blocks == clean
    wrong = table(**counts, qber=("3.90%", "5.00%", "49.9%"))
    assert "row 2, column 'qber': '3.90%' does not agree" in refusal(wrong)
    assert read(wrong, columns={"qber": ""}).blocks == clean
    assert "row 3, column 'gain'" in refusal(table(**counts, gain=(1.34e-4, 4.9e-5, 1.7e-6)))


def test_fractional_counts_move_toward_less_key(read):
    result = read(table(sent=SENT, detected=(2000.2, 290.8, 4.2), errors=(80.2, 14.2, 2.8)))
    counts = [(state.detected, state.errors) for state in result.blocks[0].z.states]
    assert counts == [(2001, 81), (290, 15), (5, 2)]
    assert "fractional" in result.notes[0]


def test_probabilities_replace_pulses(read, refusal):
    counts = {"detected": DETECTED, "errors": ERRORS}
    result = read(table(probability=("65%", "25%", "10%"), **counts))
    assert result.sent_is_relative
    assert result.blocks[0].x.weak.sent == Fraction(1, 4)
    assert not read(table(probability=(0.65, 0.25, 0.1), sent=SENT, **counts)).sent_is_relative
    assert "add up to 1.55" in refusal(table(probability=(0.65, 0.25, 0.65), **counts))
    assert "row 4, column 'p'" in refusal(table(p=(0.65, 0.35, 0), **counts))
    assert "sent column" in refusal(table(p=(0.6, 0.3, 0.1), gain=(0.1,) * 3, qber=PERCENT))
