import json
from decimal import Decimal

import pytest

GAINS = ("1.3394646e-4", "4.6737600e-5", "1.7000000e-6")
QBERS = ("0.0389271", "0.0499812", "0.498824")


def times(values, power):
    return tuple(f"{Decimal(value).scaleb(power):f}" for value in values)


@pytest.fixture
def gains(table_of):
    return lambda power=0, name="gain": table_of(detected=(name, times(GAINS, power)))


SCALES = {
    0: ["(fraction)", "[-]", "(per pulse)", "(measured)", "(Bob)"],
    2: ["(%)", "%", "in percent", "[1e-2]", "(per cent)", "in Prozent", "(pct)", "(百分比)", "/ %"],
    3: ["(‰)", "per mille", "_permil", "(Promille)", "(pour mille)", "(0/00)", "(промилле)"],
    4: ["(×10⁻⁴)", "(×10−4)", "(10^-4)", "/10⁻⁴", "x1e-4", r"($\times 10^{-4}$)", "(‱)", "(bp)"],
    5: ["(pcm)", "in units of 10^-5", "_1e-5", "×10⁵", "*1e5", "per 100000 pulses", "[0.00001]"],
    6: ["(ppm)", "_ppm", "per million", "(parts per million)", "(per 10⁶ pulses)"],
}
NAMED = [(power, scale) for power, scales in SCALES.items() for scale in scales]


@pytest.mark.parametrize(("power", "scale"), NAMED)
def test_a_scale_is_understood_wherever_it_stands(power, scale, gains, read, clean):
    assert read(gains(power, f"gain {scale}")).blocks == clean
    name = f"Ausbeute {scale}"
    assert read(gains(power, name), columns={"gain": name}).blocks == clean
    header, rest = gains(power).split("\n", 1)
    assert read(f",,,,{scale},\n{header}\n{rest}").blocks == clean
    assert read(f"{header}\n,,,,{scale},\n{rest}").blocks == clean


UNKNOWN = ["(Zehntausendstel)", "in lakhs", "(dB)", "(?)", "(°)", "(10⁻² %)", "(m)", "/s", "(104)"]


@pytest.mark.parametrize("scale", [*UNKNOWN, "×10²", "±", "″", "(-3)", "permyriadth"])
def test_what_is_not_understood_is_refused_with_its_column(scale, gains, refusal):
    name = f"gain {scale}"
    header, rest = gains().split("\n", 1)
    for content, options in (
        (gains(0, name), {}),
        (gains(0, name), {"columns": {"gain": name}}),
        (f",,,,{scale},\n{header}\n{rest}", {}),
        (f"{header}\n,,,,{scale},\n{rest}", {}),
    ):
        assert "column 'gain" in refusal(content, **options)


def test_an_option_settles_a_doubt_but_must_agree_with_the_file(gains, read, refusal, clean):
    unknown = {"columns": {"gain": "Q (Zehntausendstel)"}}
    content = gains(4, "Q (Zehntausendstel)")
    assert "--unit gain=" in refusal(content, **unknown)
    assert read(content, units={"gain": "1e-4"}, **unknown).blocks == clean
    assert read(gains(2, "gain ×10²"), units={"gain": "%"}).blocks == clean
    assert "units disagree" in refusal(gains(3, "gain (‰)"), units={"gain": "%"})
    assert "not a unit" in refusal(gains(), units={"gain": "lakh"})
    assert "not a quantity" in refusal(gains(), units={"basis": "%"})
    assert "not a quantity" in refusal(gains(), columns={"gain ‰": "gain"})


def test_fractions_are_not_taken_for_percentages(table_of, refusal):
    fractions = table_of(errors=("qber", QBERS))
    assert "almost no errors" in refusal(fractions, qber_unit="percent")
    assert "almost no errors" in refusal(fractions.replace("qber", "qber (‰)"))
    assert "units disagree" in refusal(fractions.replace("qber", "qber (‰)"), qber_unit="percent")


@pytest.mark.parametrize(
    ("power", "caption"),
    [
        (2, "Table 2: measured gains (%)"),
        (3, "# Run 5. The gain is given in ‰"),
        (6, "Gains, in ppm"),
        (4, "Gains in units of 10^-4; QBER as a fraction"),
        (2, "gain unit,%"),
        (0, "Detector efficiency 4.5%, ε = 1e-10, 1e9 pulses per second"),
        (0, "Efficiency (%),4.5"),
        (0, "Loss in dB; humidity in %"),
        (0, "Ten thousand million pulses at 1 GHz"),
    ],
)
def test_a_caption_may_give_the_unit(power, caption, gains, read, clean):
    assert read(f"{caption}\n{gains(power)}").blocks == clean
    assert read(f"{gains(power)}# {caption}").blocks == clean


@pytest.mark.parametrize(
    "caption",
    [
        "All values in %",
        "Ausbeute in Promille",
        "Gewinnpromille",
        "Ausbeute und QBER in Prozent",
        "The vacuum gain is in ppm",
        "Angaben in Tausend",
        "Counts in thousands",
        "Counts per second",
        "Run 5: gains in lakhs",
        "Gain (tuhannesosa)",
        "%",
        ",%,,,,",
        ",,,,,,%",
    ],
)
def test_a_unit_for_no_certain_column_is_refused(caption, gains, refusal):
    assert "may give its unit" in refusal(f"{caption}\n{gains()}")


@pytest.mark.parametrize("name", ["Qx1000", "Q10^-3", "gain1e-3", "gainE-3", "gain؉"])
def test_a_scale_that_is_glued_to_its_name(name, gains, read, clean):
    assert read(gains(3, name), columns={"gain": name}).blocks == clean


