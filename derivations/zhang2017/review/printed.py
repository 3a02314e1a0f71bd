"""Each number in the paper's tables and prose, beside ours. The jobs load only when called."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from qkdverify.proof import PrintedNumber

if TYPE_CHECKING:
    from qkdverify.audit import Audit

    from ..reproduction import Comparison


@cache
def printed_numbers() -> tuple[PrintedNumber, ...]:
    """The comparisons that `reproduce` makes, and those that it leaves to its figures."""
    from ..reproduction.model_numbers import stated_numbers
    from ..reproduction.tightness import interval_numbers

    compared = [
        PrintedNumber(row.id, row.where, row.what, row.paper, row.ours, row.agrees, _note(row))
        for row in (*interval_numbers(), *stated_numbers())
    ]
    return (*compared, *_shapes(), _steepness(), _ledger())


@cache
def table_iii_audit(method: str = "chernoff") -> Audit:
    """The published and the certified key for the expected counts at Table III's settings."""
    from qkdverify.audit import audit
    from qkdverify.simulate.system import TABLE_II
    from qkdverify.tables.examples import example_path

    return audit(
        example_path("gys-100km"),
        method=method,
        epsilon=TABLE_II.epsilon,
        ec_inefficiency=TABLE_II.ec_inefficiency,
    )


def _note(row: Comparison) -> str:
    from ..reproduction import RULES

    if row.rule == "near":
        return f"{row.note} Rule: {RULES[row.rule]}.".lstrip()
    if row.where == "Table I" and row.agrees and abs(float(row.ours) - float(row.paper)) > 0.005:
        return "The paper truncates its exponents."
    return row.note


def _shapes() -> Iterator[PrintedNumber]:
    import numpy as np

    from ..reproduction import tightness

    widths = tightness.figure1()
    near = widths["chernoff"] - widths["gaussian"]
    far = widths["chernoff_hoeffding"] - widths["chernoff"]
    yield PrintedNumber(
        "width-order",
        "Fig. 1",
        "Half-widths at a large count, for ε from 1e-20 to 0.3",
        "Gaussian narrowest, then Eq. 29, with Chernoff+Hoeffding well beyond",
        f"Eq. 29 adds {near.min():.1f}σ to {near.max():.1f}σ, and Chernoff+Hoeffding "
        f"{far.min():.1f}σ to {far.max():.1f}σ more",
        bool(np.all(near > 0) and np.all(far > near)),
    )
    failures, limits = tightness.figure3(), tightness.table1()["chernoff_ours"]
    curves = [np.log10(failures[f"epsilon_at_{n}_sigma"]) for n in tightness.DEVIATIONS]
    falling = all(np.all(np.diff(curve[np.isfinite(curve)]) < 0) for curve in curves)
    ends = np.array([curve[-1] for curve in curves])
    yield PrintedNumber(
        "failure-falls",
        "Fig. 3",
        "log₁₀ ε at 3σ, 5σ, 7σ and 9σ as the count grows",
        "falls to the values of Table I",
        f"{'falls' if falling else 'goes'} to {', '.join(f'{end:.2f}' for end in ends)} at χ = 1e6",
        falling and bool(np.allclose(ends, limits, rtol=0.01)),
        "Rule: each curve falls throughout, and ends within 1% of its limit.",
    )


def _steepness() -> PrintedNumber:
    from ..reproduction.model_numbers import reaches

    first, knee, last = (reaches("chernoff")[pulses] for pulses in (1e7, 1e12, 1e14))
    before, after = (knee - first) / 5, (last - knee) / 2
    return PrintedNumber(
        "steep-below-1e12",
        "Fig. 5",
        "Distance gained by ten times the pulses, below and above N = 1e12",
        "very steep below 1e12",
        f"{before:.0f} km against {after:.0f} km",
        before > 5 * after,
        "Means over 1e7 to 1e12 and over 1e12 to 1e14. Rule: over five times as steep.",
    )


def _ledger() -> PrintedNumber:
    result = table_iii_audit()
    total = result.failure_probability / Fraction(result.settings["epsilon"])
    return PrintedNumber(
        "total-failure",
        "Section IV B",
        "Total failure probability of both bases",
        "8ε",
        f"{float(total):g}ε",
        total == 8,
        "A basis spends ε/2 on each of five bounds in Eq. 16 and one in Eq. 33, and ε on sampling. "
        "The total holds once the sampling step keeps to its ε. It covers parameter estimation "
        "only: Eq. 18 charges nothing for verifying the key or for hashing it.",
    )
