"""The intervals that Eq. 29 is compared with: Gaussian, Hoeffding, Chernoff+Hoeffding and Yin."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import COUNT, EPSILON, Floats, Pair, checked, pair, require, single
from qkdverify.fast._chernoff import beta_of
from qkdverify.fast._closed_forms import around
from qkdverify.fast._entropy import LN2


def gaussian_deviations(epsilon: ArrayLike) -> Floats:
    """The n_α of Eq. C3: how many standard deviations leave ε in both tails together."""
    return single(_deviations, *checked(epsilon=(epsilon, EPSILON)))


def gaussian_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """χ ∓ n_α√χ: Eqs. C1-C3, with `epsilon` the two-sided total. Not rigorous, and not clipped."""
    return pair(gaussian, *checked(observed=(observed, COUNT), epsilon=(epsilon, EPSILON)))


def hoeffding_interval(observed: ArrayLike, trials: ArrayLike, epsilon: ArrayLike) -> Pair:
    """χ ∓ √(n/2·ln(1/ε)), with `epsilon` for one side. Not clipped."""
    return pair(
        lambda count, trials, epsilon: around(count, hoeffding(trials, -np.log(epsilon))),
        *_checked_trials(observed, trials, epsilon),
    )


def chernoff_hoeffding_interval(observed: ArrayLike, trials: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on the mean by Appendix D, with ε₁ = ε₂ = ε₃ = ε/2. Not clipped.

    The appendix is read thus: test 1 has the constant (3/(4√2))², test 3 has 1/ε₃ for ε₃, every
    test fails unless μ^L > 0, and the upper deviation is g(χ, ε₂⁴/16), not that of Eq. D2.
    """
    return pair(chernoff_hoeffding, *_checked_trials(observed, trials, epsilon))


def yin_mean_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on a mean from its count, with `epsilon` for one side."""
    return pair(_yin_mean, *checked(observed=(observed, COUNT), epsilon=(epsilon, EPSILON)))


def yin_observed_interval(mean: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on a count from its mean, with `epsilon` for one side."""
    return pair(_yin_observed, *checked(mean=(mean, COUNT), epsilon=(epsilon, EPSILON)))


def gaussian(observed: Floats, epsilon: Floats) -> Pair:
    return around(observed, _deviations(epsilon) * np.sqrt(observed))


def hoeffding(trials: Floats, exponent: Floats) -> Floats:
    return np.sqrt(trials) * np.sqrt(exponent / 2)


def chernoff_hoeffding(observed: Floats, trials: Floats, epsilon: Floats) -> Pair:
    beta = beta_of(epsilon)
    fallback = hoeffding(trials, beta)
    least_mean = observed - fallback
    test1 = beta + LN2 <= least_mean * (9 / 32)
    test2 = beta < least_mean / 3
    test3 = beta < least_mean * (math.e - 0.5) ** 2
    above = np.where(test1, np.sqrt(8 * (beta + LN2) * observed), fallback)
    below = np.where(test3, np.sqrt(np.where(test2, 3, 4) * beta * observed), fallback)
    return observed - below, observed + above


def _deviations(epsilon: Floats) -> Floats:
    from scipy.special import ndtri

    return -np.asarray(ndtri(epsilon / 2), dtype=np.float64)


def _checked_trials(observed: ArrayLike, trials: ArrayLike, epsilon: ArrayLike) -> list[Floats]:
    arrays = checked(observed=(observed, COUNT), trials=(trials, COUNT), epsilon=(epsilon, EPSILON))
    require(arrays[0] <= arrays[1], "observed", arrays[0], "not exceed trials")
    return arrays


def _yin_mean(observed: Floats, epsilon: Floats) -> Pair:
    beta = -np.log(epsilon)
    lower = observed - beta / 2 - np.sqrt(beta * (2 * observed + beta / 4))
    return np.maximum(lower, 0), observed + beta + np.sqrt(beta * (2 * observed + beta))


def _yin_observed(mean: Floats, epsilon: Floats) -> Pair:
    beta = -np.log(epsilon)
    upper = mean + beta / 2 + np.sqrt(beta * (2 * mean + beta / 4))
    return mean - np.sqrt(2 * beta) * np.sqrt(mean), upper
