"""The whole counts that a rounded rate stands for."""

from decimal import Context
from fractions import Fraction
from math import ceil, floor

from qkdverify.tables.counts import Range
from qkdverify.tables.numbers import Number

# A rate printed in full is a float, and is off by that float's rounding, not by its last digit.
_FLOAT_ERROR = Fraction(1, 2**51)
_FLOAT_DIGITS = Context(prec=15)


def neighbours(low: Fraction, high: Fraction) -> Range:
    """The narrowest range with whole ends that contains this one."""
    return Fraction(floor(low)), Fraction(ceil(high))


def counts_for(rate: Number, total: Range) -> Range:
    """The least and the greatest count that, out of some total in range, rounds to `rate`.

    If none does, the digits claim too much. Padding (0.038900000000000004) is then dropped and, if
    still none does, the counts on both sides are taken.
    """
    low, high = _span(rate.value, rate.unit, total)
    if ceil(low) > floor(high):
        unpadded = _FLOAT_DIGITS.divide(*rate.value.as_integer_ratio()).normalize(_FLOAT_DIGITS)
        unit = Fraction(10) ** int(unpadded.as_tuple().exponent)
        low, high = _span(rate.value, max(unit, rate.unit), total)
    if ceil(low) > floor(high):
        return neighbours(low, high)
    return Fraction(ceil(low)), Fraction(floor(high))


def agrees(count: Range, rate: Number, total: Range) -> bool:
    """Whether a rate printed beside its count is that count's, be it rounded or cut short."""
    low, _ = _span(rate.value, rate.unit, total)
    _, high = _span(rate.value, 2 * rate.unit, total)
    return floor(low) <= count[1] and count[0] <= ceil(high)


def _span(rate: Fraction, unit: Fraction, total: Range) -> Range:
    slack = max(unit / 2, rate * _FLOAT_ERROR)
    return max(rate - slack, Fraction(0)) * total[0], min(rate + slack, Fraction(1)) * total[1]
