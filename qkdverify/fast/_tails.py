"""Failure probabilities from deviations: Eqs. 19, 20, 32 and A5-A8 of Zhang et al."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import COUNT, NONNEGATIVE, Floats, Pair, Range, checked, pair, single
from qkdverify.fast._entropy import deviance

_SIGNED_DELTA = Range(-1, math.inf, "()")
_DELTA_BELOW = Range(0, 1, "[)")


def chernoff_tail(delta: ArrayLike, mean: ArrayLike) -> Floats:
    """g(δ, mean): Eq. 19, the tail above (1 + δ)·mean, or for a negative δ Eq. 20, that below."""
    arrays = checked(delta=(delta, _SIGNED_DELTA), mean=(mean, COUNT))
    return single(lambda delta, mean: np.exp(-mean * (1 + delta) * _rate(delta)), *arrays)


def symmetric_tail(delta: ArrayLike, mean: ArrayLike) -> Floats:
    """2·exp(−δ²·mean/(2 + δ)): the bound of Eqs. 31, 32, A12 and A13 on both tails together."""
    arrays = checked(delta=(delta, NONNEGATIVE), mean=(mean, COUNT))
    return single(lambda delta, mean: 2 * np.exp(-delta * mean * (delta / (2 + delta))), *arrays)


def chernoff_rate(delta: ArrayLike) -> Floats:
    """g₂(δ) = ln(1 + δ) − δ/(1 + δ): Eq. A5."""
    return single(_rate, *checked(delta=(delta, _SIGNED_DELTA)))


def interval_exponents(observed: ArrayLike, delta_lower: ArrayLike, delta_upper: ArrayLike) -> Pair:
    """(β^L, β^U) of the interval from χ/(1 + δ^L) to χ/(1 − δ^U): Eq. A7."""
    return pair(_exponents, *_checked_interval(observed, delta_lower, delta_upper))


def interval_failures(observed: ArrayLike, delta_lower: ArrayLike, delta_upper: ArrayLike) -> Pair:
    """(ε^L, ε^U), the failure probability of each end of that interval: Eq. A8."""
    return pair(_failures, *_checked_interval(observed, delta_lower, delta_upper))


def interval_failure(observed: ArrayLike, delta_lower: ArrayLike, delta_upper: ArrayLike) -> Floats:
    """ε^L + ε^U: Eq. A6."""
    lower, upper = interval_failures(observed, delta_lower, delta_upper)
    return lower + upper


def _checked_interval(observed: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> list[Floats]:
    return checked(
        observed=(observed, COUNT),
        delta_lower=(lower, NONNEGATIVE),
        delta_upper=(upper, _DELTA_BELOW),
    )


def _rate(delta: Floats) -> Floats:
    shrunk = 1 / (1 + delta)
    return deviance(np.ones(1), shrunk, delta / (1 + delta))


def _exponents(observed: Floats, delta_lower: Floats, delta_upper: Floats) -> Pair:
    return observed * _rate(delta_lower), observed * _rate(-delta_upper)


def _failures(observed: Floats, delta_lower: Floats, delta_upper: Floats) -> Pair:
    lower, upper = _exponents(observed, delta_lower, delta_upper)
    return np.exp(-lower), np.exp(-upper)
