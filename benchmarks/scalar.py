"""The baseline: Section III A for one block, with `math` and `brentq`.

It solves only the five one-sided bounds that a basis needs, each in a tight bracket.
"""

from collections.abc import Sequence
from math import exp, expm1, log, log1p, log2, sqrt

from scipy.optimize import brentq

Basis = Sequence[Sequence[float]]
"""Intensity, sent, detected and errors, each for signal, weak and vacuum."""


def basis_keys(z: Basis, x: Basis, epsilon: float, inefficiency: float) -> tuple[float, float]:
    """K^z and K^x, neither floored nor clipped. One object as both bases halves the work."""
    beta = -log(epsilon / 2)

    def key(basis: Basis, kept: float, tested: float, rate: float) -> float:
        detected, errors = basis[2][0], basis[3][0]
        leakage = detected * inefficiency * _entropy(errors / detected)
        return max(kept, 0) * (1 - _entropy(_phase_error(rate, tested, kept, epsilon))) - leakage

    z_kept, z_singles, z_rate = _singles(z, beta)
    if z is x:
        return (bits := key(z, z_kept, z_singles, z_rate)), bits
    x_kept, x_singles, x_rate = _singles(x, beta)
    return key(z, z_kept, x_singles, x_rate), key(x, x_kept, z_singles, z_rate)


def _entropy(p: float) -> float:
    return -p * log2(p) - (1 - p) * log2(1 - p) if 0 < p < 1 else 0.0


def _lower(count: float, beta: float) -> float:
    if count == 0:
        return 0.0
    r = beta / count
    return count * exp(brentq(lambda t: expm1(t) - t - r, -r - 2 * sqrt(r), 0))


def _upper(count: float, beta: float) -> float:
    if count == 0:
        return beta
    r = beta / count
    return count * exp(brentq(lambda t: expm1(t) - t - r, 0, log1p(r + 2 * sqrt(r))))


def _singles(basis: Basis, beta: float) -> tuple[float, float, float]:
    """M₁^{sL}, M₁^L and e₁^U."""
    (mu, nu, _), sent, detected, errors = basis
    bracket = (
        _lower(detected[1], beta) / sent[1] * exp(nu)
        - _upper(detected[0], beta) / sent[0] * exp(mu) * nu**2 / mu**2
        - _upper(detected[2], beta) / sent[2] * (mu**2 - nu**2) / mu**2
    )
    y1 = mu / (mu * nu - nu**2) * bracket
    if y1 <= 0:
        return 0.0, 0.0, 0.5
    e1y1 = (_upper(errors[1], beta) / sent[1] * exp(nu) - _lower(errors[2], beta) / sent[2]) / nu
    mean = y1 * sent[0] * mu * exp(-mu)
    kept = mean - (beta + sqrt(beta**2 + 8 * beta * mean)) / 2
    return kept, mean + y1 * sent[1] * nu * exp(-nu), e1y1 / y1


def _phase_error(rate: float, tested: float, kept: float, epsilon: float) -> float:
    if not (0 < rate < 0.5 and tested > 0 and kept > 0):
        return 0.5
    total = tested + kept
    share, tested_entropy = tested / total, _entropy(rate)
    target = log2(sqrt(total / (rate * (1 - rate) * tested * kept)) / epsilon) / total

    def excess(theta: float) -> float:
        pooled = _entropy(rate + theta - share * theta)
        return pooled - share * tested_entropy - (1 - share) * _entropy(rate + theta) - target

    if excess(0.5 - rate) <= 0:
        return 0.5
    return rate + float(brentq(excess, 0, 0.5 - rate))
