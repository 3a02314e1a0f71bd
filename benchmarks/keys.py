"""Key lengths of many blocks at once, against one block at a time."""

from collections.abc import Callable
from math import floor
from typing import Any

import numpy as np

from benchmarks.scalar import Basis, basis_keys
from benchmarks.timing import Benchmark
from qkdverify import fast

EPSILON, EPSILON_COR, INEFFICIENCY = 1e-10, 1e-15, 1.22
INTENSITY, PROBABILITY = (0.48, 0.11, 0.0), (0.7, 0.22, 0.08)


def _blocks(size: int) -> list[fast.Counts]:
    """Z and X of seeded runs: 1e10 to 1e12 pulses, 0 to 80 km, Poisson counts, 80% choosing Z."""
    generator = np.random.default_rng(0)
    pulses = 10 ** generator.uniform(10, 12, size)
    transmittance = 0.045 * 10 ** (-0.021 * generator.uniform(0, 80, size))
    gain, error_gain = fast.channel_gains(np.array(INTENSITY)[:, None], transmittance, 1.7e-6, 0.02)
    bases = []
    for share in (0.8**2, 0.2**2):
        sent = np.outer(PROBABILITY, share * pulses)
        errors = generator.poisson(sent * error_gain).astype(float)
        detected = errors + generator.poisson(sent * (gain - error_gain))
        bases.append(fast.Counts(INTENSITY, PROBABILITY, detected, errors))
    return bases


def _rows(counts: fast.Counts) -> list[Basis]:
    """The same blocks as Python floats, which is what a scalar loop is fastest on."""
    detected, errors = (np.asarray(part).T.tolist() for part in (counts.detected, counts.errors))
    return [
        (INTENSITY, PROBABILITY, tuple(n), tuple(m)) for n, m in zip(detected, errors, strict=True)
    ]


def _zhang(size: int) -> Callable[[], Any]:
    z, x = _blocks(size)
    return lambda: fast.key_length(z, x, epsilon=EPSILON, ec_inefficiency=INEFFICIENCY)


def _zhang_loop(size: int) -> Callable[[], list[int]]:
    def length(z: Basis, x: Basis) -> int:
        in_z, in_x = basis_keys(z, x, EPSILON, INEFFICIENCY)
        return floor(max(in_z, 0)) + floor(max(in_x, 0))

    z_rows, x_rows = map(_rows, _blocks(size))
    return lambda: list(map(length, z_rows, x_rows))


def _lim(size: int) -> Callable[[], Any]:
    z, x = _blocks(size)
    return lambda: fast.lim_key_length(
        z, x, epsilon_sec=EPSILON, epsilon_cor=EPSILON_COR, ec_inefficiency=INEFFICIENCY
    )


def _lim_in_rust(size: int) -> Callable[[], list[float]]:
    # The calls that qkd's own Link makes for a block, without the objects around them.
    from qkd._core import bb84_length, bb84_phase, decoy_counts, decoy_errors

    (mu1, mu2, mu3), each = INTENSITY, EPSILON / 21

    def length(key: Basis, test: Basis) -> float:
        s0, s1 = decoy_counts(mu1, mu2, mu3, PROBABILITY, key[2], each)
        _, tested = decoy_counts(mu1, mu2, mu3, PROBABILITY, test[2], each)
        v1 = decoy_errors(mu1, mu2, mu3, PROBABILITY, test[3], each)
        phi, n = bb84_phase(v1, tested, s1, EPSILON), sum(key[2])
        bits: float = bb84_length(
            s0, s1, phi, n, sum(key[3]) / n, INEFFICIENCY, EPSILON, EPSILON_COR
        )
        return bits

    z_rows, x_rows = map(_rows, _blocks(size))
    return lambda: list(map(length, z_rows, x_rows))


def _bits_apart(ours: Any, theirs: Any) -> float:
    return float(np.abs(ours - np.floor(theirs)).max())


ZHANG = Benchmark(
    work="`key_length`, blocks",
    against="A scalar loop over `brentq`",
    target=50,
    size=10**5,
    ours=_zhang,
    baseline=_zhang_loop,
    difference=_bits_apart,
    # Each basis is floored, so rounding can move each by a bit.
    allowed=2,
    unit="bits",
)
LIM = Benchmark(
    work="`lim_key_length`, blocks",
    against="The Rust core of `qkd` 0.2.0, a block at a time",
    target=10,
    size=10**5,
    ours=_lim,
    baseline=_lim_in_rust,
    difference=_bits_apart,
    allowed=1,
    unit="bits",
)
