"""The key length of Section III A of Zhang et al., as published."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.errors import DomainError
from qkdverify.fast._arrays import (
    COUNT,
    EPSILON,
    INEFFICIENCY,
    Floats,
    Pair,
    checked,
    require,
    several,
    single,
)
from qkdverify.fast._chernoff import beta_of, chernoff
from qkdverify.fast._closed_forms import observed_deviation, piecewise
from qkdverify.fast._counts import Basis, Counts, checked_bases, split
from qkdverify.fast._decoy import error_yield_upper, single_photons_sent, yield_lower
from qkdverify.fast._entropy import TINY, entropy
from qkdverify.fast._intervals import chernoff_hoeffding, gaussian
from qkdverify.fast._sampling import deviation

Method = Literal["chernoff", "closed-form", "gaussian", "chernoff-hoeffding", "asymptotic"]

# Each takes a count, the total of that kind of count over the three states, and ε.
_INTERVALS: dict[Method, Callable[[Floats, Floats, Floats], Pair]] = {
    "chernoff": lambda count, _, epsilon: chernoff(count, beta_of(epsilon)),
    "closed-form": lambda count, _, epsilon: piecewise(count, beta_of(epsilon)),
    "gaussian": lambda count, _, epsilon: gaussian(count, epsilon),
    "chernoff-hoeffding": chernoff_hoeffding,
    "asymptotic": lambda count, _, epsilon: (count, count),
}
METHODS = tuple(_INTERVALS)


@dataclass(frozen=True, eq=False)
class BasisBounds:
    """Each step toward the key of one basis. Only `phase_error` is clipped."""

    single_yield: Floats
    """Y₁^L, Eq. 16."""
    single_error_yield: Floats
    """(e₁Y₁)^U, Eq. 16."""
    singles: Floats
    """M₁^L, Eq. 17."""
    bit_error: Floats
    """e₁^U of this basis, Eq. 17; 1/2 where Y₁^L ≤ 0."""
    signal_singles: Floats
    """M₁^{sL}, Eq. 33, with a negative M₁^L taken as 0."""
    phase_error: Floats
    """e₁^{psU} from the other basis, Eq. B4, at most 1/2; 1/2 where B2 is undefined."""
    leakage: Floats
    """K_ec, Eq. 18."""
    key: Floats
    """Eq. 18 with M₁^{sL} held between 0 and the signal detections; not floored, and signed."""


class _Singles(NamedTuple):
    single_yield: Floats
    single_error_yield: Floats
    singles: Floats
    bit_error: Floats
    signal_singles: Floats


def key_length(
    z: Counts,
    x: Counts,
    *,
    epsilon: ArrayLike,
    ec_inefficiency: ArrayLike,
    method: Method = "chernoff",
) -> Floats:
    """K^z + K^x in bits, each floored and clipped at 0. `epsilon` is that of one step."""
    arrays = _checked_run(z, x, epsilon, ec_inefficiency, method)

    def total(*pieces: Floats) -> Floats:
        in_z, in_x = _both_bases(method, z is x, pieces)
        return np.floor(np.maximum(in_z[-1], 0)) + np.floor(np.maximum(in_x[-1], 0))

    return single(total, *arrays)


def key_bounds(
    z: Counts,
    x: Counts,
    *,
    epsilon: ArrayLike,
    ec_inefficiency: ArrayLike,
    method: Method = "chernoff",
) -> tuple[BasisBounds, BasisBounds]:
    """The steps of `key_length` for Z and for X. One object as both bases halves the work."""
    arrays = _checked_run(z, x, epsilon, ec_inefficiency, method)

    def steps(*pieces: Floats) -> list[Floats]:
        in_z, in_x = _both_bases(method, z is x, pieces)
        return in_z if z is x else in_z + in_x

    results = several(steps, *arrays)
    return BasisBounds(*results[:8]), BasisBounds(*results[-8:])


def leakage(detected: ArrayLike, errors: ArrayLike, ec_inefficiency: ArrayLike) -> Floats:
    """The bits that error correction discloses, M·f·h(errors/M): Eq. 18."""
    arrays = checked(
        detected=(detected, COUNT),
        errors=(errors, COUNT),
        ec_inefficiency=(ec_inefficiency, INEFFICIENCY),
    )
    require(arrays[1] <= arrays[0], "errors", arrays[1], "not exceed detected")
    return single(disclosed, *arrays)


def disclosed(detected: Floats, errors: Floats, inefficiency: Floats) -> Floats:
    # h is symmetric, and the rarer outcome's share is the one that keeps its digits.
    rarer = np.minimum(errors, detected - errors)
    return entropy(rarer / np.maximum(detected, TINY)) * detected * inefficiency


def _checked_run(
    z: Counts, x: Counts, epsilon: ArrayLike, ec_inefficiency: ArrayLike, method: Method
) -> list[Floats]:
    if not isinstance(method, str) or method not in METHODS:
        raise DomainError(f"method must be one of {', '.join(METHODS)}")
    arrays = checked_bases(
        {"z": z, "x": x},
        epsilon=(epsilon, EPSILON),
        ec_inefficiency=(ec_inefficiency, INEFFICIENCY),
    )
    for name, basis in zip("zx", split(arrays)[:2], strict=True):
        mu, nu, vacuum = basis.intensity
        rule = "lie between 0 and the signal's"
        require((nu > 0) & (nu < mu), f"{name}.intensity (weak)", nu, rule)
        require(vacuum == 0, f"{name}.intensity (vacuum)", vacuum, "be 0")
    return arrays


def _both_bases(
    method: Method, alike: bool, pieces: Sequence[Floats]
) -> tuple[list[Floats], list[Floats]]:
    z, x, (epsilon, inefficiency) = split(pieces)
    key = partial(_key, method, epsilon, inefficiency)
    in_z = _singles(method, epsilon, z)
    if alike:
        return (steps := key(z, in_z, in_z)), steps
    in_x = _singles(method, epsilon, x)
    return key(z, in_z, in_x), key(x, in_x, in_z)


def _singles(method: Method, epsilon: Floats, basis: Basis) -> _Singles:
    """Steps 2 and 3."""

    def gains(counts: Sequence[Floats], first: int) -> list[Pair]:
        total = counts[0] + counts[1] + counts[2]
        bounds = [_INTERVALS[method](count, total, epsilon) for count in counts[first:]]
        sent = basis.sent[first:]
        return [(low / n, high / n) for (low, high), n in zip(bounds, sent, strict=True)]

    mu, nu, _ = basis.intensity
    (_, signal), (weak, _), (_, vacuum) = gains(basis.detected, 0)
    (_, weak_errors), (vacuum_errors, _) = gains(basis.errors, 1)
    single_yield = yield_lower(mu, nu, signal, weak, vacuum)
    error_yield = error_yield_upper(nu, weak_errors, vacuum_errors)
    from_signal = single_yield * single_photons_sent(mu, basis.sent[0])  # p₁ˢ·M₁^L
    singles = from_signal + single_yield * single_photons_sent(nu, basis.sent[1])
    signal_singles = np.maximum(from_signal, 0)
    if method != "asymptotic":
        signal_singles = signal_singles - observed_deviation(signal_singles, beta_of(epsilon))
    bit_error = np.where(single_yield > 0, error_yield / single_yield, 0.5)
    return _Singles(single_yield, error_yield, singles, bit_error, signal_singles)


def _key(
    method: Method,
    epsilon: Floats,
    inefficiency: Floats,
    basis: Basis,
    own: _Singles,
    other: _Singles,
) -> list[Floats]:
    """Steps 1 and 4, and Eq. 18."""
    if method == "asymptotic":
        phase_error = np.clip(other.bit_error, 0, 0.5)
    else:
        rate, tested, kept, epsilon = np.broadcast_arrays(
            other.bit_error, other.singles, own.signal_singles, epsilon
        )
        # B2 is singular at a rate of 0, and θ grows without bound as the rate falls to it.
        usable = np.flatnonzero((rate > 0) & (rate < 0.5) & (tested > 0) & (kept > 0))
        phase_error = np.full(rate.shape, 0.5)
        theta = deviation(rate[usable], tested[usable], kept[usable], epsilon[usable])
        phase_error[usable] = np.minimum(rate[usable] + theta, 0.5)
    leaked = disclosed(basis.detected[0], basis.errors[0], inefficiency)
    # Counts that do not fit the model can imply more single photons than there were detections.
    private = np.minimum(np.maximum(own.signal_singles, 0), basis.detected[0])
    key = private * (1 - entropy(phase_error)) - leaked
    return [*own, phase_error, leaked, key]
