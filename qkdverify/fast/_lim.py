"""The pieces of Lim et al. 2014: τ, the scaled counts, and Eqs. 2-5."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import (
    COUNT,
    EPSILON,
    FINITE,
    NONNEGATIVE,
    OPEN_PROBABILITY,
    POSITIVE_COUNT,
    PROBABILITY,
    Floats,
    Pair,
    Range,
    checked,
    checked_photons,
    pair,
    require,
    single,
)
from qkdverify.fast._counts import Triple, triple
from qkdverify.fast._entropy import LN2
from qkdverify.fast._intervals import hoeffding

_CHOSEN = Range(0, 1, "(]")


def lim_photon_probability(photons: ArrayLike, intensity: Triple, probability: Triple) -> Floats:
    """τₙ, the chance that a pulse holds so many photons, up to 170."""
    arrays = checked(
        photons=(photons, Range(0, 170)),
        **triple("intensity", intensity, NONNEGATIVE),
        **triple("probability", probability, PROBABILITY),
    )
    checked_photons(arrays[0])
    return single(_tau, *arrays)


def lim_count_interval(
    observed: ArrayLike,
    total: ArrayLike,
    intensity: ArrayLike,
    probability: ArrayLike,
    epsilon_sec: ArrayLike,
) -> Pair:
    """(n⁻, n⁺) for one intensity, given the `total` over all three. Errors go the same way."""
    arrays = checked(
        observed=(observed, COUNT),
        total=(total, COUNT),
        intensity=(intensity, NONNEGATIVE),
        probability=(probability, _CHOSEN),
        epsilon_sec=(epsilon_sec, EPSILON),
    )
    require(arrays[0] <= arrays[1], "observed", arrays[0], "not exceed total")
    return pair(_count_interval, *arrays)


def lim_vacuum_events(
    intensity: Triple, probability: Triple, weak_upper: ArrayLike, vacuum_lower: ArrayLike
) -> Floats:
    """s₀ of Eq. 2, from n⁺ of the second intensity and n⁻ of the third. Not clipped."""
    arrays = _checked_source(
        intensity, probability, weak_upper=weak_upper, vacuum_lower=vacuum_lower
    )
    return single(lambda *a: Source(a[:3], a[3:6]).vacuum_events(*a[6:]), *arrays)


def lim_single_events(
    intensity: Triple,
    probability: Triple,
    signal_upper: ArrayLike,
    weak_lower: ArrayLike,
    vacuum_upper: ArrayLike,
    vacuum_events: ArrayLike,
) -> Floats:
    """s₁ of Eq. 3, from the scaled counts n± and s₀. Not clipped."""
    arrays = _checked_source(
        intensity,
        probability,
        signal_upper=signal_upper,
        weak_lower=weak_lower,
        vacuum_upper=vacuum_upper,
        vacuum_events=vacuum_events,
    )
    return single(lambda *a: Source(a[:3], a[3:6]).single_events(*a[6:]), *arrays)


def lim_single_errors(
    intensity: Triple, probability: Triple, weak_upper: ArrayLike, vacuum_lower: ArrayLike
) -> Floats:
    """v₁ of Eq. 4, from m⁺ of the second intensity and m⁻ of the third. Not clipped."""
    arrays = _checked_source(
        intensity, probability, weak_upper=weak_upper, vacuum_lower=vacuum_lower
    )
    return single(lambda *a: Source(a[:3], a[3:6]).single_errors(*a[6:]), *arrays)


def lim_sampling_deviation(
    error_rate: ArrayLike, tested: ArrayLike, kept: ArrayLike, epsilon_sec: ArrayLike
) -> Floats:
    """γ of Eq. 5, or 0 where its logarithm is negative. It is too small at few errors."""
    arrays = checked(
        error_rate=(error_rate, OPEN_PROBABILITY),
        tested=(tested, POSITIVE_COUNT),
        kept=(kept, POSITIVE_COUNT),
        epsilon_sec=(epsilon_sec, EPSILON),
    )
    return single(gamma, *arrays)


class Source:
    """Eqs. 2-4 for given intensities and probabilities.

    Factors are grouped so that what all blocks share is multiplied out once.
    """

    def __init__(self, intensity: Sequence[Floats], probability: Sequence[Floats]) -> None:
        self.intensity = intensity
        empty = [p * np.exp(-k) for k, p in zip(intensity, probability, strict=True)]
        self.scale = [1 / weight for weight in empty]
        self.tau0 = empty[0] + empty[1] + empty[2]
        self.tau1 = empty[0] * intensity[0] + empty[1] * intensity[1] + empty[2] * intensity[2]

    def vacuum_events(self, weak_upper: Floats, vacuum_lower: Floats) -> Floats:
        _, mu2, mu3 = self.intensity
        return (mu2 * vacuum_lower - mu3 * weak_upper) * (self.tau0 / (mu2 - mu3))

    def single_events(
        self, signal_upper: Floats, weak_lower: Floats, vacuum_upper: Floats, vacuum_events: Floats
    ) -> Floats:
        mu1, mu2, mu3 = self.intensity
        weight = (mu2 - mu3) * (mu2 + mu3) / (mu1 * mu1)
        bracket = weak_lower - vacuum_upper - weight * (signal_upper - vacuum_events / self.tau0)
        return bracket * (self.tau1 * mu1 / ((mu2 - mu3) * (mu1 - mu2 - mu3)))

    def single_errors(self, weak_upper: Floats, vacuum_lower: Floats) -> Floats:
        _, mu2, mu3 = self.intensity
        return (weak_upper - vacuum_lower) * (self.tau1 / (mu2 - mu3))


def gamma(rate: Floats, tested: Floats, kept: Floats, epsilon_sec: Floats) -> Floats:
    spread = 1 / tested + 1 / kept
    variance = rate * (1 - rate)
    nats = np.log(spread) - np.log(variance) + 2 * bound_exponent(epsilon_sec)
    root: Floats = np.sqrt(spread * np.maximum(nats, 0)) * np.sqrt(variance)
    return root / LN2


def bound_exponent(epsilon_sec: Floats) -> Floats:
    return np.log(21 / epsilon_sec)


def require_ordered(name: str, intensity: Sequence[Floats]) -> None:
    mu1, mu2, mu3 = intensity
    require(mu3 < mu2, f"{name} (vacuum)", mu3, "be below the weak one")
    require(mu1 - mu2 > mu3, f"{name} (signal)", mu1, "exceed the sum of the other two")


def _checked_source(intensity: Triple, probability: Triple, **counts: ArrayLike) -> list[Floats]:
    arrays = checked(
        **triple("intensity", intensity, NONNEGATIVE),
        **triple("probability", probability, _CHOSEN),
        **{name: (count, FINITE) for name, count in counts.items()},
    )
    require_ordered("intensity", arrays[:3])
    return arrays


def _tau(photons: Floats, *source: Floats) -> Floats:
    factorials: Floats = np.array([float(math.factorial(n)) for n in range(171)])
    states = zip(source[:3], source[3:], strict=True)
    terms: list[Floats] = [p * np.exp(-k) * k**photons for k, p in states]
    return (terms[0] + terms[1] + terms[2]) / factorials[photons.astype(np.intp)]


def _count_interval(
    observed: Floats, total: Floats, intensity: Floats, probability: Floats, epsilon_sec: Floats
) -> Pair:
    deviation = hoeffding(total, bound_exponent(epsilon_sec))
    scale = np.exp(intensity) / probability
    return scale * (observed - deviation), scale * (observed + deviation)
