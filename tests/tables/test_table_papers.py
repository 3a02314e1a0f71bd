"""Tables as papers and notes print them."""

import json
from fractions import Fraction

import pytest

GIVEN = {"intensities": (0.37, 0.126, 0), "probabilities": (0.65, 0.25, 0.1)}

BOOKTABS = r"""
\documentclass{article}
\begin{document}
The efficiency, in \%, is given in Table~\ref{a}.
\begin{tabular}{ll} Loss & 0.2 \\ Clock & 1 GHz \\ \end{tabular}
\begin{table}[ht]\centering
\caption{Results at \SI{100}{km}. Gains are in units of $10^{-5}$.}\label{a}
\begin{tabular}{@{}llS[table-format=1.3]r@{\quad}rr@{}}
\toprule
\textbf{Basis} & State & {$\mu$} & \makecell{Pulses\\sent} & Gain $Q_\mu$ & QBER (\%) \\
\midrule
\multirow{3}{*}{$\mathsf{Z}$} & Signal & 0.37 & 1\,625\,000\,000 & 13.394646 & 3.89271 \\
 & Decoy & 0.126 & $6.25\times10^{8}$ & 4.67376 & $4.998 \pm 0.1$ \\ % checked
% & Decoy & 0.126 & 1 & 1 & 1 \\
 & Vacuum & 0 & \num{2.5e8} & 0.17000 & 49.88(2) \\[2pt] \cmidrule(lr){2-6}
 & Signal & 0.37 & 1{,}625{,}000{,}000 & \textbf{13.394646} & \SI{3.89271}{\percent} \\
 & Decoy & 0.126 & $6.25 \cdot 10^8$ & \phantom{0}4.67376 & 4.998\% \\
\multirow{-3}{*}{$X$} & Vacuum & 0 & 250000000 & 0.17000 & 49.88
\\ \bottomrule
\end{tabular}
\end{table}
\end{document}
"""
MULTICOLUMN = r"""\begin{tabular*}{\textwidth}{l|c|ccc|ccc}\hline\hline
\multirow{2}{*}{State} & & \multicolumn{3}{c|}{$Z$ basis} & \multicolumn{3}{c}{$X$ basis}\\
 & Intensity & $N$ ($\times 10^6$) & $n$ & $m$ & $N$ ($\times 10^6$) & $n$ & $m$ \\ \hline
$\mu$ & 0.37 & 1625 & 217663 & 8473 & 1625 & 217663 & 8473 \\
$\nu$ & 0.126 & 625 & 29211 & 1460 & 625 & 29211 & 1460 \\
$\omega$ & 0 & 250 & 425 & 212 & 250 & 425 & 212 \\ \hline
\end{tabular*}"""
BANDS = r"""State & Sent & Detected & Errors \\
\multicolumn{4}{c}{Z basis} \\
Signal ($\mu = 0.37$) & 1625000000 & 217663 & 8473 \\
Decoy ($\nu = 0.126$) & 625000000 & 29211 & 1460 \\
Vacuum & 250000000 & 425 & 212 \\
\multicolumn{4}{c}{X basis} \\
Signal ($\mu = 0.37$) & 1625000000 & 217663 & 8473 \\
Decoy ($\nu = 0.126$) & 625000000 & 29211 & 1460 \\
Vacuum & 250000000 & 425 & 212 \\"""
MARKDOWN = r"""# Monday, run 5

The fibre was warm, and the detectors, basis and state | were fine.

| Part | Loss |
| --- | --- |
| Fibre | 21 |

| Basis | State | $\mu$ | **Sent** | Gain | Errors |
|:--|:--|--:|--:|--:|--:|
| **Z** | signal | 0.37 | 1,625,000,000 | $1.3394646\times10^{-4}$ | 8473 |
| | weak | 0.126 | 625,000,000 | 4.67376×10<sup>-5</sup> | `1460` |
| | vacuum | 0 | 250,000,000 | 1.7000e-6 | 212 |
| **X** | signal | 0.37 | 1,625,000,000 | 1.3394646e-4 | 8473 |
| | weak | 0.126 | 625,000,000 | 4.67376e-5 | 1460 |
| | vacuum | 0 | 250,000,000 | 1.7000e-6 | 212 |

Next: 120 km, 2 hours, 3 runs.
"""
PASTED = """TABLE II. Results of the run over 100 km.
Basis State Mean photon number Pulses sent Gain (×10−5) Error rate
Z Signal 0.37 1.625 × 109 13.394646 3.89271 %
Decoy 0.126 6.25 × 108 4.67376 4.998 %
Vacuum 0 2.5 × 108 0.17000 49.88 %
X Signal 0.37 1.625 × 109 13.394646 3.89271 %
Decoy 0.126 6.25 × 108 4.67376 4.998 %
Vacuum 0 2.5 × 108 0.17000 49.88 %
The errors were counted after sifting.
"""
ALIGNED = """Basis   State        Photon number   Pulses sent     Clicks    Bit errors
Z       signal       0.37            1 625 000 000   217 663   8 473
Z       weak decoy   0.126           625 000 000     29 211    1 460
Z       vacuum       0               250 000 000     425       212
X       signal       0.37            1 625 000 000   217 663   8 473
X       weak decoy   0.126           625 000 000     29 211    1 460
X       vacuum       0               250 000 000     425       212
"""
GROUPS_ABOVE = """,,Z basis,,,X basis,,
state,intensity,sent,detected,errors,sent,detected,errors
signal,0.37,1625000000,217663,8473,1625000000,217663,8473
weak,0.126,625000000,29211,1460,625000000,29211,1460
vacuum,0,250000000,425,212,250000000,425,212"""
GROUPS_BELOW = """intensity,sent (millions),,detected,,errors,
,Z,X,Z,X,Z,X
0,250,250,425,425,212,212
0.37,1625,1625,217663,217663,8473,8473
0.126,625,625,29211,29211,1460,1460"""
THREE_ROWS = (
    """Z,,,,,,,,,X,,,,,,,,,,,
signal,,,decoy,,,vacuum,,,signal,,,decoy,,,vacuum,,,,,
N,n,m,N,n,m,N,n,m,N,n,m,N,n,m,N,n,m,mu,nu,omega
"""
    + "1625000000,217663,8473,625000000,29211,1460,250000000,425,212," * 2
    + "0.37,0.126,0"
)
ON_ITS_SIDE = """,,Z,,,X,,
Quantity,Unit,signal,decoy,vacuum,signal,decoy,vacuum
Intensity,,0.37,0.126,0,0.37,0.126,0
Pulses sent,10^6,1625,625,250,1625,625,250
Gain,ppm,133.94646,46.7376,1.7000,133.94646,46.7376,1.7000
QBER,%,3.89271,4.998,49.88,3.89271,4.998,49.88"""
ONE_LABEL = """setting,intensity,sent,detected,errors
Z signal,0.37,1625000000,217663,8473
Z decoy,0.126,625000000,29211,1460
Z vacuum,0,250000000,425,212
X signal,0.37,1625000000,217663,8473
X decoy,0.126,625000000,29211,1460
X vacuum,0,250000000,425,212"""
DESCRIBED = "quantity,basis,state,90 km\n" + "".join(
    f"{name},{basis},{state},{value}\n"
    for basis in "ZX"
    for name, values in {
        "intensity": (0.37, 0.126, 0),
        "sent": (1625000000, 625000000, 250000000),
        "detected": (217663, 29211, 425),
        "errors": (8473, 1460, 212),
    }.items()
    for state, value in zip(("signal", "decoy", "vacuum"), values, strict=True)
)
PASTED_DOWN = (
    "TABLE I. Results, with losses.\nDistance (km) 100\n"
    + "".join(
        f"{letter}{basis},{state} {value}\n"
        for basis in "ZX"
        for letter, values in {
            "N": ("1.625 × 109", "6.25 × 108", "2.5 × 108"),
            "n": (217663, 29211, 425),
            "m": (8473, 1460, 212),
        }.items()
        for state, value in zip("μν0", values, strict=True)
    )
    + "Signal intensity 0.37\nDecoy intensity 0.126\nSecret key rate (bps) 3.2 × 103\n"
)
FORMS = {name: text for name, text in dict(globals()).items() if name.isupper() and name != "GIVEN"}


