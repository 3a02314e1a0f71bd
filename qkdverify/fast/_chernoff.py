"""The exact inversion of the Chernoff bound: Eqs. 27-29 and A5 of Zhang et al.

With E = χ·eᵗ, both bounds are the roots of expm1(t) − t = r, where r = β/χ. Lambert's W gives
them too, but its argument −exp(−1 − r) loses r's digits as χ grows.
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

# With s = ±√(2r), eᵗ − 1 = s + s²/3 + s³/36 − ..., which solves u·u' = s·(1 + u). Its odd and
# even parts give both roots at once. Up to _SERIES_LIMIT of s², what is left out is below 2⁻⁵⁴ s.
_ODD = (1.0, 1 / 36, 1 / 4320, -139 / 5443200, -571 / 2351462400, 163879 / 2172751257600)
_EVEN = (1 / 3, -1 / 270, 1 / 17010, 1 / 204120, -281 / 1515591000, -5221 / 354648294000)
_SERIES_LIMIT = 1 / 16

# Added to a count to keep r finite. Where that changes the count, E^L underflows and E^U is β.
_NEGLIGIBLE_COUNT = 1e-100


def chernoff_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on the mean of a count: Eqs. 27-29. `epsilon` is the two-sided total.

    The relative error is at most 4·2⁻⁵² for the upper bound and 4·2⁻⁵²·(1 + β/χ) for the lower,
    which may also be off by 2⁻¹⁰⁷⁴, the spacing of the floats where it underflows.
    """
    count, epsilon = checked(observed=(observed, COUNT), epsilon=(epsilon, EPSILON))
    return pair(chernoff, count, beta_of(epsilon))


def chernoff_deltas(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(δ^L, δ^U), the roots of Eq. 29 or A5. δ^L overflows to infinity once β/χ passes 708."""
    count, epsilon = checked(observed=(observed, POSITIVE_COUNT), epsilon=(epsilon, EPSILON))
    return pair(_deltas, count, beta_of(epsilon))


def failure_exponent(epsilon: ArrayLike) -> Floats:
    """β = −ln(ε/2)."""
    return single(beta_of, *checked(epsilon=(epsilon, EPSILON)))


def beta_of(epsilon: Floats) -> Floats:
    return -np.log(epsilon / 2)


def chernoff(observed: Floats, beta: Floats) -> Pair:
    """Each result depends on its own count and β alone, and so is the same in any batch."""
    square = observed + _NEGLIGIBLE_COUNT
    square = (beta + beta) / square
    far = np.flatnonzero(square > _SERIES_LIMIT)
    if far.size == square.size:
        return _far_bounds(observed, beta, square)
    lower, upper = _series(square)
    for bound in (lower, upper):
        bound *= observed
        bound += observed
    if far.size:
        chosen = [array if array.size == 1 else array[far] for array in (observed, beta, square)]
        lower[far], upper[far] = _far_bounds(*chosen)
    return lower, upper


def _deltas(observed: Floats, beta: Floats) -> Pair:
    square = (beta + beta) / (observed + _NEGLIGIBLE_COUNT)
    far = square > _SERIES_LIMIT
    below, above = _far_roots(square)
    shrink, growth = _series(square)
    return (
        np.where(far, np.expm1(-below), -shrink / (1 + shrink)),
        np.where(far, -np.expm1(-above), growth / (1 + growth)),
    )


def _series(square: Floats) -> Pair:
    """eᵗ − 1 at the negative root and at the positive one."""
    odd = polynomial(_ODD, square)
    odd *= np.sqrt(square)
    even = polynomial(_EVEN, square)
    even *= square
    return even - odd, np.add(even, odd, out=even)


def _far_bounds(observed: Floats, beta: Floats, square: Floats) -> Pair:
    lower, upper = _far_roots(square)
    np.exp(lower, out=lower)
    lower *= observed
    # eᵗ = 1 + r + t, which spares the upper bound the exponential's magnifying of t's error.
    upper *= observed
    upper += beta
    upper += observed
    return lower, upper


def _far_roots(square: Floats) -> Pair:
    """Each root t by a Padé approximant of the series, a fixed-point step and two of Newton's.

    The approximant is best for a small r, and the fixed-point step for a large one.
    """
    s, ratio = np.sqrt(square), square * 0.5

    # t = expm1(t) − r
    below = polynomial((-1, -1 / 3, -1 / 12, -2 / 135), s)
    np.divide(s, below, out=below)
    below -= ratio
    np.expm1(below, out=below)
    below -= ratio
    for _ in range(2):
        slope = np.expm1(below)
        step = slope - below
        step -= ratio
        step /= slope
        below -= step

    # t = ln(1 + r + t)
    above = polynomial((1, 1 / 6), s)
    np.divide(s, above, out=above)
    above += ratio
    np.log1p(above, out=above)
    for _ in range(2):
        growth = np.add(above, ratio, out=slope)
        image = np.log1p(growth, out=step)
        above -= image
        above /= growth
        np.subtract(image, above, out=above)
    return below, above
