"""Accuracy cases: whole key lengths, against the formulas chained at full precision."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

import mpmath

from qkdverify import fast
from qkdverify.accuracy import decoy
from qkdverify.accuracy.case import (
    EPSILON,
    ULP,
    Arguments,
    Axis,
    Case,
    Exact,
    Expected,
    relative,
)
from qkdverify.accuracy.intervals import piecewise
from qkdverify.accuracy.tails import lim_deviation, sampling_deviation
from qkdverify.formulas import lim2014
from qkdverify.formulas import zhang2017 as zhang

_ULPS = 8
_HALF = mpmath.mpf(0.5)
_RUN = {
    "pulses": Axis(1e3, 1e11, 1e18),
    "transmittance": Axis(1e-4, 4e-3, 1),
    "noise": Axis(1e-2, 1, 4, (0,)),
    "epsilon": replace(EPSILON, marks=()),
}
_STEPS = (
    "the value (for the key, the sum of the sizes of its terms), times the sum of the "
    "condition numbers of the decoy estimates"
)
_FLOORED = "the same scale before flooring, so that the result is exact unless that spans a bit"


def _bases(pulses: float, transmittance: float, noise: float, faintest: float) -> list[fast.Counts]:
    """Whole counts for two unlike bases. `noise` scales the background and the misalignment."""
    bases = []
    for share, intensity in ((0.49, (0.48, 0.11, faintest)), (0.09, (0.42, 0.13, faintest))):
        sent = [float(round(pulses * share * chance)) for chance in (0.7, 0.22, 0.08)]
        dark, light = 1.7e-6 * noise, [x / (1 + x) for x in (transmittance * k for k in intensity)]
        detected = [float(round(n * (dark + q))) for n, q in zip(sent, light, strict=True)]
        rates = [dark / 2 + 0.02 * noise * q for q in light]
        errors = [float(round(n * rate)) for n, rate in zip(sent, rates, strict=True)]
        bases.append(fast.Counts(intensity, tuple(sent), tuple(detected), tuple(errors)))
    return bases


def _zhang_run(epsilon: float, **channel: float) -> Arguments:
    z, x = _bases(**channel, faintest=0.0)
    return {"z": z, "x": x, "epsilon": epsilon, "ec_inefficiency": 1.22}


def _lim_run(epsilon: float, **channel: float) -> Arguments:
    key, test = _bases(**channel)
    failures = {"epsilon_sec": epsilon, "epsilon_cor": 1e-15}
    return {"key": key, "test": test, **failures, "ec_inefficiency": 1.16}


def _mean(exact: Exact, method: str, count: float, total: Any, epsilon: float, end: int) -> Any:
    """The lower (0) or upper (1) bound on the mean of a count."""
    if method == "asymptotic":
        return mpmath.mpf(count)
    if method == "closed-form":
        return piecewise(exact, count, epsilon)[end].value
    if method == "chernoff-hoeffding":
        return exact((zhang.curty_lower, zhang.curty_upper)[end], count, total, epsilon)
    if method == "gaussian":
        return exact((zhang.gaussian_lower, zhang.gaussian_upper)[end], count, epsilon)
    return exact((zhang.mean_lower, zhang.mean_upper)[end], count, epsilon)


def _condition(*estimates: Expected) -> Any:
    return sum(scale / abs(value) if value else 1 for value, scale in estimates)


def _singles(exact: Exact, basis: Any, epsilon: float, method: str) -> tuple[list[Any], Any]:
    """The first five of `BasisBounds`, and their condition number."""

    def gain(counts: Sequence[float], state: int, end: int) -> Any:
        total = sum(map(Fraction, counts))
        return _mean(exact, method, counts[state], total, epsilon, end) / basis.sent[state]

    mu, nu, _ = basis.intensity
    gains = [gain(basis.detected, state, end) for state, end in enumerate((1, 0, 1))]
    y1 = decoy.linear(exact, zhang.y1_lower, (mu, nu), gains, "-+-")
    error_gains = gain(basis.errors, 1, 1), gain(basis.errors, 2, 0)
    e1y1 = decoy.linear(exact, zhang.e1y1_upper, (nu,), error_gains, "+-")
    singles = exact(zhang.m1_lower, y1.value, mu, nu, *basis.sent[:2])
    rate = exact(zhang.e1_upper, e1y1.value, y1.value) if y1.value > 0 else _HALF
    mean = max(singles, 0) * exact(zhang.signal_share, 1, mu, nu, *basis.sent)
    kept = mean if method == "asymptotic" else exact(zhang.observed_lower, mean, epsilon)
    condition = _condition(y1, e1y1, Expected(kept, 2 * mean - kept))
    return [y1.value, e1y1.value, singles, rate, kept], condition


def _zhang(
    exact: Exact, z: Any, x: Any, epsilon: float, inefficiency: float, method: str
) -> list[Expected]:
    (in_z, first), (in_x, second) = (_singles(exact, basis, epsilon, method) for basis in (z, x))
    results = []
    for basis, own, other in ((z, in_z, in_x), (x, in_x, in_z)):
        tested, rate, kept = other[2], other[3], max(own[4], 0)
        phase = min(max(rate, 0), _HALF) if method == "asymptotic" else _HALF
        if method != "asymptotic" and 0 < rate < _HALF and kept > 0:
            phase = min(rate + sampling_deviation(exact, rate, tested, kept, epsilon).value, _HALF)
        leaked = decoy.leakage(exact, basis.detected[0], basis.errors[0], inefficiency)
        key = exact(zhang.key_length, min(kept, basis.detected[0]), phase, leaked)
        results += [*relative(*own, phase, leaked), Expected(key, kept + leaked)]
    return [Expected(value, scale * (first + second)) for value, scale in results]


def _lim_estimates(exact: Exact, basis: Any, secrecy: float) -> list[Expected]:
    """s₀ clipped at 0, s₁ and v₁."""
    mus, sent = basis.intensity, list(map(Fraction, basis.sent))
    chances = [n / sum(sent) for n in sent]

    def scaled(counts: Sequence[float], state: int, sign: str) -> Any:
        formula = lim2014.scaled_upper if sign == "+" else lim2014.scaled_lower
        total = sum(map(Fraction, counts))
        return exact(formula, counts[state], total, mus[state], chances[state], secrecy)

    n, m = basis.detected, basis.errors
    s0, terms = decoy.lim_vacuum(exact, mus, chances, scaled(n, 1, "+"), scaled(n, 2, "-"))
    s0 = max(s0, mpmath.mpf(0))
    bounds = [scaled(n, state, sign) for state, sign in enumerate("+-+")]
    s1 = decoy.lim_singles(exact, mus, chances, *bounds, s0)
    v1 = decoy.lim_errors(exact, mus, chances, scaled(m, 1, "+"), scaled(m, 2, "-"))
    return [Expected(s0, terms), s1, v1]


def _lim(
    exact: Exact, key: Any, test: Any, secrecy: float, correctness: float, inefficiency: float
) -> list[Expected]:
    estimates = _lim_estimates(exact, key, secrecy)[:2] + _lim_estimates(exact, test, secrecy)[1:]
    s0, s1, tested, v1 = (estimate.value for estimate in estimates)
    phase = _HALF
    if s1 > 0 and 2 * v1 < tested > 0:
        phase = rate = max(v1 / tested, mpmath.mpf(0))
        if rate and lim_deviation(exact, rate, tested, s1, secrecy).value:
            phase = min(exact(lim2014.phase_error_upper, secrecy, rate, tested, s1), _HALF)
    totals = (sum(map(Fraction, counts)) for counts in (key.detected, key.errors))
    leaked = decoy.leakage(exact, next(totals), next(totals), inefficiency)
    length = exact(lim2014.key_length, s0, s1, phase, leaked, secrecy, correctness)
    overhead = -exact(lim2014.key_length, 0, 0, 0, 0, secrecy, correctness)
    steps = relative(s0, s1, tested, v1, phase, leaked)
    steps.append(Expected(length, s0 + abs(s1) + leaked + overhead))
    return [Expected(value, scale * _condition(*estimates)) for value, scale in steps]


def _floored(steps: Callable[..., list[Expected]], *keys: int) -> Callable[..., list[Expected]]:
    def expected(*point: Any, **option: str) -> list[Expected]:
        results = steps(*point, **option)
        least, bits, most = (
            sum(max(0, int(results[k].value + side * _ULPS * ULP * results[k].scale)) for k in keys)
            for side in (-1, 0, 1)
        )
        return [Expected(mpmath.mpf(bits), (most - least) / (_ULPS * ULP))]

    return expected


_ZHANG: dict[str, Any] = {
    "axes": _RUN,
    "arguments": _zhang_run,
    "methods": fast.METHODS,
    "draws": 6,
}
_LIM: dict[str, Any] = {
    "axes": _RUN | {"faintest": Axis(1e-5, 2e-4, 0.05, (0,))},
    "arguments": _lim_run,
    "draws": 25,
}
CASES = (
    Case(
        function="key_bounds",
        expected=_zhang,
        ulps=_ULPS,
        scale=_STEPS,
        outputs=tuple(
            f"{basis} {step.name}" for basis in "ZX" for step in fields(fast.BasisBounds)
        ),
        **_ZHANG,
    ),
    Case(
        function="key_length",
        expected=_floored(_zhang, 7, 15),
        ulps=_ULPS,
        scale=_FLOORED,
        **_ZHANG,
    ),
    Case(
        function="lim_key_bounds",
        expected=_lim,
        ulps=_ULPS,
        scale=_STEPS,
        outputs=tuple(step.name for step in fields(fast.LimBounds)),
        **_LIM,
    ),
    Case(function="lim_key_length", expected=_floored(_lim, 6), ulps=_ULPS, scale=_FLOORED, **_LIM),
)
