"""Notice counts that no channel gives, such as a mistyped cell that would lengthen the key.

These tests only ever take a key away, so they need no place in the ε ledger, and floats will do.
"""

import math
from itertools import combinations

from qkdverify.audit.outcome import contradiction
from qkdverify.fast import chernoff_interval
from qkdverify.tables import BASES, STATES, BasisCounts, Block

_FALSE_ALARM = 1e-10
_ROUNDING = 1e-12


def misfit(block: Block) -> str:
    """Why the block's counts cannot come from the model, or an empty string."""
    for basis, counts in zip(BASES, block.bases, strict=True):
        growth = _growth(counts, "detections") or _growth(counts, "errors")
        if found := _vacuum_errors(counts) or growth:
            return contradiction(f"in basis {basis} {found}")
    return ""


def _vacuum_errors(counts: BasisCounts) -> str:
    """An empty pulse says nothing of the bit, so each detection errs with probability 1/2."""
    vacuum = counts.states[2]
    detected, errors = float(vacuum.detected_range[1]), float(vacuum.errors_range[0])
    most = detected / 2 + math.sqrt(-detected * math.log(_FALSE_ALARM) / 2)
    wrong = vacuum.intensity == 0 and errors > most
    return "far more than half of the vacuum's detections are errors" if wrong else ""


def _growth(counts: BasisCounts, kind: str) -> str:
    """A gain times exp(μ) is a power series in μ with no negative term: it rises and is convex."""
    mu, low, high = [], [], []
    for state in counts.states:
        least, most = state.errors_range if kind == "errors" else state.detected_range
        mu.append(float(state.intensity))
        scale = math.exp(mu[-1] - mu[0]) / float(state.sent)
        low.append(scale * chernoff_interval(float(least), _FALSE_ALARM)[0] * (1 - _ROUNDING))
        high.append(scale * chernoff_interval(float(most), _FALSE_ALARM)[1] * (1 + _ROUNDING))
    for bright, dim in combinations(range(3), 2):
        if high[bright] < low[dim]:
            return f"the {STATES[bright]} state has too few {kind} beside the {STATES[dim]} state"
    if low[1] * (mu[0] - mu[2]) > high[0] * (mu[1] - mu[2]) + high[2] * (mu[0] - mu[1]):
        return f"the weak state has too many {kind} beside the other two"
    return ""
