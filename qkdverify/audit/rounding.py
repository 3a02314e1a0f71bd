"""Directed rounding: each step hands the next the safe end of its enclosure, as an exact number."""

import sys
from fractions import Fraction

from flint import arb

from qkdverify.exact import enclose, lower, upper
from qkdverify.formulas import Formula

ZERO, HALF = Fraction(0), Fraction(1, 2)
_LARGEST_FLOAT = int(sys.float_info.max)


def below(formula: Formula, *arguments: Fraction | int | arb) -> Fraction:
    """A number that is certainly at most the formula's value."""
    return lower(enclose(formula, *arguments))


def above(formula: Formula, *arguments: Fraction | int | arb) -> Fraction:
    """A number that is certainly at least the formula's value."""
    return upper(enclose(formula, *arguments))


def clip(value: Fraction, most: Fraction) -> Fraction:
    """The nearest number from 0 to `most`."""
    return max(ZERO, min(value, most))


def nearest(value: Fraction | int | None) -> float | None:
    """A float for display. Nearly equal intensities can push a bound past the range of floats."""
    return None if value is None else float(max(-_LARGEST_FLOAT, min(value, _LARGEST_FLOAT)))
