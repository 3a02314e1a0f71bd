"""The page on true failure probabilities: the exact sums and the Monte Carlo."""

from collections.abc import Callable, Mapping

from qkdverify.report import markdown as md
from qkdverify.simulate.system import TABLE_II

from .. import Reproduction
from ..comparison import scientific
from ..dataset import Cell, Dataset
from ..reliability import MonteCarlo
from ..reliability.channels import BLOCKED_SHARE
from ..reliability.runs import BUDGETS, SIGNIFICANCE
from .failure_figures import INTERVALS, SAMPLING, Styles

Row = Mapping[str, Cell]

_ANALYSES = {
    "published": "The paper's procedure",
    "no-fluctuations": "Wrong: counts taken for their means",
    "no-decoys": "Wrong: weak gain inferred from the signal's",
    "no-sampling-term": "Wrong: θ left out",
}
_QUANTITIES = {"singles": "M₁", "signal_singles": "M₁ˢ", "phase_error": "Phase error"}


def page(result: Reproduction) -> str:
    """failure-probabilities.md."""
    return md.document(
        "# How often each bound really fails",
        "A bound promises to fail with probability at most ε. Here the truth is fixed, every count "
        "at which the bound would be wrong is listed, and the probabilities of those counts are "
        "summed in ball arithmetic. One case above ε breaks a promise. Cases below it are "
        "evidence only: the proofs are in the report of `qkdverify verify`. "
        "[Back to the paper's figures](README.md).",
        "## Intervals",
        "![True failure probability of each interval](interval-failures.png)",
        "Both sides count, and ε is their total. The Hoeffding methods need a number of trials, "
        "so they have no Poisson curve. A curve leaves its panel where the probability is tiny "
        "or 0, and the two dotted ones overlap where their shared upper end decides. "
        "Data: [interval-failures.csv](interval-failures.csv).",
        _worst(result.datasets["interval-failures"], INTERVALS, _interval_case),
        "The paper itself calls the Gaussian method not rigorous, and gives Eq. A9 as a limit. Its "
        "key length uses neither.",
        "## Sampling",
        "![True failure probability of each sampling bound](sampling-failures.png)",
        "A fixed number of errors falls at random on the tested and the kept bits. A bound fails "
        "if the kept bits' error rate reaches it. With no error in the test, Eq. B2 is singular "
        "and is taken to give no key, while γ takes its limit, 0. γ is held to the share "
        "ε_sec/21 that Lim et al. give the step. "
        "Data: [sampling-failures.csv](sampling-failures.csv).",
        _worst(result.datasets["sampling-failures"], SAMPLING, _sampling_case),
        _at_table_iii(result.datasets["sampling-failures"]),
        "γ is at its worst when the test shows no error or few. These sums feed it the true error "
        "count, where a whole analysis feeds it an upper bound, so they measure this step alone.",
        *_monte_carlo(result.monte_carlo),
    )


def _worst(data: Dataset, styles: Styles, describe: Callable[[Row], str]) -> str:
    rows = []
    for method, (name, *_) in styles.items():
        own = data.where("method", method)
        usual = own.where("promised", TABLE_II.epsilon)
        worst = int(usual["probability"].argmax())
        broken = int(own["breaks_promise"].sum())
        rows.append(
            (
                name,
                f"**{broken} of {len(own.rows)}**" if broken else f"0 of {len(own.rows)}",
                scientific(usual["probability"][worst], 3),
                describe(dict(zip(usual.columns, usual.rows[worst], strict=True))),
            )
        )
    largest = f"Largest at ε = {TABLE_II.epsilon:g}"
    return md.table(("Method", "Cases above ε", largest, "Where"), rows, "lrrl")


def _interval_case(row: Row) -> str:
    return f"{'Poisson' if row['law'] == 'poisson' else 'Binomial'}, mean {row['mean']:,}"


def _sampling_case(row: Row) -> str:
    return f"tested {row['tested']:,}, kept {row['kept']:,}, errors {row['errors']:,}"


def _at_table_iii(data: Dataset) -> str:
    case = data.where("sweep", "promised").where("promised", TABLE_II.epsilon)
    ratio = case.where("method", "zhang2017")["probability"][0] / TABLE_II.epsilon
    return (
        f"At Table III's point Eq. B2 fails with probability {ratio:.1f}ε. That is a gap in the "
        "accounting of one step, not an attack: the bounds that feed it have slack. The certified "
        "length of `qkdverify audit` uses the exact tail."
    )


def _monte_carlo(result: MonteCarlo) -> tuple[str, ...]:
    cells: dict[tuple[str, str], list[str]] = {}
    for tally in result.tallies:
        cell = f"**{tally.failures:,}**" if tally.caught else f"{tally.failures:,}"
        cells.setdefault((tally.analysis, tally.channel), []).append(cell)
    allowed = [f"{multiple * result.epsilon * result.runs:,.0f}" for multiple in BUDGETS.values()]
    rows = [
        (_ANALYSES[analysis], channel.replace("-", " "), *counts)
        for (analysis, channel), counts in cells.items()
    ]
    verdicts = [
        f"{name}. "
        + ("**Caught.**" if analysis in result.caught else "Within the budget everywhere.")
        for analysis, name in _ANALYSES.items()
    ]
    return (
        "## Whole runs",
        f"{result.runs:,} random runs of Table III's protocol over each channel, with seed "
        f"{result.seed} and a loose ε = {result.epsilon:g} a step so that failures can be seen. "
        "The simulation knows each pulse's photon number. So it knows the true single-photon "
        "detections M₁ of the Z basis, those of its signal state M₁ˢ, and their phase error rate.",
        md.bullets(
            [
                "**Honest**: Eq. 35 at 100 km.",
                f"**Partial splitting**: Eve blocks {BLOCKED_SHARE:.0%} of the single photons and "
                "restores the signal's gain with two-photon pulses, of which she keeps a photon. "
                "She forwards nothing larger and adds no errors, which leaves Eq. 16 no slack.",
                "**Full splitting**: the same, but she blocks every single photon.",
            ]
        ),
        "The table counts the runs in which a bound was on the wrong side. The steps behind the "
        f"three bounds add up to {', '.join(f'{m:g}ε' for m in BUDGETS.values())}. A count is bold "
        f"if a bound that kept that promise would reach it with probability below "
        f"{scientific(SIGNIFICANCE, 1)}. Data: [monte-carlo.csv](monte-carlo.csv).",
        md.table(
            ("Analysis", "Channel", *_QUANTITIES.values()),
            [("*Allowed on average*", "", *allowed), *rows],
            "llrrr",
        ),
        md.bullets(verdicts),
        "A Monte Carlo sees only gross faults. The slack of the other steps can hide a missing "
        "term, and would hide the excess of Eq. B2; that takes the exact sums above.",
    )
