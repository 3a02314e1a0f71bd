"""The exact inversion of the Chernoff bound: Eqs. 27-29 and A5 of Zhang et al.

With E = χ·eᵗ, both bounds are the roots of expm1(t) − t = r, where r = β/χ. Lambert's W gives
them too, but its argument −exp(−1 − r) has lost r's digits by the time that χ is 1e9.
"""

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import (
    COUNT,
    EPSILON,
    POSITIVE_COUNT,
    Floats,
    Pair,
    checked,
    pair,
    polynomial,
    single,
)

# With s = ±√(2r), t = s − s²/6 + s³/36 − ..., from t'(s)·(r + t) = s. Its odd and even parts
# give both roots at once. Up to _SERIES_LIMIT, the terms left out are below 2⁻⁵⁴ of the sum.
_ODD = (1.0, 1 / 36, 1 / 4320, -139 / 5443200, -571 / 2351462400, 163879 / 2172751257600)
_EVEN = (-1 / 6, -1 / 270, 1 / 17010, 1 / 204120, -281 / 1515591000, -5221 / 354648294000)
_SERIES_LIMIT = 1 / 32

# Below this count E^L underflows and E^U rounds to β, so a larger r would change neither.
_NEGLIGIBLE_COUNT = 1e-100


def chernoff_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on the mean of a count: Eqs. 27-29. `epsilon` is the two-sided total.

    The relative error is at most 4·2⁻⁵² for the upper bound and 4·2⁻⁵²·(1 + β/χ) for the lower,
    which may also be off by 2⁻¹⁰⁷⁴, the spacing of the floats where it underflows.
    """
    arrays = checked(observed=(observed, COUNT), epsilon=(epsilon, EPSILON))
    return pair(lambda count, epsilon: chernoff(count, beta_of(epsilon)), *arrays)


def chernoff_deltas(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(δ^L, δ^U), the roots of Eq. 29 or A5. δ^L overflows to infinity once β/χ passes 708."""
    arrays = checked(observed=(observed, POSITIVE_COUNT), epsilon=(epsilon, EPSILON))
    return pair(_deltas, *arrays)


def failure_exponent(epsilon: ArrayLike) -> Floats:
    """β = −ln(ε/2)."""
    return single(beta_of, *checked(epsilon=(epsilon, EPSILON)))


def beta_of(epsilon: Floats) -> Floats:
    return -np.log(epsilon / 2)


def chernoff(observed: Floats, beta: Floats) -> Pair:
    below, above = _roots(beta / np.maximum(observed, _NEGLIGIBLE_COUNT))
    lower = np.exp(below, out=below)
    lower *= observed
    # eᵗ = 1 + r + t, which spares the upper bound the exponential's magnifying of t's error.
    above *= observed
    above += beta
    above += observed
    return lower, above


def _deltas(observed: Floats, epsilon: Floats) -> Pair:
    below, above = _roots(beta_of(epsilon) / np.maximum(observed, _NEGLIGIBLE_COUNT))
    return np.expm1(-below), -np.expm1(-above)


def _roots(ratio: Floats) -> Pair:
    """The negative and the positive root t. Each depends on its own ratio alone."""
    far = ratio > _SERIES_LIMIT
    if far.all():
        return _iterate(ratio)
    square = ratio + ratio
    odd = polynomial(_ODD, square)
    odd *= np.sqrt(square)
    even = polynomial(_EVEN, square)
    even *= square
    below = even - odd
    above = np.add(even, odd, out=even)
    if far.any():
        places = np.flatnonzero(far)
        below.reshape(-1)[places], above.reshape(-1)[places] = _iterate(ratio.take(places))
    return below, above


def _iterate(ratio: Floats) -> Pair:
    """A Padé approximant of the series, one fixed-point step and two of Newton's, for each root.

    The fixed-point step is all that a large ratio needs, and the approximant is best for a small.
    """
    s = np.sqrt(ratio + ratio)

    # t = ln(1 + r + t)
    above = s / (1 + s * (1 / 6))
    above += ratio
    np.log1p(above, out=above)
    for _ in range(2):
        growth = above + ratio
        image = np.log1p(growth)
        above -= image
        above /= growth
        np.subtract(image, above, out=above)

    # t = expm1(t) − r
    below = s / polynomial((-1, -1 / 3, -1 / 12, -2 / 135), s)
    below -= ratio
    np.expm1(below, out=below)
    below -= ratio
    for _ in range(2):
        slope = np.expm1(below)
        step = slope - below
        step -= ratio
        step /= slope
        below -= step
    return below, above
