"""An optimised rate curve against Nelder-Mead, a distance at a time."""

from collections.abc import Callable
from math import expm1, inf
from typing import Any

import numpy as np
from scipy.optimize import minimize

from benchmarks.scalar import basis_keys
from benchmarks.timing import Benchmark
from qkdverify.simulate import System, rate_curve

SYSTEM = System()
# Every distance has a key: the last is 3 km short of the reach.
FURTHEST = 110.0


def _ours(size: int) -> Callable[[], Any]:
    distances = np.linspace(0, FURTHEST, size)
    return lambda: rate_curve(distances, system=SYSTEM).rates


def _loss_of_rate(settings: Any, transmittance: float) -> float:
    mu, nu, signal, weak = settings.tolist()
    if not (0 < nu < mu and signal > 0 and weak > 0 and signal + weak < 1):
        return inf
    sent = [SYSTEM.pulses / 4 * share for share in (signal, weak, 1 - signal - weak)]
    dark = SYSTEM.background
    light = [(dark - 1) * expm1(-transmittance * intensity) for intensity in (mu, nu, 0)]
    detected = [n * (dark + q) for n, q in zip(sent, light, strict=True)]
    errors = [n * (dark / 2 + SYSTEM.misalignment * q) for n, q in zip(sent, light, strict=True)]
    basis = ((mu, nu, 0), sent, detected, errors)
    return -sum(basis_keys(basis, basis, SYSTEM.epsilon, SYSTEM.ec_inefficiency)) / SYSTEM.pulses


def _nelder_mead(size: int) -> Callable[[], list[float]]:
    def curve() -> list[float]:
        # Each search starts from the optimum before it, and stops at SciPy's default tolerance.
        settings, rates = np.array([0.45, 0.05, 0.85, 0.1]), []
        for distance in np.linspace(0, FURTHEST, size).tolist():
            transmittance = SYSTEM.detector_efficiency * 10 ** (-SYSTEM.loss * distance / 10)
            found = minimize(_loss_of_rate, settings, (transmittance,), method="Nelder-Mead")
            settings = found.x
            rates.append(-found.fun)
        return rates

    return curve


CURVE = Benchmark(
    work="`rate_curve`, optimised distances from 0 to 110 km",
    against="Nelder-Mead over that scalar loop",
    target=10,
    size=100,
    ours=_ours,
    baseline=_nelder_mead,
    difference=lambda ours, theirs: float(np.abs(np.divide(theirs, ours) - 1).max()),
    allowed=1e-5,
    unit="relative",
)