def test_a_remark_beside_the_table_raises_a_doubt(gains, table_of, refusal):
    assert "may give its unit" in refusal(gains(3).replace("errors", "errors,,gain in ‰"))
    remark = ("", "all gains in ‰", "")
    assert "may give its unit" in refusal(table_of(detected=("gain", GAINS), remark=remark))


def test_a_title_above_an_indented_table_is_no_unit_row(gains, read, clean):
    lines = [",".join(["My run"] * 6), *gains().split()]
    assert read("\n".join(f",{line}" for line in lines)).blocks == clean


def test_a_symbol_in_brackets_is_no_prefix_if_it_is_the_quantity(text, read, clean):
    assert (
        read(text.replace("detected", "detected (n)").replace("errors", "errors (m)")).blocks
        == clean
    )


def test_a_unit_row_that_comes_first_in_json(table_of, read, clean):
    rows = [line.split(",") for line in table_of(sent=(1625000, 625000, 250000)).split()]
    assert read(json.dumps([["", "", "", "k", "", ""], *rows])).blocks == clean


def test_a_full_row_of_unknown_units_is_no_title(gains, refusal):
    assert "'tuhannesosa'" in refusal("yksikkö,ei,ei,kpl,tuhannesosa,ei\n" + gains())


def test_a_caption_must_agree_with_the_header(gains, refusal, read, text, clean):
    assert "units disagree" in refusal("Gains in %\n" + gains(3, "gain (‰)"))
    assert read("Rates in %\n" + gains(3, "gain (‰)")).blocks == clean
    assert read("Rates in %\n" + text).blocks == clean


def test_a_unit_that_may_have_been_merged_over_the_next_column(table_of, refusal):
    rates = table_of(detected=("qber", times(QBERS, 2)), errors=("gain", times(GAINS, 2)))
    assert "column 'gain': 'Rates (%)' may give" in refusal(",,,,Rates (%),\n" + rates)


def test_a_unit_in_a_column_or_key_of_its_own(table_of, read, refusal, clean):
    gain = ("gain", times(GAINS, 3))
    for name in ("gain_unit", "Einheit", ""):
        content = table_of(
            detected=gain, errors=(name, ("‰",) * 3), wrong=("errors", (8473, 1460, 212))
        )
        assert read(content).blocks == clean
    assert "differs from row to row" in refusal(table_of(detected=gain, gain_unit=("‰", "%", "‰")))
    header, *rows = (line.split(",") for line in table_of(detected=gain).split())
    rows = str([dict(zip(header, row, strict=True)) for row in rows]).replace("'", '"')
    for unit in ('"units": {"gain": "‰"}', '"gainUnit": 1e-3', '"comment": "gains per mille"'):
        assert read(f'{{{unit}, "rows": {rows}}}').blocks == clean


def test_a_unit_in_each_cell(table_of, read, refusal, clean):
    cells = ("0.013394646 %", "0.04673760‰", "1.700000 ppm")
    assert read(table_of(detected=("gain", cells))).blocks == clean
    assert "another unit" in refusal(table_of(detected=("gain (%)", cells)))
    assert "has no unit" in refusal(table_of(detected=("gain", ("0.134‰", "0.047", "0.002‰"))))
    assert "is not a state" in refusal(table_of(state=("signal", "weak", "vacuum (‰)")))


@pytest.mark.parametrize("unit", ["(millions)", "[×10⁶]", "(M)", "/ 10^6", "in Mio.", "(1e6)"])
def test_pulses_in_millions(unit, table_of, read, clean):
    assert read(table_of(sent=(f"sent {unit}", (1625, 625, 250)))).blocks == clean


def test_counts_in_thousands_are_ranges(table_of, read, clean):
    def detections(*values):
        return read(table_of(detected=("detected (thousands)", values))).blocks[0]

    assert detections("217.663", "29.211", "0.425") == clean[0]
    weak = detections("217.7", "29.2", "0.4").z.weak
    assert (weak.detected, weak.detected_range) == (29150, (29150, 29250))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("detected/s", "rate in time"),
        ("clicks (Hz)", "rate in time"),
        ("detected [1/s]", "rate in time"),
        ("detected k", "not understood"),
        ("k detected", "not understood"),
        ("counts per second", "rate in time"),
        ("detected per pulse", "name the column gain"),
        ("detected (ppm)", "name the column gain"),
        ("detected ×10⁻³", "not clear"),
        ("detected_1e10", "not clear"),
        ("√detected", "not understood"),
    ],
)
def test_a_count_in_another_unit_is_refused(name, cause, text, refusal):
    assert cause in refusal(text.replace("detected", name))
    assert cause in refusal(text.replace("detected", name), columns={"detected": name})


def test_unknown_words_beside_counts_are_noted_unless_they_could_hide_errors(
    text, read, refusal, clean
):
    table = read(
        text.replace("detected", "hits (Empfänger)"), columns={"detected": "hits (Empfänger)"}
    )
    assert table.blocks == clean and "'Empfänger' was taken to be no unit" in table.notes[0]
    assert "'tuhat'" in refusal(
        text.replace("errors", "vead (tuhat)"), columns={"errors": "vead (tuhat)"}
    )


@pytest.mark.parametrize(
    "name",
    [
        "clicks (Hz)",
        "sent (millions)",
        "gain (dB)",
        "detected fraction",
        "errors ±",
        "humidity (%)",
        "N",
        "p",
        "f",
    ],
)
def test_a_column_that_is_not_needed_changes_nothing(name, table_of, read, clean):
    table = read(table_of(extra=(name, (17.5, 4, 90))))
    assert (table.blocks, table.parameters) == (clean, {})
