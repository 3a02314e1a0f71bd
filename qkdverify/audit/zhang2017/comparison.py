"""How near the closed forms of Eqs. 16 and 17 come to the optimum of Eq. 11."""

from fractions import Fraction

from qkdverify.audit.intervals import INTERVALS
from qkdverify.audit.outcome import totals
from qkdverify.audit.result import CrossCheck
from qkdverify.audit.rounding import nearest
from qkdverify.audit.zhang2017.linear_program import PHOTONS, Optimum, Program
from qkdverify.audit.zhang2017.singles import bound_singles
from qkdverify.tables import BASES, Block
from qkdverify.tables.counts import Range

_TEXT = (
    "Eq. 17 solves the linear programs of Eq. 11 in closed form. Here HiGHS solves them with "
    f"photon numbers up to {PHOTONS} and two columns that span all higher ones. Its multipliers, "
    "rechecked in Arb, give the dual bound, which the true optimum cannot pass. The programs use "
    "twelve one-sided bounds a basis where Eq. 16 uses five, so the ledger does not pay for any "
    "gain shown here, and neither key length uses it."
)
_HEADER = ("Basis", "Program", "Eq. 17", "HiGHS", "Dual bound", "Eq. 17 is looser by")


def against_linear_programs(block: Block, interval: str, epsilon: Fraction) -> CrossCheck:
    """Both programs in both bases, with the certified bounds on the means."""
    lower, upper = INTERVALS[interval]

    def limits(ranges: list[Range], total: Fraction) -> list[Range]:
        return [(lower(low, total, epsilon), upper(high, total, epsilon)) for low, high in ranges]

    rows = []
    for basis, counts in zip(BASES, block.bases, strict=True):
        closed = bound_singles(counts, interval, epsilon)
        detected, errors = totals(counts)
        detections = Program(counts, limits([s.detected_range for s in counts.states], detected))
        mistakes = Program(counts, limits([s.errors_range for s in counts.states], errors))
        rows += [
            (basis, "min M₁", *_row(closed.singles, detections.least_single_photons(), -1)),
            (basis, "max e₁M₁", *_row(closed.single_errors, mistakes.most_single_photons(), 1)),
        ]
    return CrossCheck("Eq. 16 against the linear programs", _TEXT, _HEADER, tuple(rows))


def _row(closed: Fraction, optimum: Optimum | None, side: int) -> list[str | float | None]:
    if optimum is None:
        return [nearest(closed), None, None, "no solution: the counts do not fit the model"]
    gap = nearest(side * (closed / optimum.bound - 1)) if optimum.bound > 0 else None
    looser = None if gap is None else f"{round(100 * gap, 4) + 0.0:.4f}%"
    return [nearest(closed), optimum.found, nearest(optimum.bound), looser]
