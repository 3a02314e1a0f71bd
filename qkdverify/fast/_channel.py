"""The channel without an eavesdropper: Eqs. 34 and 35 of Zhang et al."""

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import (
    COUNT,
    NONNEGATIVE,
    PROBABILITY,
    Floats,
    Pair,
    checked,
    checked_photons,
    pair,
)


def channel_gains(
    intensity: ArrayLike, transmittance: ArrayLike, background: ArrayLike, misalignment: ArrayLike
) -> Pair:
    """(Q, EQ) of a coherent state: Eq. 34, with `background` = Y₀ and `misalignment` = e_d."""
    arrays = checked(
        intensity=(intensity, NONNEGATIVE),
        transmittance=(transmittance, PROBABILITY),
        background=(background, PROBABILITY),
        misalignment=(misalignment, PROBABILITY),
    )
    return pair(lambda mu, eta, *noise: _clicks(-eta * mu, *noise), *arrays)


def channel_yields(
    photons: ArrayLike, transmittance: ArrayLike, background: ArrayLike, misalignment: ArrayLike
) -> Pair:
    """(Yᵢ, eᵢYᵢ) of a pulse of so many photons: Eq. 35."""
    arrays = checked(
        photons=(photons, COUNT),
        transmittance=(transmittance, PROBABILITY),
        background=(background, PROBABILITY),
        misalignment=(misalignment, PROBABILITY),
    )
    checked_photons(arrays[0])
    return pair(_yields, *arrays)


def _yields(photons: Floats, eta: Floats, background: Floats, misalignment: Floats) -> Pair:
    return _clicks(np.where(photons > 0, photons * np.log1p(-eta), 0.0), background, misalignment)


def _clicks(log_all_lost: Floats, background: Floats, misalignment: Floats) -> Pair:
    light = (background - 1) * np.expm1(log_all_lost)
    return background + light, background / 2 + misalignment * light
