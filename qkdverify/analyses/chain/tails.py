"""The exact tails, as rules: the sampling step, and the count of a binomial from its trials."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from qkdverify import fast
from qkdverify.analyses.chain.steps import Rule
from qkdverify.exact import tails_inverse
from qkdverify.exact.tails import _SUM_TOLERANCE, Binomial, Hypergeometric
from qkdverify.formulas import Side
from qkdverify.limits import MAX_COUNT

_HALF = Fraction(1, 2)
_WHOLE_FLOATS = 2**53


class Summed(Hypergeometric):
    """The same law, with a short lower tail summed in floats and widened by their rounding.

    Each of n terms takes three roundings for its ratio, one for its product and one for the sum,
    all of positive numbers. So the sum is within a factor 1 ± 6n·2⁻⁵³ of the truth.
    """

    def _tail(self, count: int, direction: int, max_terms: int) -> arb:
        needed = self._terms_needed(count, _SUM_TOLERANCE)
        if direction > 0 or needed > max_terms or self._population >= _WHOLE_FLOATS:
            return super()._tail(count, direction, max_terms)
        size = min(math.ceil(needed) + 32, count - self.first)
        k = np.arange(count, count - size, -1, dtype=float)
        with np.errstate(under="ignore"):
            ratios = k * (self._spare + k) / ((self._marked + 1 - k) * (self._drawn + 1 - k))
            terms = ratios.cumprod()
        total, falling = 1 + float(terms.sum()), self._ratio_down(count - size)
        rest = 2 * arb(float(terms[-1]) if size else 0) * falling / (1 - falling)
        if not (falling < 1 and rest < 2.0**-40):
            return super()._tail(count, direction, max_terms)
        # A term that underflows is far less than the allowance for rounding.
        spread = arb(total, total * (6 * size + 2) * 2.0**-53) + rest.union(0)
        return self._log_probability(count).exp() * spread


def _least_excluded(errors: int, tested: int, kept: int, epsilon: Fraction) -> int:
    """The errors in the key of `tails_inverse.least_excluded_total`, by `Summed`."""

    def tail(in_key: int) -> arb:
        law = Summed(population=tested + kept, marked=errors + in_key, drawn=tested)
        return law.at_most(errors, max_terms=tails_inverse._MAX_TERMS)

    rate = (errors + 1) / (tested + 2)
    deviation = math.sqrt(rate * (1 - rate) * kept * (1 + kept / (tested + 1)))
    centre = kept * (errors + 1) // (tested + 2)
    return tails_inverse._least_rare(tail, epsilon, 0, kept + 1, centre, deviation)


def _phase_error(errors: Fraction, tested: Fraction, kept: Fraction, epsilon: Fraction) -> Fraction:
    """docs/audit.md proves that this also holds for larger samples and fewer errors."""
    seen, test_size, key_size = max(math.ceil(errors), 0), math.floor(tested), math.floor(kept)
    if key_size < 1 or 2 * seen >= test_size:
        return _HALF
    excluded = Fraction(_least_excluded(seen, test_size, key_size, epsilon), key_size)
    return min(max(excluded, Fraction(seen + 1, test_size + 2)), _HALF)


def tightest_phase_error(
    errors: Fraction, tested: Fraction, kept: Fraction, epsilon: Fraction
) -> Fraction:
    """The least bound, up to 1/2, on the key's error rate that fails no more often than ε.

    This is the most that the exact tail can excuse, so it lacks the margins of a certified key.
    """
    seen, test_size, key_size = max(math.floor(errors), 0), math.floor(tested), math.floor(kept)
    if key_size < 1 or 2 * seen >= test_size:
        return _HALF
    return min(Fraction(_least_excluded(seen, test_size, key_size, epsilon) - 1, key_size), _HALF)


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
