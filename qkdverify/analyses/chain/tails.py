"""The exact tails, as rules: the sampling step, and the count of a binomial from its trials."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from qkdverify import fast
from qkdverify.analyses.chain.steps import Rule
from qkdverify.exact import tails_inverse
from qkdverify.exact.tails import Binomial
from qkdverify.formulas import Side
from qkdverify.limits import MAX_COUNT

_HALF = Fraction(1, 2)


def _phase_error(errors: Fraction, tested: Fraction, kept: Fraction, epsilon: Fraction) -> Fraction:
    test_size, key_size = max(math.floor(tested), 0), max(math.floor(kept), 0)
    return tails_inverse.phase_error_bound(
        max(math.ceil(errors), 0), test_size=test_size, key_size=key_size, epsilon=epsilon
    )


def tightest_phase_error(
    errors: Fraction, tested: Fraction, kept: Fraction, epsilon: Fraction
) -> Fraction:
    """The least bound, up to 1/2, on the key's error rate that fails no more often than ε.

    This is the most that the exact tail can excuse, so it lacks the margins of a certified key.
    """
    seen, test_size, key_size = max(math.floor(errors), 0), math.floor(tested), math.floor(kept)
    if key_size < 1 or 2 * seen >= test_size:
        return _HALF
    sizes = {"test_size": test_size, "key_size": key_size}
    total = tails_inverse.least_excluded_total(seen, **sizes, epsilon=epsilon)
    return min(Fraction(total - seen - 1, key_size), _HALF)


def _phase_error_in_floats(errors: Any, tested: Any, kept: Any, epsilon: Any) -> Any:
    """Stirling's estimate of one term stands in for the tail."""
    tested, kept = np.maximum(tested, 4), np.maximum(kept, 1)
    rate = np.clip(errors / tested, 1 / tested, 0.5)
    return np.minimum(fast.phase_error_bound(rate, tested, kept, np.maximum(epsilon, 1e-100)), 0.5)


def _successes(trials: Fraction, chance: Fraction, epsilon: Fraction) -> Fraction:
    whole = min(max(math.floor(trials), 0), 3 * MAX_COUNT)
    return Fraction(tails_inverse.count_lower(Binomial(whole, chance), epsilon))


hypergeometric_tail = Rule(
    "hypergeometric-tail",
    _phase_error,
    Side.UPPER,
    "+--",
    tightest_phase_error,
    _phase_error_in_floats,
)
"""The phase error rate from (errors, tested, kept, ε), up to 1/2."""
binomial_tail = Rule("binomial-tail", _successes, Side.LOWER, "++")
"""The fewest successes from (trials, chance, ε)."""