@pytest.mark.parametrize("form", FORMS)
def test_each_printed_form_gives_the_clean_counts(form, read, clean):
    assert read(FORMS[form]).blocks == clean


def names(pattern, states):
    return {
        pattern.format(q=letter, b=basis, s=state): count
        for letter, counts in (("n", (217663, 29211, 425)), ("m", (8473, 1460, 212)))
        for basis in "ZX"
        for state, count in zip(states, counts, strict=True)
    }


def counts_of(block):
    return [(one.intensity, one.detected, one.errors) for one in (*block.z.states, *block.x.states)]


@pytest.mark.parametrize(
    ("pattern", "states"),
    [
        ("{q}_{{{b},{s}}}", (r"\mu", r"\nu", r"\omega")),
        ("${q}^{{{s}}}_{{{b}}}$", (r"\mu_1", r"\mu_2", r"\mu_3")),
        ("{q}{b}_{s}", ("mu", "nu", "0")),
        ("{q}_{b}_{s}", ("mu1", "mu2", "mu3")),
        ("{q}{b}{s}", ("μ", "ν", "ω")),
        ("{q}_{s}_{b}", ("s", "d", "v")),
        ("{q}_{b}_{s}", ("0.37", "0.126", "0")),
    ],
)
def test_symbols_along_the_top_or_down_the_side(pattern, states, read, clean):
    cells = names(pattern, states)
    wide = ",".join(cells) + "\n" + ",".join(map(str, cells.values()))
    assert counts_of(read(wide, **GIVEN).blocks[0]) == counts_of(clean[0])
    for delimiter in ", ":
        rows = [("Distance", "90 km", "100 km"), *((name, n, n - 1) for name, n in cells.items())]
        table = read("\n".join(delimiter.join(map(str, row)) for row in rows), **GIVEN)
        assert [block.name for block in table.blocks] == ["90 km", "100 km"]
        assert counts_of(table.blocks[0]) == counts_of(clean[0])
        assert table.blocks[1].x.weak.errors == 1459


