"""Binary entropy, and the Poisson deviance from which every large-deviation exponent is built."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import PROBABILITY, Floats, checked, polynomial, single

LN2 = math.log(2)
TINY = 5e-324

# atanh(v) = v + v³(1/3 + v²/5 + ...). Ten terms reach rounding error for |v| < 1/5.
_ATANH = tuple(1 / (2 * k + 3) for k in range(10))


def binary_entropy(probability: ArrayLike) -> Floats:
    """h(p) in bits, with h(0) = h(1) = 0."""
    return single(entropy, *checked(probability=(probability, PROBABILITY)))


def entropy(probability: Floats) -> Floats:
    # 1 - p is exact whenever it is the smaller of the two.
    rare = np.minimum(probability, 1 - probability)
    nats: Floats = (rare - 1) * np.log1p(-rare)
    nats -= rare * np.log(np.maximum(rare, TINY))
    return nats / LN2


def deviance(value: Floats, centre: Floats, difference: Floats) -> Floats:
    """value·ln(value/centre) − difference, given difference = value − centre to full precision.

    The two terms cancel when the difference is small; there, ln(value/centre) = 2 atanh(v).
    """
    v = difference / (value + centre)
    square = v * v
    series = polynomial(_ATANH, square)
    series *= square
    series *= 2 * value
    series += difference
    series *= v
    near = square < 1 / 25
    if near.all():
        return series
    # The floor keeps the logarithm finite where the value that multiplies it is 0.
    logarithm = np.log1p(np.maximum(difference / centre, 2.0**-53 - 1))
    return np.where(near, series, value * logarithm - difference)
