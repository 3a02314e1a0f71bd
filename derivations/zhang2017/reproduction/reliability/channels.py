"""Channels that treat each photon number apart, and random runs over them."""

import math
from typing import NamedTuple

import numpy as np

from qkdverify import fast
from qkdverify.simulate.model import transmittance
from qkdverify.simulate.search import Floats
from qkdverify.simulate.system import TABLE_II, TABLE_III, TABLE_III_DISTANCE

# The last class also holds the larger photon numbers, of which a run has about 1e-5 pulses.
_PHOTONS = np.arange(13)
_SIGNAL, _WEAK = TABLE_III.signal_probability or 0, TABLE_III.weak_probability or 0
_PROBABILITIES = np.array([_SIGNAL, _WEAK, 1 - _SIGNAL - _WEAK])
_INTENSITIES = np.array([TABLE_III.signal_intensity, TABLE_III.weak_intensity, 0], dtype=float)
BLOCKED_SHARE = 0.2


class Channel(NamedTuple):
    """Yᵢ and eᵢYᵢ for each photon number: all that Eve can make depend on the pulse."""

    yields: Floats
    error_yields: Floats


class Runs(NamedTuple):
    """What Alice and Bob see in each run, and what only the simulation knows of the Z key."""

    z: fast.Counts
    x: fast.Counts
    singles: Floats
    signal_singles: Floats
    phase_error: Floats


def channels() -> dict[str, Channel]:
    """Table III's channel, and two attacks that leave the signal's gain exactly as it was."""
    eta = transmittance(TABLE_II, TABLE_III_DISTANCE * TABLE_II.loss)
    honest = Channel(
        *fast.channel_yields(_PHOTONS, eta, TABLE_II.background, TABLE_II.misalignment)
    )
    return {
        "honest": honest,
        "partial-splitting": _splitting(honest, BLOCKED_SHARE),
        "full-splitting": _splitting(honest, 1.0),
    }


def _splitting(honest: Channel, blocked: float) -> Channel:
    """Eve blocks a share of the single photons, and makes up the gain with split pairs.

    She adds no errors to the pairs and forwards nothing larger, so both bounds of Eq. 16 are
    equalities: the hardest case for them.
    """
    yields, errors = np.zeros((2, len(_PHOTONS)))
    for column, before in ((yields, honest.yields), (errors, honest.error_yields)):
        column[:2] = before[0], blocked * before[0] + (1 - blocked) * before[1]
    signal = _photon_numbers()[0]
    yields[2] = signal @ (honest.yields - yields) / signal[2]
    return Channel(yields, errors)


def _photon_numbers() -> Floats:
    """The Poisson law of each state, one a row."""
    mu = _INTENSITIES[:, None]
    law: Floats = np.exp(-mu) * mu**_PHOTONS / [math.factorial(n) for n in _PHOTONS]
    return law


def draw(channel: Channel, runs: int, generator: np.random.Generator) -> Runs:
    """Independent runs of Table II's size, in which every pulse's choices are random."""
    # Both sides choose Z for a quarter of the pulses, and X for another; the rest are dropped.
    kinds = generator.multinomial(
        int(TABLE_II.pulses), [*np.tile(_PROBABILITIES / 4, 2), 0.5], size=runs
    )
    sent = kinds[:, :-1].reshape(runs, 2, 3)
    pulses = generator.multinomial(sent, _photon_numbers())
    detected = generator.binomial(pulses, channel.yields)
    error_rates = channel.error_yields / np.where(channel.yields > 0, channel.yields, 1)
    errors = generator.binomial(detected, error_rates)
    seen = np.stack([sent, detected.sum(-1), errors.sum(-1)]).astype(float)
    z, x = (fast.Counts(_INTENSITIES, *basis) for basis in seen.transpose(2, 0, 3, 1))
    singles = detected[:, 0, :, 1].astype(float)
    # Measured in X, the single photons of the Z key would err as those sent in X do.
    phase_errors = generator.binomial(detected[:, 0, 0, 1], error_rates[1])
    return Runs(z, x, singles.sum(-1), singles[:, 0], phase_errors / np.maximum(singles[:, 0], 1))
