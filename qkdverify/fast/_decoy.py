"""The vacuum+weak decoy bounds: Eqs. 3, 16 and 17 of Zhang et al."""

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import (
    COUNT,
    FINITE,
    NONNEGATIVE,
    POSITIVE,
    POSITIVE_COUNT,
    Floats,
    checked,
    checked_photons,
    require,
    several,
    single,
)


def state_probabilities(
    photons: ArrayLike,
    signal_intensity: ArrayLike,
    weak_intensity: ArrayLike,
    signal_sent: ArrayLike,
    weak_sent: ArrayLike,
    vacuum_sent: ArrayLike,
) -> tuple[Floats, Floats, Floats]:
    """Eq. 3: the chances that a pulse of so many photons was a signal, a weak decoy or a vacuum.

    Only the ratios of the numbers sent matter, so probabilities serve as well.
    """
    arrays = checked(
        photons=(photons, COUNT),
        signal_intensity=(signal_intensity, POSITIVE),
        weak_intensity=(weak_intensity, POSITIVE),
        signal_sent=(signal_sent, POSITIVE_COUNT),
        weak_sent=(weak_sent, POSITIVE_COUNT),
        vacuum_sent=(vacuum_sent, COUNT),
    )
    checked_photons(arrays[0])
    _require_weaker(arrays[1], arrays[2])
    signal, weak, vacuum = several(_state_probabilities, *arrays)
    return signal, weak, vacuum


def single_photon_yield(
    signal_intensity: ArrayLike,
    weak_intensity: ArrayLike,
    signal_gain_upper: ArrayLike,
    weak_gain_lower: ArrayLike,
    vacuum_gain_upper: ArrayLike,
) -> Floats:
    """The lower bound on Y₁ of Eq. 16. Not clipped."""
    arrays = checked(
        signal_intensity=(signal_intensity, POSITIVE),
        weak_intensity=(weak_intensity, POSITIVE),
        signal_gain_upper=(signal_gain_upper, NONNEGATIVE),
        weak_gain_lower=(weak_gain_lower, FINITE),
        vacuum_gain_upper=(vacuum_gain_upper, NONNEGATIVE),
    )
    _require_weaker(arrays[0], arrays[1])
    return single(yield_lower, *arrays)


def single_photon_error_yield(
    weak_intensity: ArrayLike, weak_error_gain_upper: ArrayLike, vacuum_error_gain_lower: ArrayLike
) -> Floats:
    """The upper bound on e₁Y₁ of Eq. 16. Not clipped."""
    arrays = checked(
        weak_intensity=(weak_intensity, POSITIVE),
        weak_error_gain_upper=(weak_error_gain_upper, NONNEGATIVE),
        vacuum_error_gain_lower=(vacuum_error_gain_lower, FINITE),
    )
    return single(error_yield_upper, *arrays)


def single_photon_count(
    single_yield: ArrayLike,
    signal_intensity: ArrayLike,
    weak_intensity: ArrayLike,
    signal_sent: ArrayLike,
    weak_sent: ArrayLike,
) -> Floats:
    """Eq. 17: M₁ from Y₁, or e₁M₁ from e₁Y₁."""
    arrays = checked(
        single_yield=(single_yield, FINITE),
        signal_intensity=(signal_intensity, POSITIVE),
        weak_intensity=(weak_intensity, POSITIVE),
        signal_sent=(signal_sent, COUNT),
        weak_sent=(weak_sent, COUNT),
    )
    _require_weaker(arrays[1], arrays[2])
    return single(_count, *arrays)


def single_photon_error_rate(error_yield_upper: ArrayLike, yield_lower: ArrayLike) -> Floats:
    """Eq. 17: the upper bound on e₁. Not clipped."""
    arrays = checked(
        error_yield_upper=(error_yield_upper, FINITE), yield_lower=(yield_lower, POSITIVE)
    )
    return single(np.divide, *arrays)


def yield_lower(mu: Floats, nu: Floats, signal: Floats, weak: Floats, vacuum: Floats) -> Floats:
    ratio = nu / mu
    bracket = weak * np.exp(nu) - signal * np.exp(mu) * (ratio * ratio)
    # μ² − ν² holds the denominator's factor μ − ν, so the vacuum term needs no subtraction.
    return (bracket * (mu / (mu - nu)) - vacuum * (1 + ratio)) / nu


def error_yield_upper(nu: Floats, weak: Floats, vacuum: Floats) -> Floats:
    return (weak * np.exp(nu) - vacuum) / nu


def single_photons_sent(intensity: Floats, sent: Floats) -> Floats:
    return sent * (intensity * np.exp(-intensity))


def _count(rate: Floats, mu: Floats, nu: Floats, signal: Floats, weak: Floats) -> Floats:
    return rate * (single_photons_sent(mu, signal) + single_photons_sent(nu, weak))


def _state_probabilities(
    photons: Floats, mu: Floats, nu: Floats, signal: Floats, weak: Floats, vacuum: Floats
) -> list[Floats]:
    # Weights relative to the signal's, in which μⁱ/i! cancels before it can underflow.
    weak = weak * np.exp(mu - nu + photons * np.log(nu / mu))
    vacuum = np.where(photons == 0, vacuum * np.exp(mu), 0.0)
    total = signal + weak + vacuum
    return [signal / total, weak / total, vacuum / total]


def _require_weaker(signal: Floats, weak: Floats) -> None:
    require(weak < signal, "weak_intensity", weak, "be below signal_intensity")
