"""Evaluate formulas: mpmath at any precision, Arb for enclosures."""

from qkdverify.exact.balls import precision
from qkdverify.exact.enclosure import ball, enclose, lower, upper
from qkdverify.exact.multiprecision import reference

__all__ = ["ball", "enclose", "lower", "precision", "reference", "upper"]
