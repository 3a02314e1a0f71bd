"""Bounds on the mean of a count, by each method.

A bound takes the count, the total of that kind of count over the three states, and the ε of both
sides together.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from qkdverify.audit.rounding import ZERO, above, below
from qkdverify.exact.tails_inverse import poisson_mean_lower, poisson_mean_upper
from qkdverify.formulas import Formula
from qkdverify.formulas import zhang2017 as zhang

_TINY_COUNT = Fraction(1, 10**20)

Bound = Callable[[Fraction, Fraction, Fraction], Fraction]


class Interval(NamedTuple):
    """The two sides of a method, each rounded outward."""

    lower: Bound
    upper: Bound


def _of_count(lower: Formula, upper: Formula) -> Interval:
    return Interval(
        lambda count, _, epsilon: below(lower, count, epsilon),
        lambda count, _, epsilon: above(upper, count, epsilon),
    )


def _chernoff_lower(count: Fraction, _: Fraction, epsilon: Fraction) -> Fraction:
    # Of a small fraction of a count this is about exp(-β/count), too long to write out exactly.
    return below(zhang.mean_lower, count, epsilon) if 100 * count >= 1 else ZERO


def _chernoff_upper(count: Fraction, _: Fraction, epsilon: Fraction) -> Fraction:
    # δ^U is within count/β of 1, which takes ever more digits to resolve.
    return above(zhang.mean_upper, max(count, _TINY_COUNT) if count else ZERO, epsilon)


CHERNOFF = Interval(_chernoff_lower, _chernoff_upper)
_CLOSED_FORM = _of_count(zhang.closed_lower, zhang.closed_upper)


def _section_iii_c(count: Fraction, epsilon: Fraction) -> Interval:
    """Eq. 30 above 6β. At 6β itself, where the paper also allows it, it divides by zero."""
    return _CLOSED_FORM if count > 6 * above(zhang.exponent, epsilon) else CHERNOFF


def _exact_lower(count: Fraction, total: Fraction, epsilon: Fraction) -> Fraction:
    """A Poisson upper tail dominates only from one above the mean; otherwise, Chernoff."""
    whole = math.floor(count)
    mean = poisson_mean_lower(whole, epsilon / 2)
    return mean if mean <= whole - 1 else CHERNOFF.lower(count, total, epsilon)


def _exact_upper(count: Fraction, total: Fraction, epsilon: Fraction) -> Fraction:
    """A Poisson lower tail dominates only up to one below the mean; otherwise, Chernoff."""
    whole = math.ceil(count)
    mean = poisson_mean_upper(whole, epsilon / 2)
    return mean if mean >= whole + 1 else CHERNOFF.upper(count, total, epsilon)


INTERVALS = {
    "chernoff": CHERNOFF,
    "exact": Interval(_exact_lower, _exact_upper),
    "closed-form": Interval(
        lambda count, total, epsilon: _section_iii_c(count, epsilon).lower(count, total, epsilon),
        lambda count, total, epsilon: _section_iii_c(count, epsilon).upper(count, total, epsilon),
    ),
    "gaussian": _of_count(zhang.gaussian_lower, zhang.gaussian_upper),
    "chernoff-hoeffding": Interval(
        lambda count, total, epsilon: below(zhang.curty_lower, count, total, epsilon),
        lambda count, total, epsilon: above(zhang.curty_upper, count, total, epsilon),
    ),
    "asymptotic": Interval(lambda count, *_: count, lambda count, *_: count),
}
