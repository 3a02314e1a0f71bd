"""From the tested bit error rate to the phase error rate: Appendix B of Zhang et al."""

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import (
    EPSILON,
    OPEN_PROBABILITY,
    POSITIVE_COUNT,
    PROBABILITY,
    Floats,
    checked,
    require,
    single,
)
from qkdverify.fast._entropy import deviance

_ULP = 2.0**-52
# Most roots take four steps; one within rounding of 1 − e takes about twenty.
_MOST_STEPS = 60


def sampling_failure(
    error_rate: ArrayLike, tested: ArrayLike, kept: ArrayLike, deviation: ArrayLike
) -> Floats:
    """The right side of Eq. B1, for `tested` = n_x, `kept` = n_z and `deviation` = θ."""
    arrays = checked(
        error_rate=(error_rate, OPEN_PROBABILITY),
        tested=(tested, POSITIVE_COUNT),
        kept=(kept, POSITIVE_COUNT),
        deviation=(deviation, PROBABILITY),
    )
    require(arrays[3] <= 1 - arrays[0], "deviation", arrays[3], "not exceed 1 − error_rate")
    return single(_failure, *arrays)


def sampling_deviation(
    error_rate: ArrayLike, tested: ArrayLike, kept: ArrayLike, epsilon: ArrayLike
) -> Floats:
    """The θ of Eq. B2, for `tested` = n_x and `kept` = n_z.

    Where B2 has no root, this is 0 if B1 is below ε from the start, and 1 − `error_rate` if B1
    never falls to ε.
    """
    return single(deviation, *_checked_sample(error_rate, tested, kept, epsilon))


def phase_error_bound(
    error_rate: ArrayLike, tested: ArrayLike, kept: ArrayLike, epsilon: ArrayLike
) -> Floats:
    """`error_rate` + θ: Eq. B4. Not clipped at 1/2."""
    arrays = _checked_sample(error_rate, tested, kept, epsilon)
    return single(lambda rate, *others: rate + deviation(rate, *others), *arrays)


def deviation(rate: Floats, tested: Floats, kept: Floats, epsilon: Floats) -> Floats:
    target = _log_prefactor(rate, tested, kept) - np.log(epsilon)
    rate, tested, kept, target = np.broadcast_arrays(rate, tested, kept, target)
    theta = np.where(target > 0, 1 - rate, 0.0)
    places = np.flatnonzero((target > 0) & (_exponent(rate, tested, kept, theta) > target))
    theta[places] = _solve(rate[places], tested[places], kept[places], target[places])
    return theta


def _checked_sample(
    error_rate: ArrayLike, tested: ArrayLike, kept: ArrayLike, epsilon: ArrayLike
) -> list[Floats]:
    return checked(
        error_rate=(error_rate, OPEN_PROBABILITY),
        tested=(tested, POSITIVE_COUNT),
        kept=(kept, POSITIVE_COUNT),
        epsilon=(epsilon, EPSILON),
    )


def _failure(rate: Floats, tested: Floats, kept: Floats, theta: Floats) -> Floats:
    return np.exp(_log_prefactor(rate, tested, kept) - _exponent(rate, tested, kept, theta))


def _log_prefactor(rate: Floats, tested: Floats, kept: Floats) -> Floats:
    fewer, more = np.minimum(tested, kept), np.maximum(tested, kept)
    twice: Floats = np.log((1 + fewer / more) / (1 - rate)) - np.log(rate) - np.log(fewer)
    return twice / 2


def _exponent(rate: Floats, tested: Floats, kept: Floats, theta: Floats) -> Floats:
    """(n_x + n_z)·ξ(θ)·ln 2, as the deviance of each of the four cells from the pooled rate.

    The three entropies of ξ agree to about θ², and so cancel entirely for a large sample.
    """
    total = tested + kept
    down, up = theta * (kept / total), theta * (tested / total)
    right, kept_right = 1 - rate, (1 - rate) - theta
    pooled, pooled_right = rate + down, kept_right + up
    in_test = deviance(rate, pooled, -down) + deviance(right, pooled_right, down)
    in_key = deviance(rate + theta, pooled, up) + deviance(kept_right, pooled_right, -up)
    return tested * in_test + kept * in_key


def _solve(rate: Floats, tested: Floats, kept: Floats, target: Floats) -> Floats:
    """Newton's method on ln(exponent) against ln θ.

    The exponent goes as θ² when there are many errors and as θ when there are few, and both are
    straight lines there. A root leaves the iteration once found, so it is the same in any batch.
    """
    share = tested / (tested + kept)
    spread = target / (share * kept)
    theta = np.sqrt(2 * spread * rate * (1 - rate)) + target / (kept * np.log1p(tested / kept)) / 2
    theta = np.minimum(theta, 0.9 * (1 - rate))
    roots = np.empty_like(theta)
    places = np.arange(theta.size)
    for _ in range(_MOST_STEPS):
        room = (1 - rate) - theta
        exponent = _exponent(rate, tested, kept, theta)
        pooled = rate + theta * (kept / (tested + kept))
        slope = kept * np.log1p(share * theta / (pooled * room))
        better = theta * np.exp(np.log(target / exponent) * (exponent / (theta * slope)))
        # The slope is infinite at 1 − e, where Newton's method would stall.
        better = np.minimum(better, theta + 0.9 * room)
        step = np.abs(better - theta)
        roots[places] = theta = better
        # The next step would be about the square of this one.
        going = (step > 2 * _ULP * theta) & (
            (step / theta) * (step / np.minimum(theta, room)) > _ULP
        )
        if not going.any():
            break
        if not going.all():
            places = places[going]
            rate, tested, kept, target, share, theta = (
                array[going] for array in (rate, tested, kept, target, share, theta)
            )
    return roots
