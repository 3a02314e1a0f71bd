"""The key length of Lim et al. 2014, Eq. 1, as published."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import EPSILON, INEFFICIENCY, Floats, Pair, several, single
from qkdverify.fast._counts import Basis, Counts, checked_bases, split
from qkdverify.fast._entropy import LN2, entropy
from qkdverify.fast._intervals import hoeffding
from qkdverify.fast._lim import Source, bound_exponent, gamma, require_ordered
from qkdverify.fast._zhang import disclosed


@dataclass(frozen=True, eq=False)
class LimBounds:
    """Each step toward Lim's key length."""

    vacuum_events: Floats
    """s₀ of the key basis, Eq. 2, clipped at 0."""
    single_events: Floats
    """s₁ of the key basis, Eq. 3."""
    test_single_events: Floats
    """s₁ of the test basis."""
    test_single_errors: Floats
    """v₁ of the test basis, Eq. 4."""
    phase_error: Floats
    """φ, Eq. 5, at most 1/2; 1/2 unless both s₁ are positive, and 0 where then v₁ ≤ 0."""
    leakage: Floats
    """λ_EC."""
    key: Floats
    """Eq. 1, neither floored nor clipped."""


def lim_key_length(
    key: Counts,
    test: Counts,
    *,
    epsilon_sec: ArrayLike,
    epsilon_cor: ArrayLike,
    ec_inefficiency: ArrayLike,
) -> Floats:
    """ℓ in bits, floored and clipped at 0, from the counts of the key basis and the test basis."""
    arrays = _checked_run(key, test, epsilon_sec, epsilon_cor, ec_inefficiency)
    return single(lambda *pieces: np.floor(np.maximum(_steps(*pieces)[-1], 0)), *arrays)


def lim_key_bounds(
    key: Counts,
    test: Counts,
    *,
    epsilon_sec: ArrayLike,
    epsilon_cor: ArrayLike,
    ec_inefficiency: ArrayLike,
) -> LimBounds:
    """The steps of `lim_key_length`."""
    arrays = _checked_run(key, test, epsilon_sec, epsilon_cor, ec_inefficiency)
    return LimBounds(*several(_steps, *arrays))


def _checked_run(
    key: Counts, test: Counts, secrecy: ArrayLike, correctness: ArrayLike, inefficiency: ArrayLike
) -> list[Floats]:
    arrays = checked_bases(
        {"key": key, "test": test},
        epsilon_sec=(secrecy, EPSILON),
        epsilon_cor=(correctness, EPSILON),
        ec_inefficiency=(inefficiency, INEFFICIENCY),
    )
    for name, basis in zip(("key", "test"), split(arrays)[:2], strict=True):
        require_ordered(f"{name}.intensity", basis.intensity)
    return arrays


def _steps(*pieces: Floats) -> list[Floats]:
    key, test, (epsilon_sec, epsilon_cor, inefficiency) = split(pieces)
    exponent = bound_exponent(epsilon_sec)
    vacuum, singles = _events(_source(key), key, exponent)
    source = _source(test)
    _, test_singles = _events(source, test, exponent)
    signal, weak, faintest = test.errors
    deviation = hoeffding(signal + weak + faintest, exponent)
    test_errors = source.single_errors(
        source.scale[1] * (weak + deviation), source.scale[2] * (faintest - deviation)
    )

    rate = test_errors / test_singles
    # γ falls to 0 with the rate.
    phase_error = np.where(rate > 0, rate + gamma(rate, test_singles, singles, epsilon_sec), 0.0)
    usable = (singles > 0) & (test_singles > 0) & (phase_error < 0.5)
    phase_error = np.where(usable, phase_error, 0.5)

    detected, errors = (parts[0] + parts[1] + parts[2] for parts in (key.detected, key.errors))
    leaked = disclosed(detected, errors, inefficiency)
    overhead = (6 * exponent + np.log(2 / epsilon_cor)) / LN2
    length = vacuum + singles * (1 - entropy(phase_error)) - leaked - overhead
    return [vacuum, singles, test_singles, test_errors, phase_error, leaked, length]


def _source(basis: Basis) -> Source:
    total = basis.sent[0] + basis.sent[1] + basis.sent[2]
    return Source(basis.intensity, [sent / total for sent in basis.sent])


def _events(source: Source, basis: Basis, exponent: Floats) -> Pair:
    """s₀ clipped at 0, and s₁."""
    signal, weak, faintest = basis.detected
    deviation = hoeffding(signal + weak + faintest, exponent)
    first, second, third = source.scale
    vacuum = source.vacuum_events(second * (weak + deviation), third * (faintest - deviation))
    vacuum = np.maximum(vacuum, 0)
    return vacuum, source.single_events(
        first * (signal + deviation),
        second * (weak - deviation),
        third * (faintest + deviation),
        vacuum,
    )