def test_headings_among_the_rows_of_a_table_on_its_side(read, clean):
    rows = "".join(
        f"{state},Detections,{detected},{detected}\n,Errors,{errors},{errors - 1}\n"
        for state, detected, errors in (
            ("Signal", 217663, 8473),
            ("Decoy", 29211, 1460),
            ("Vacuum", 425, 212),
        )
    )
    table = read(f",,90 km,100 km\nZ basis\n{rows}X basis\n{rows}", **GIVEN)
    assert [block.name for block in table.blocks] == ["90 km", "100 km"]
    assert counts_of(table.blocks[0]) == counts_of(clean[0])


def test_json_on_its_side_keeps_what_stands_beside_its_rows(read, table_of, clean):
    gains = table_of(detected=("gain", ("133.94646", "46.7376", "1.7000")))
    rows = list(zip(*(line.split(",") for line in gains.split()), strict=True))
    assert read(json.dumps({"title": "Gains in ppm", "rows": rows})).blocks == clean


def test_a_paper_that_lists_its_settings_beside_its_counts(read, refusal, clean):
    rows = {"L (km)": 100, "μ": 0.37, "ν": 0.126, "P_μ": 0.65, "P_ν": 0.25, "P_0": 0.1, "P_Z": 0.5}
    rows |= names("{q}_{b},{s}", ("μ", "ν", "0")) | {"f": 1.22, "Key rate (bps)": 31}
    content = "\n".join(f"{name}\t{value}" for name, value in rows.items())
    table = read(content)
    assert counts_of(table.blocks[0]) == counts_of(clean[0])
    assert table.parameters == {"ec_inefficiency": Fraction("1.22")}
    assert "row 15 ('m_Z,ν'), column 2: errors" in refusal(content.replace("1460", "99999"))


def test_symbols_that_mean_something_else_are_not_guessed(table_of, refusal):
    other = {
        "sent": ("n", (1625000000, 625000000, 250000000)),
        "detected": ("m", (217663, 29211, 425)),
    }
    given = {"probabilities": GIVEN["probabilities"]}
    assert "no column for detected" in refusal(table_of(**other), **given)
    assert "cannot be detections and errors" in refusal(table_of(**other, errors=None), **given)
    assert refusal(table_of(**other, errors=("E", (0.039, 0.05, 0.5))), **given)


def test_states_by_intensity_need_the_same_three_in_both_bases(table_of, refusal):
    content = table_of(state=None).replace("X,0.126", "X,0.125")
    assert "needs 3 intensities, the same in both bases, but this one has 4" in refusal(content)


def test_an_intensity_in_a_label_must_agree_with_its_column(table_of, refusal):
    labels = ("signal (0.4)", "weak (0.126)", "vacuum")
    assert "differs from" in refusal(table_of(state=labels))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("13.394646 & 3", r"13.394646\mine & 3", "row 12, column 'Gain Q_μ'"),
        (r"r@{\quad}rr", r"rr@{\%}r", "column specification prints '%'"),
        ("table-format=1.3", "drop-exponent", "drop-exponent"),
        ("\\end{tabular}\n\\end{table}", "", "never ends"),
        ("Gain $Q", r"Gain\footnote{Gains in ppm} $Q", "units disagree"),
        ("Gains are", "Some values are", "may give its unit"),
    ],
)
def test_latex_that_may_print_something_else_is_refused(old, new, cause, refusal):
    assert cause in refusal(BOOKTABS.replace(old, new))


def test_a_count_over_both_bases_is_not_given_to_each(read, refusal, clean):
    rows = [line.replace(",", " & ") + r" \\" for line in GROUPS_BELOW.splitlines()]
    assert read("\n".join(rows)).blocks == clean
    merged = "\n".join(rows).replace("217663 & 217663", r"\multicolumn{2}{c}{435326}")
    assert "column 'detected X': the cell is empty" in refusal(merged)


def test_several_tables_in_a_text_need_a_choice(read, refusal, text, clean):
    other = text.replace("8473", "1").replace("sent", "pulses")
    for content in (
        MULTICOLUMN.replace("8473", "1") + MULTICOLUMN,
        f"```\n{other}```\n~~~\n{text}~~~",
    ):
        assert "several tables" in refusal(content)
        assert read(content, sheet="2").blocks == clean
        assert "no table is numbered '3'" in refusal(content, sheet="3")


def test_notes_may_give_the_unit_of_a_fenced_table(read, table_of, clean):
    gains = table_of(detected=("gain", ("133.94646", "46.7376", "1.7000")))
    assert (
        read(f"Notes, with commas\n\n```csv\n{gains}```\n\nThe gains are in ppm.").blocks == clean
    )
