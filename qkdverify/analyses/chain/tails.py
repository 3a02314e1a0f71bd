"""The exact tails, as rules: the sampling step, and the count of a binomial from its trials."""

import math
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import arb

from qkdverify import fast
from qkdverify.analyses.chain.steps import Rule
from qkdverify.exact import tails_inverse
from qkdverify.exact.tails import Binomial, Hypergeometric
from qkdverify.formulas import Side
from qkdverify.limits import MAX_COUNT

_HALF = Fraction(1, 2)
_WHOLE_FLOATS = 2**53


@lru_cache(maxsize=16)
def _log_factorial(number: int) -> arb:
    return arb(number + 1).lgamma()


def few_tested(errors: int, in_key: int, tested: int, kept: int) -> arb:
    """The chance that at most `errors` of `errors + in_key` fall among the tested.

    A short tail is summed in floats. Each of its n terms takes three roundings for its ratio, one
    for its product and one for the sum, all of positive numbers. So the sum is within a factor
    1 ± 6n·2⁻⁵³ of the truth, and it is widened by that. Any other tail is left to Arb.
    This must be called at `tails.BITS`.
    """
    marked, total = errors + in_key, tested + kept
    distance = marked * tested / total - errors
    # The terms that a Gaussian of this width would need, down to 2⁻⁶⁰. Only speed depends on it.
    reach = 84 * marked * tested * kept * (total - marked) / (total**2 * max(total - 1, 1))
    if distance > 1 and in_key <= kept and total < _WHOLE_FLOATS:
        size = math.ceil(reach / (math.sqrt(distance**2 + reach) + distance))
        if size < tails_inverse._MAX_TERMS:
            size = min(size + 32, errors, kept - in_key)
            k = np.arange(errors, errors - size - 1, -1, dtype=float)
            ratios = k * (kept - marked + k) / ((marked + 1 - k) * (tested + 1 - k))
            with np.errstate(under="ignore"):
                terms = ratios.cumprod()
            # The ratios never rise, so the last term bounds all that follow by a geometric sum.
            if ratios[-1] < 1 - 2.0**-20 and (rest := float(terms[-1]) * 2**21) < 2.0**-36:
                near = 1 + float(terms.sum())
                above = (marked, tested, kept, total - marked)
                below = (total, errors, in_key, tested - errors, kept - in_key)
                log_first = sum(map(_log_factorial, above)) - sum(map(_log_factorial, below))
                return arb(log_first).exp() * arb(near, near * (6 * size + 8) * 2.0**-53 + rest)
    law = Hypergeometric(population=total, marked=marked, drawn=tested)
    return law.at_most(errors, max_terms=tails_inverse._MAX_TERMS)


def _least_excluded(errors: int, tested: int, kept: int, epsilon: Fraction) -> int:
    """The errors in the key of `tails_inverse.least_excluded_total`, by `few_tested`."""
    tail = partial(few_tested, errors, tested=tested, kept=kept)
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
