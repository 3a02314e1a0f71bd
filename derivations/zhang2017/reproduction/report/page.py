"""The entry page: the paper's tables, figures and numbers beside ours."""

from collections.abc import Sequence

import numpy as np

from qkdverify.report import markdown as md
from qkdverify.simulate.system import TABLE_III_DISTANCE

from .. import RULES, Comparison, Reproduction
from ..comparison import scientific
from ..dataset import Dataset
from ..model_numbers import SYMBOLS
from ..tightness import TABLE_I
from .paper_figures import CURVE_NAMES


def page(result: Reproduction) -> str:
    """README.md."""
    data = result.datasets
    differing = [row for row in result.comparisons if not row.agrees]
    return md.document(
        "# The tables and figures of Zhang et al., remade",
        "Zhang, Zhao, Razavi and Ma, Phys. Rev. A 95, 012333 (2017), computed afresh from its "
        f"equations and Table II by `qkdverify reproduce`. {score(result.comparisons)} "
        "[How often each bound really fails](failure-probabilities.md) has a page of its own.",
        "Rates are the paper's procedure on expected counts, in floats; only those called "
        "certified come from `qkdverify audit`. The paper gives no data for its curves, so the "
        "comparison is with the values that it states, which are the stars in the figures.",
        *_key_rates(data["figure4"]),
        "## What differs",
        _comparisons(differing),
        "## What agrees",
        _comparisons([r for r in result.comparisons if r.agrees and r.where != "Table I"]),
        "The other entries of Table I agree too, and are [below](#table-i). A row agrees if:",
        md.bullets(f"**{name}**: {rule}." for name, rule in RULES.items()),
        "Data: [comparisons.csv](comparisons.csv).",
        *_table1(data["table1"]),
        *_table3(data["table3"]),
        *_figure(
            1,
            "width of the interval",
            "For a large count, with σ = √χ. Chernoff+Hoeffding uses the deviations in the text "
            "of Appendix D; the thin line uses Eq. D2, which does not follow from them.",
        ),
        *_figure(
            2,
            "small counts",
            "At ε = 1e-10. The Gaussian lower bound is left negative where its formula makes it "
            "so. The second panel is ours: where its curve is above 0, Eq. 29 is the tighter.",
        ),
        *_figure(
            3,
            "failure probability at a fixed deviation",
            "For the interval χ ± n√χ, from the first count at which its lower end is above 0.",
        ),
        *_figure(
            5,
            "maximum distance",
            "The furthest distance at which a basis gives a whole bit, with the intensities and "
            "probabilities optimised at each N.",
        ),
        "## The model",
        md.bullets(
            [
                "Each side chooses Z with probability 1/2, so each basis keeps a quarter of the N "
                "pulses. The rate is (Kᶻ + Kˣ)/N. Each step spends ε, as the text says.",
                "The three finite methods differ only in the interval for a count's mean. All use "
                "Eqs. 16, 17, 33 and B2. The infinite key uses Eq. 35 and sends only signals.",
                "Appendix D is read with ε₁ = ε₂ = ε₃ = ε/2, the constant (3/(4√2))² in test 1, "
                "and 1/ε₃ in test 3. Its n is the total over the three states of the count being "
                "bounded. The paper does not say which n it used.",
            ]
        ),
    )


def score(comparisons: Sequence[Comparison]) -> str:
    """One sentence on how many rows agree."""
    agreeing, total = sum(row.agrees for row in comparisons), len(comparisons)
    return f"Of {total} comparisons with the paper, {agreeing} agree and {total - agreeing} differ."


def _comparisons(rows: Sequence[Comparison]) -> str:
    """A table, and under it the notes, which are too long for a cell."""
    cells = []
    notes: list[str] = []
    for row in rows:
        what = md.text(row.what)
        if row.where == "Table I":
            what += " ([see below](#table-i))"
        elif row.note:
            notes.append(f"{len(notes) + 1}. {md.text(row.note)}")
            what += f" (note {len(notes)})"
        paper, ours = (md.text(_with_minus(value)) for value in (row.paper, row.ours))
        cells.append((row.where, what, paper, ours, row.rule))
    table = md.table(("Where", "What", "The paper", "Ours", "Rule"), cells)
    return md.document(table, "\n".join(notes))


def _with_minus(number: str) -> str:
    """A line may break at a hyphen, but not at a minus sign."""
    return number.replace("-", "−")


def _figure(number: int, title: str, text: str) -> tuple[str, ...]:
    name = f"figure{number}"
    return (
        f"## Figure {number}: {title}",
        f"![Figure {number}: {title}]({name}.png)",
        f"{text} Data: [{name}.csv]({name}.csv).",
    )


def _key_rates(data: Dataset) -> tuple[str, ...]:
    rows = []
    for name in dict.fromkeys(map(str, data.columns["curve"])):
        curve = data.where("curve", name)
        rates = [curve.where("distance", km)["rate"][0] for km in (0, 50, TABLE_III_DISTANCE)]
        cells = [_with_minus(scientific(rate)) for rate in rates]
        rows.append((CURVE_NAMES[name], *cells, f"{curve['distance'].max():.1f}"))
    return (
        *_figure(
            4,
            "key rate",
            "At N = 1e10, with each method's settings optimised at each distance. The certified "
            "curves are ours. They keep the settings that are best for the paper's method, "
            "round its counts to whole numbers, and give what `audit` certifies for them, without "
            "and with `--interval exact`. Settings of their own could only add key.",
        ),
        md.table(
            ("Rate in bits a pulse", "0 km", "50 km", "100 km", "Last point with a key (km)"),
            rows,
            "lrrrr",
        ),
    )


def _table1(data: Dataset) -> tuple[str, ...]:
    columns = [f"{method}_{source}" for method in TABLE_I for source in ("paper", "ours")]
    rows = [
        (f"{n:g}σ", *(f"{data[c][i]:.{2 if 'paper' in c else 3}f}" for c in columns))
        for i, n in enumerate(data["deviation"])
    ]
    guess = data["chernoff_hoeffding_hypothesis"]
    miss = np.abs(guess - data["chernoff_hoeffding_paper"]).max()
    header = [f"{name}, {who}" for name in ("ε_G", "ε_C+H", "ε_new") for who in ("paper", "ours")]
    return (
        "## Table I",
        "The base-10 logarithm of the failure probability, for a large count. The outer "
        "columns match the paper's if truncated, not rounded.",
        md.table(("Deviation", *map(md.text, header)), rows, "lrrrrrr"),
        "The caption defines the middle column as the sum of both failure probabilities at equal "
        "deviations, and ours follows it. The paper's values are smaller, which flatters the "
        "method that it competes with. Hypothesis: the column is instead the ε at which Eq. D2, as "
        f"printed, has that mean half-width. This gives {', '.join(f'{g:.2f}' for g in guess)}, "
        f"within {np.ceil(miss * 100) / 100:.2f} of the paper. Data: [table1.csv](table1.csv).",
    )


def _table3(data: Dataset) -> tuple[str, ...]:
    rows = [
        (
            str(source).capitalize(),
            scientific(data["rate"][i], 3 if source == "paper" else 4),
            *(f"{data[name][i]:.3f}" for name in SYMBOLS),
        )
        for i, source in enumerate(data.columns["source"])
    ]
    return (
        "## Table III",
        md.table(("At 100 km", "Key rate", *map(md.text, SYMBOLS.values())), rows, "lrrrrr"),
        "The optimum is flat, so the settings are judged by what they cost and not by their "
        "digits. Data: [table3.csv](table3.csv).",
    )
